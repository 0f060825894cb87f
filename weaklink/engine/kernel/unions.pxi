# For each component, the probability that one of the minimal sets that hold it occurs.
#
# Module by module: the sets that hold a variable are turned back into a BDD. A component's result
# is the product of these along its chain of modules, which are independent.

@cython.final
cdef class Unions:
    """The unions of the sets within one module of a family."""

    cdef Family family
    cdef Scratch scratch
    cdef Table table
    cdef Apply apply
    cdef const int32_t *level
    cdef int32_t *identity
    cdef int32_t *whole    # by node: the BDD of the union of its sets
    cdef int32_t *holding  # by node: the same for the sets that hold one variable, without it
    cdef int32_t first, root, levels
    cdef array.array failed, working  # by level, from the top

    cdef int open(self, Family family, const int32_t *level, int32_t first, int32_t root,
                  const double *chances, Budget budget) except -1:
        cdef int32_t node, depth
        self.family, self.level, self.first, self.root = family, level, first, root
        self.levels = level[root] - level[first] + 1
        self.scratch, self.table = Scratch(budget), Table(budget)
        self.apply = Apply(self.table, self.levels)
        self.identity = <int32_t *>self.scratch.take(self.levels, sizeof(int32_t))
        self.whole = <int32_t *>self.scratch.take(2 * (root - first + 1), sizeof(int32_t))
        self.holding = self.whole + root - first + 1
        self.failed = array.clone(DOUBLES, self.levels, False)
        self.working = array.clone(DOUBLES, self.levels, False)
        for node in range(first, root + 1):
            depth = level[root] - level[node]
            self.identity[depth] = depth
            self.failed.data.as_doubles[depth] = chances[2 * family.variables[node]]
            self.working.data.as_doubles[depth] = chances[2 * family.variables[node] + 1]
        return 0

    cdef int32_t level_end(self, int32_t node) noexcept nogil:
        while node < self.root and self.level[node + 1] == self.level[node]:
            node += 1
        return node + 1

    cdef inline int32_t union_at(self, const int32_t *unions, int32_t edge) noexcept nogil:
        if edge > TRUE:
            return unions[(edge >> 1) - self.first]
        return edge if unions == self.whole else FALSE

    cdef tuple of_all(self):
        return self.climb(self.whole, self.first)

    cdef tuple of_level(self, int32_t start):
        """For the sets that hold the variable whose nodes begin at `start`."""
        cdef int32_t node, end = self.level_end(start)
        memset(self.holding, 0, (self.root - self.first + 1) * sizeof(int32_t))
        for node in range(start, end):
            self.holding[node - self.first] = self.union_at(self.whole, self.family.highs[node])
        return self.climb(self.holding, end)

    cdef tuple climb(self, int32_t *unions, int32_t start):
        """Fill in `unions` from `start` up to the root, and give the root's two probabilities."""
        cdef int32_t node, end, count = self.root - self.first + 1
        with nogil:
            while start <= self.root:
                end = self.level_end(start)
                if self.table.is_crowded():
                    self.table.collect(self.whole, 2 * count)
                self.apply.start(False, end - start)
                for node in range(start, end):
                    self.apply.ask(self.union_at(unions, self.family.lows[node]) ^ 1,
                                   self.union_at(unions, self.family.highs[node]) ^ 1, node - start)
                self.apply.resume(INT64_MAX)
                for node in range(start, end):
                    unions[node - self.first] = bdd_node(
                        self.table, self.level[self.root] - self.level[node],
                        self.union_at(unions, self.family.lows[node]),
                        self.apply.answer(node - start) ^ 1,
                    )
                start = end
        cdef Writer writer = Writer(self.levels, self.table.budget)
        root = self.table.export(unions[count - 1], self.identity, self.levels, writer)
        diagram = writer.diagram(root)
        self.table.collect(self.whole, count)
        down, up = evaluate(diagram, self.failed, self.working, 1, self.table.budget)
        return down[0], up[0]


def union_probabilities(Family family not None, const double[::1] failed not None,
                        const double[::1] working not None, Budget budget not None):
    """By component: P(every member of some set that holds it has failed)."""
    if not failed.shape[0] == working.shape[0] == family.components:
        raise ValueError("there must be one probability for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t node, root = 0, n = family.components
    cdef int32_t *level = family.levels(scratch)
    cdef int32_t *starts = family.module_starts(scratch)
    cdef double *chances = <double *>scratch.take(2 * (n + family.size), sizeof(double))
    cdef double *others = <double *>scratch.take(n + family.size, sizeof(double))  # by variable
    cdef Unions unions
    for node in range(n):
        chances[2 * node], chances[2 * node + 1] = failed[node], working[node]
    for root in range(1, family.size):
        if starts[root]:
            unions = Unions()
            unions.open(family, level, starts[root], root, chances, budget)
            chances[2 * (n + root)], chances[2 * (n + root) + 1] = unions.of_all()
            node = starts[root]
            while node <= root:
                others[family.variables[node]] = unions.of_level(node)[0]
                node = unions.level_end(node)
    others[n + (family.root >> 1)] = 1
    for node in range(family.size - 1, 0, -1):
        if starts[node]:
            root = node
        if level[node - 1] != level[node]:
            others[family.variables[node]] *= others[n + root]
    return array.array("d", [failed[node] * others[node] for node in range(n)])
