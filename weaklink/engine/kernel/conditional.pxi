# The failure probability given each component's state, for all components in one pass.
#
# Q - q * dQ/dq would give it too, but cancels just where a component matters most. Here a level's
# value is a sum over its own nodes and over the edges that jump across it.

def conditionals(Diagram diagram, failed, working, Budget budget):
    """For each component, Q given that it has failed, and Q given that it works."""
    cdef Values values = Values(diagram, failed, working, 1, budget)
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t *level = diagram.levels(scratch)
    cdef int32_t *starts = diagram.module_starts(scratch)
    cdef int64_t n = diagram.components, slots = n + diagram.size
    cdef int64_t width = level[diagram.size - 1] + 1
    cdef double *given = <double *>scratch.take(2 * slots, sizeof(double))  # working, failed
    cdef double *reach = <double *>scratch.take(2 * diagram.size, sizeof(double))  # by edge
    cdef double *jumps = <double *>scratch.take(2 * width, sizeof(double))
    cdef double *own
    cdef double if_true = 1, if_false = 0, onward, chance
    cdef int64_t node, side, state, child, floor = 0
    with nogil:
        values.load(0)
        for node in range(2 * n):
            given[node] = values.edge(diagram.root)[0]
        given[2 * (n + (diagram.root >> 1)) + 1 - (diagram.root & 1)] = 1
        for node in range(diagram.size - 1, 0, -1):
            if starts[node]:
                if_false, if_true = given[2 * (n + node)], given[2 * (n + node) + 1]
                floor, reach[2 * node] = level[starts[node]], 1
            own = given + 2 * <int64_t>diagram.variables[node]
            if node == diagram.size - 1 or level[node + 1] != level[node]:
                own[0] = own[1] = sum_at(jumps, width, level[node])
            for side in range(2):
                if reach[2 * node + side] == 0:
                    continue
                for state in range(2):
                    child = (diagram.highs[node] if state else diagram.lows[node]) ^ side
                    onward = values.edge(child)[0] * if_true + values.edge(child ^ 1)[0] * if_false
                    own[state] += reach[2 * node + side] * onward
                    chance = values.outcome(diagram.variables[node], state)[0]
                    chance *= reach[2 * node + side]
                    reach[child] += chance
                    add_between(
                        jumps, width, max(floor, level[child >> 1] + 1), level[node],
                        chance * onward,
                    )
            spend(budget, 1)
    return (array.array("d", [given[2 * node + 1] for node in range(n)]),
            array.array("d", [given[2 * node] for node in range(n)]))


# A segment tree, because the usual running total of differences would subtract.

cdef inline void add_between(double *tree, int64_t width, int64_t first, int64_t end,
                             double value) noexcept nogil:
    first, end = first + width, end + width
    while first < end:
        if first & 1:
            tree[first] += value
        if end & 1:
            tree[end - 1] += value
        first, end = (first + 1) >> 1, end >> 1


cdef inline double sum_at(const double *tree, int64_t width, int64_t index) noexcept nogil:
    cdef double total = 0
    index += width
    while index:
        total += tree[index]
        index >>= 1
    return total
