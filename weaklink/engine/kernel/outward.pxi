# Arithmetic on bounds that rounding cannot carry to the wrong side.
#
# A table of ranges has two doubles for each literal: the least and the greatest that its
# probability can be. A literal and its negation have entries of their own, so both keep their
# digits. Each formula adds and multiplies non-negative terms, with at most three roundings of 2^-53
# each, and its result is moved outwards by 2^-50, and by TINY for underflow.

cdef double ROUND_DOWN = 1 - 2.0 ** -50, ROUND_UP = 1 + 2.0 ** -50, TINY = 1e-306


cdef inline double downwards(double value) noexcept nogil:
    return value * ROUND_DOWN if value > TINY else 0


cdef inline double upwards(double value) noexcept nogil:
    return min(1.0, value * ROUND_UP + TINY)


cdef inline double least_mix(const double *ranges, double low, double high) noexcept nogil:
    """A floor for `high` if a literal holds and `low` if not. `ranges` starts at the literal's."""
    if high >= low:
        return downwards(low + ranges[0] * (high - low))
    return downwards(high + ranges[2] * (low - high))


cdef inline double greatest_mix(const double *ranges, double low, double high) noexcept nogil:
    if high >= low:
        return upwards(low + ranges[1] * (high - low))
    return upwards(high + ranges[3] * (low - high))


def edge_ranges(Writer writer not None, const double[::1] ranges not None, edges,
                Budget budget not None):
    """The ranges of these edges and their negations, from those of the writer's components."""
    cdef int64_t n = writer.components, index, side, edge
    if ranges.shape[0] != 4 * n:
        raise ValueError("there must be four bounds for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef double *table = <double *>scratch.take(4 * (n + writer.size), sizeof(double))
    cdef double *of_edge = table + 4 * n
    cdef double variable[4]
    cdef Node node
    for index in range(4 * n):
        table[index] = ranges[index]
    of_edge[2 * TRUE] = of_edge[2 * TRUE + 1] = 1
    with nogil:
        for index in range(1, writer.size):
            node = writer.nodes[index]
            memcpy(variable, table + 4 * <int64_t>node.level, sizeof(variable))
            for side in range(2):
                of_edge[4 * index + 2 * side] = least_mix(
                    variable, of_edge[2 * (node.low ^ side)], of_edge[2 * (node.high ^ side)])
                of_edge[4 * index + 2 * side + 1] = greatest_mix(
                    variable, of_edge[2 * (node.low ^ side) + 1], of_edge[2 * (node.high ^ side) + 1])
            spend(budget, 1)
    found = []
    for edge in edges:
        if not 0 <= edge < 2 * writer.size:
            raise ValueError("an edge is not a node")
        found.append((of_edge[2 * edge], of_edge[2 * edge + 1],
                      of_edge[2 * (edge ^ 1)], of_edge[2 * (edge ^ 1) + 1]))
    return found
