# The sets of one family that another lacks. Modules are written out first, as the two may differ.

cdef class Flattener:
    """Puts families into one table with no modules, at the levels of a common order.

    In that order the components of each module must be adjacent.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Table table
    cdef int32_t *place     # by component
    cdef int32_t *by_place
    cdef int32_t count

    def __cinit__(self, order, Budget budget not None):
        cdef int32_t index
        self.budget, self.scratch, self.table = budget, Scratch(budget), Table(budget)
        self.count = len(order)
        if sorted(order) != list(range(self.count)):
            raise ValueError("the order must have every component once")
        self.place = <int32_t *>self.scratch.take(self.count, sizeof(int32_t))
        self.by_place = <int32_t *>self.scratch.take(self.count, sizeof(int32_t))
        for index in range(self.count):
            self.by_place[index] = order[index]
            self.place[self.by_place[index]] = index

    cdef int32_t add(self, Family family) except -1:
        """The family's edge in the table."""
        if family.components != self.count:
            raise ValueError("the family has other components")
        cdef Scratch scratch = Scratch(self.budget)
        cdef Writer done = Writer(self.count, self.budget)  # each finished module, written out
        cdef int32_t *starts = family.module_starts(scratch)
        cdef int32_t *edges = <int32_t *>scratch.take(2 * family.size, sizeof(int32_t))
        cdef int32_t *ends = <int32_t *>scratch.take(2 * family.size, sizeof(int32_t))  # in `done`
        cdef Block images = Block(self.budget)
        cdef int32_t root, node, variable, low, high, top, bottom, level
        cdef Table table
        edges[TRUE] = TRUE
        for root in range(1, family.size):
            if not starts[root]:
                continue
            table = self.table if root == family.root >> 1 else Table(self.budget)
            for node in range(starts[root], root + 1):
                variable = family.variables[node]
                low, high = edges[family.lows[node]], edges[family.highs[node]]
                if variable < self.count:
                    edges[2 * node] = self.node(table, variable, low, high)
                else:
                    variable -= self.count
                    edges[2 * node] = self.insert(table, done, ends[2 * variable],
                                                  ends[2 * variable + 1], low, high, images)
            if table is not self.table:
                top, bottom = self.count, 0
                for node in range(1, <int32_t>table.size):
                    level = table.nodes[node].level
                    top, bottom = min(top, level), max(bottom, level)
                for node in range(1, <int32_t>table.size):
                    table.nodes[node].level -= top
                ends[2 * root] = done.size
                table.export(edges[2 * root], self.by_place + top, bottom - top + 1, done)
                ends[2 * root + 1] = done.size
        return edges[family.root]

    cdef inline int32_t node(self, Table table, int32_t variable, int32_t low,
                             int32_t high) except -1:
        cdef uint32_t level = self.place[variable]
        if table.nodes[low >> 1].level <= level or table.nodes[high >> 1].level <= level:
            raise ValueError("the family is not in the order")
        spend(self.budget, 1)
        return zdd_node(table, level, low, high)

    cdef int32_t insert(self, Table table, Writer done, int32_t first, int32_t end, int32_t low,
                        int32_t high, Block block) except -1:
        """The sets of `low`, and each of a written-out module's joined with each of `high`."""
        cdef int32_t *images = <int32_t *>block.fit(2 * (end - first) * sizeof(int32_t))
        cdef int32_t *spine = images + end - first
        cdef int32_t index, length = 0
        cdef Node node
        for index in range(first, end):
            node = done.nodes[index]
            images[index - first] = self.node(table, node.level, image(images, first, node.low, high),
                                              image(images, first, node.high, high))
        # Having taken none of the module's components, a set goes on in `low`.
        index = end - 1
        while index:
            spine[length], index, length = index, done.nodes[index].low >> 1, length + 1
        for index in range(length - 1, -1, -1):
            node = done.nodes[spine[index]]
            low = self.node(table, node.level, low, image(images, first, node.high, high))
        return low


cdef inline int32_t image(const int32_t *images, int32_t first, uint32_t edge,
                          int32_t rest) noexcept nogil:
    return images[(edge >> 1) - first] if edge > TRUE else rest if edge == TRUE else FALSE


def differences(Family one not None, Family other not None, order, Budget budget not None):
    """For two families of minimal sets: those that only the first has, and only the second."""
    cdef Flattener flat = Flattener(order, budget)
    cdef int32_t edges[2]
    cdef int32_t side, a = flat.add(one), b = flat.add(other)
    cdef Sieve sieve = Sieve(flat.table, flat.count, True)
    cdef Writer writer
    sieve.only_equal = True
    with nogil:
        edges[0] = sieve.without(a, b)
        edges[1] = sieve.without(b, a)
    found = []
    for side in range(2):
        writer = Writer(flat.count, budget)
        found.append(
            writer.finish(Family, flat.table.export(edges[side], flat.by_place, flat.count, writer))
        )
    return tuple(found)


def component_order(Flat diagram not None, Budget budget not None):
    """The components from the top down, each module's in its place; then those it does not have."""
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t *starts = diagram.module_starts(scratch)
    cdef int32_t node, variable, n = diagram.components
    order, pending = [], [n + (diagram.root >> 1)]
    while pending:
        variable = pending.pop()
        if variable < n:
            order.append(variable)
        elif variable > n:
            for node in range(starts[variable - n], variable - n + 1):
                if node == variable - n or diagram.variables[node] != diagram.variables[node + 1]:
                    pending.append(diagram.variables[node])
    return order + sorted(set(range(n)).difference(order))
