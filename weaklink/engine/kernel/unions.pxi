# For each component, the probability that one of the minimal sets that hold it occurs.
#
# Module by module: the sets that hold a variable are turned back into a BDD. A component's result
# is the product of these along its chain of modules, which are independent. There is a BDD for each
# variable, so a large module's order is worth improving first.

cdef enum:
    LEAST_SIFTED = 400  # nodes
    MOST_SIFTED = 100_000  # of a union: the steps would end too soon to do good
    SIFTING_STEPS = 100_000_000


@cython.final
cdef class Unions:
    """The unions of the sets of a family that has no modules.

    Raises OutOfSteps if the union of them all takes more than these steps.
    """

    cdef Family family
    cdef Budget budget
    cdef Scratch scratch
    cdef Table table
    cdef Apply apply
    cdef const int32_t *level
    cdef int32_t *variables  # by level, from the top
    cdef int32_t *whole    # by node: the BDD of the union of its sets
    cdef int32_t *holding  # by node: the same for the sets that hold one variable, without it
    cdef int32_t levels
    cdef Diagram of_all

    def __cinit__(self, Family family not None, int64_t steps, Budget budget not None):
        cdef int32_t node
        self.family, self.budget, self.scratch, self.table = family, budget, Scratch(budget), Table(budget)
        self.level = family.levels(self.scratch)
        self.levels = self.level[family.size - 1]
        self.apply = Apply(self.table, self.levels)
        self.variables = <int32_t *>self.scratch.take(self.levels, sizeof(int32_t))
        self.whole = <int32_t *>self.scratch.take(2 * family.size, sizeof(int32_t))
        self.holding = self.whole + family.size
        for node in range(1, family.size):
            self.variables[self.levels - self.level[node]] = family.variables[node]
        self.of_all = self.climb(self.whole, 1, budget.steps + steps)

    cdef int32_t level_end(self, int32_t node) noexcept nogil:
        while node + 1 < self.family.size and self.level[node + 1] == self.level[node]:
            node += 1
        return node + 1

    cdef inline int32_t union_at(self, const int32_t *unions, int32_t edge) noexcept nogil:
        if edge > TRUE:
            return unions[edge >> 1]
        return edge if unions == self.whole else FALSE

    def fill(self, double[::1] found, starts, failed, working):
        """Take from `starts` the first node of one level after another. For each level's variable,
        find the chance that the rest of some set that holds it has failed."""
        cdef int32_t start, node, end
        for start in starts:
            end = self.level_end(start)
            memset(self.holding, 0, self.family.size * sizeof(int32_t))
            for node in range(start, end):
                self.holding[node] = self.union_at(self.whole, self.family.highs[node])
            diagram = self.climb(self.holding, end, INT64_MAX)
            found[self.family.variables[start]] = evaluate(diagram, failed, working, 1, self.budget)[0][0]

    cdef Diagram climb(self, int32_t *unions, int32_t start, int64_t stop):
        """Fill in `unions` from `start` up to the root, and give the root's."""
        cdef int32_t node, end, count = self.family.size
        with nogil:
            while start < count:
                end = self.level_end(start)
                if self.table.is_crowded():
                    self.table.collect(self.whole, 2 * count)
                self.apply.start(False, end - start)
                for node in range(start, end):
                    self.apply.ask(self.union_at(unions, self.family.lows[node]) ^ 1,
                                   self.union_at(unions, self.family.highs[node]) ^ 1, node - start)
                if self.apply.resume(stop) == PAUSED:
                    raise OutOfSteps
                for node in range(start, end):
                    unions[node] = bdd_node(
                        self.table, self.levels - self.level[node],
                        self.union_at(unions, self.family.lows[node]),
                        self.apply.answer(node - start) ^ 1,
                    )
                start = end
        cdef Writer writer = Writer(self.family.components, self.budget)
        root = self.table.export(unions[count - 1], self.variables, self.levels, writer)
        with nogil:
            self.table.collect(self.whole, count)
        return writer.diagram(root)


cdef Family in_good_order(Sifter sets, int64_t steps, Budget budget):
    """Sifting can settle on a poor order. Starting again from its reverse often finds a better."""
    if sets.size < max(<int32_t>LEAST_SIFTED, 3 * sets.levels):
        return sets.family()
    cdef int32_t size = suit_the_union(sets, steps, budget)
    cdef Family first = sets.family()
    if not (LEAST_SIFTED < size <= MOST_SIFTED and sets.reverse(8 * sets.size)):
        return first
    try:
        if suit_the_union(sets, min(steps, 100 * <int64_t>MOST_SIFTED), budget) < size:
            return sets.family()
    except OutOfSteps:
        pass
    return first


cdef int32_t suit_the_union(Sifter sets, int64_t steps, Budget budget) except -1:
    """First an order that suits the sets, and from that one which suits their union. Gives its size."""
    sets.shrink(SIFTING_STEPS)
    cdef Diagram whole = Unions(sets.family(), steps, budget).of_all
    if whole.size > MOST_SIFTED:
        return whole.size
    cdef Sifter closure = Sifter()
    closure.open(whole, whole.levels(sets.scratch), 1, whole.size - 1, budget)
    closure.shrink(SIFTING_STEPS)
    with nogil:
        sets.follow(closure)
    return closure.size


def union_probabilities(Family family not None, const double[::1] failed not None,
                        const double[::1] working not None, Budget budget not None, int cores=1,
                        int64_t steps=INT64_MAX // 2):
    """By component: P(every member of some set that holds it has failed).

    Raises OutOfSteps if a module's union of all its sets takes more than `steps`, as that of each
    of its variables would then take about as many.
    """
    if not failed.shape[0] == working.shape[0] == family.components:
        raise ValueError("there must be one probability for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t node, root = 0, n = family.components
    cdef int32_t *level = family.levels(scratch)
    cdef int32_t *starts = family.module_starts(scratch)
    cdef double *chances = <double *>scratch.take(2 * (n + family.size), sizeof(double))
    cdef double *others = <double *>scratch.take(n + family.size, sizeof(double))  # by variable
    cdef Sifter sets
    cdef Family own
    cdef Unions unions
    for node in range(n):
        chances[2 * node], chances[2 * node + 1] = failed[node], working[node]
    for root in range(1, family.size):
        if not starts[root]:
            continue
        sets = Sifter()
        sets.open(family, level, starts[root], root, budget)
        own = in_good_order(sets, steps, budget)
        down = array.array("d", [chances[2 * sets.names[node]] for node in range(sets.levels)])
        up = array.array("d", [chances[2 * sets.names[node] + 1] for node in range(sets.levels)])
        unions, found = Unions(own, steps, budget), array.array("d", down)
        (chances[2 * (n + root)],), (chances[2 * (n + root) + 1],) = evaluate(unions.of_all, down, up, 1, budget)
        firsts = iter([node for node in range(1, own.size) if unions.level[node] != unions.level[node - 1]])
        if cores > 1 and unions.of_all.size > 4 * LEAST_SIFTED:
            branch = budget.branch()
            side_by_side(partial(unions.fill, found, firsts, down, up),
                         partial(Unions(own, steps, branch).fill, found, firsts, down, up), True, branch)
        else:
            unions.fill(found, firsts, down, up)
        for node in range(sets.levels):
            others[sets.names[node]] = found[node]
    others[n + (family.root >> 1)] = 1
    for node in range(family.size - 1, 0, -1):
        if starts[node]:
            root = node
        if level[node - 1] != level[node]:
            others[family.variables[node]] *= others[n + root]
    return array.array("d", [failed[node] * others[node] for node in range(n)])
