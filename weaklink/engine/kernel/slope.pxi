# The derivative of the failure probability by time, in one forward pass.
#
# It is cheaper than the gradient, which keeps the digits of every term where only their sum is
# wanted. It subtracts, so it also gives the size of what it has subtracted.

def slope(Diagram diagram, failed, working, const double[::1] density not None, int64_t points,
          Budget budget):
    """dQ/dt at each point, and the size of which its error is a few roundings."""
    cdef Values values = Values(diagram, failed, working, points, budget)
    if density.shape[0] != values.failed.shape[0]:
        raise ValueError("there must be one density for each component and point")
    cdef int64_t first = 0, component, lane, lanes = values.lanes, n = diagram.components
    # By variable: a lane of slopes, then a lane of sizes.
    cdef double *data = <double *>values.scratch.take(2 * (n + diagram.size) * lanes, sizeof(double))
    cdef double *top = data + 2 * (n + (diagram.root >> 1)) * lanes
    cdef array.array slopes = array.clone(DOUBLES, points, False)
    cdef array.array sizes = array.clone(DOUBLES, points, False)
    with nogil:
        while first < points:
            values.load(first)
            for component in range(n):
                for lane in range(lanes):
                    data[2 * component * lanes + lane] = density[
                        component * points + min(first + lane, points - 1)
                    ]
            if lanes == 1:
                sweep_slopes(diagram, values, data, 1)
            else:
                sweep_slopes(diagram, values, data, LANES)
            spend(budget, diagram.size)
            for lane in range(min(lanes, points - first)):
                slopes.data.as_doubles[first + lane] = sign(diagram.root) * top[lane]
                sizes.data.as_doubles[first + lane] = top[lanes + lane]
            first += lanes
    return slopes, sizes


cdef inline void sweep_slopes(Diagram diagram, Values values, double *data,
                              const int lanes) noexcept nogil:
    cdef double result[2 * LANES]
    cdef double *nodes = data + 2 * <int64_t>diagram.components * lanes
    cdef const double *q
    cdef const double *own
    cdef const double *below
    cdef const double *above
    cdef const double *a
    cdef const double *b
    cdef const double *not_a
    cdef const double *not_b
    cdef double gap, size, other_gap, other_size
    cdef int64_t node, lane
    cdef int32_t low, high
    for node in range(1, diagram.size):
        low, high = diagram.lows[node], diagram.highs[node]
        q = values.outcome(diagram.variables[node], True)
        own = data + 2 * <int64_t>diagram.variables[node] * lanes
        below, above = nodes + <int64_t>(low & ~1) * lanes, nodes + <int64_t>(high & ~1) * lanes
        a, not_a = values.edge(high), values.edge(high ^ 1)
        b, not_b = values.edge(low), values.edge(low ^ 1)
        for lane in range(lanes):
            gap, size = a[lane] - b[lane], a[lane] + b[lane]
            other_gap, other_size = not_b[lane] - not_a[lane], not_a[lane] + not_b[lane]
            gap, size = gap if size <= other_size else other_gap, min(size, other_size)
            result[lane] = (sign(high) * q[lane] * above[lane]
                            + sign(low) * q[lanes + lane] * below[lane] + own[lane] * gap)
            result[lanes + lane] = (q[lane] * above[lanes + lane]
                                    + q[lanes + lane] * below[lanes + lane]
                                    + fabs(own[lane]) * size + own[lanes + lane] * fabs(gap))
        memcpy(nodes + 2 * node * lanes, result, 2 * lanes * sizeof(double))
