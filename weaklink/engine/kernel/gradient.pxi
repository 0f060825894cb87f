# The derivative of the failure probability by each component's, in one backward pass.
#
# A node contributes P(high) - P(low). Where the two nearly cancel and that shows in the variable's
# total, the difference is expanded into differences further down, until none of them cancels.

cdef double CANCELLED = 1e-5  # a difference this far below its operands has lost five digits

cdef struct Gap:
    int32_t a
    int32_t b
    int64_t point
    double value

cdef struct GapFrame:
    int32_t a
    int32_t b
    int32_t next_a
    int32_t next_b
    int32_t variable
    bint has_low
    double low


@cython.final
cdef class Differences:
    """P(a) - P(b) for two edges of one module."""

    cdef Values values
    cdef Block memo_block, frame_block
    cdef int shift

    def __cinit__(self, Values values not None):
        self.values = values
        self.memo_block, self.frame_block = Block(values.budget), Block(values.budget)

    cdef inline double rough(self, int32_t a, int32_t b, int64_t lane,
                             double *scale) noexcept nogil:
        """By one subtraction, on the side where the operands are smaller; `scale` is their sum."""
        cdef double a_true = self.values.edge(a)[lane], a_false = self.values.edge(a ^ 1)[lane]
        cdef double b_true = self.values.edge(b)[lane], b_false = self.values.edge(b ^ 1)[lane]
        scale[0] = min(a_true + b_true, a_false + b_false)
        return a_true - b_true if a_true + b_true <= a_false + b_false else b_false - a_false

    cdef double precise(self, int32_t a, int32_t b, int64_t point) except? -2 nogil:
        if not self.shift:
            self.shift = 56
            while 1LL << (64 - self.shift) < 2 * <int64_t>self.values.diagram.size:
                self.shift -= 1
            with gil:
                self.memo_block.zeros(sizeof(Gap) << (64 - self.shift))
        cdef Gap *memos = <Gap *>self.memo_block.data
        cdef Gap *memo
        cdef GapFrame *frame
        cdef int64_t depth = 0, lane = point % self.values.lanes
        cdef double result, scale
        while True:
            result = self.rough(a, b, lane, &scale)
            if a != b and fabs(result) < CANCELLED * scale:
                memo = memos + (scramble(a, b) >> self.shift)
                if memo.a == a and memo.b == b and memo.point == point:
                    result = memo.value
                else:
                    depth += 1
                    frame = <GapFrame *>self.frame_block.fit(depth * sizeof(GapFrame)) + depth - 1
                    frame.a, frame.b, frame.has_low = a, b, False
                    frame.variable = self.values.diagram.variables[max(a, b) >> 1]
                    a = self.branch(a, frame.variable, &frame.next_a)
                    b = self.branch(b, frame.variable, &frame.next_b)
                    spend(self.values.budget, 1)
                    continue
            while depth:
                frame = <GapFrame *>self.frame_block.data + depth - 1
                if not frame.has_low:
                    break
                result = (self.values.outcome(frame.variable, True)[lane] * result
                          + self.values.outcome(frame.variable, False)[lane] * frame.low)
                memo = memos + (scramble(frame.a, frame.b) >> self.shift)
                memo[0] = Gap(frame.a, frame.b, point, result)
                depth -= 1
            if not depth:
                return result
            frame.low, frame.has_low = result, True
            a, b = frame.next_a, frame.next_b

    cdef inline int32_t branch(self, int32_t edge, int32_t variable, int32_t *high) noexcept nogil:
        """The low cofactor; the high one goes to `high`."""
        if edge <= TRUE or self.values.diagram.variables[edge >> 1] != variable:
            high[0] = edge
            return edge
        high[0] = self.values.diagram.highs[edge >> 1] ^ (edge & 1)
        return self.values.diagram.lows[edge >> 1] ^ (edge & 1)


def gradient(Diagram diagram, failed, working, int64_t points, Budget budget):
    """dQ/dq, laid out like the inputs: a row of points for each component."""
    cdef Values values = Values(diagram, failed, working, points, budget)
    cdef Differences differences = Differences(values)
    cdef int64_t first = 0, component, lane, lanes = values.lanes
    cdef int64_t count = (<int64_t>diagram.components + diagram.size) * lanes
    cdef double *slopes = <double *>values.scratch.take(count, sizeof(double))
    cdef array.array result = array.clone(DOUBLES, diagram.components * points, False)
    cdef double *rows = result.data.as_doubles
    with nogil:
        while first < points:
            values.load(first)
            memset(slopes, 0, count * sizeof(double))
            sweep_back(diagram, values, differences, slopes, first)
            for component in range(diagram.components):
                for lane in range(min(lanes, points - first)):
                    rows[component * points + first + lane] = slopes[component * lanes + lane]
            first += lanes
    return result


cdef int sweep_back(Diagram diagram, Values values, Differences differences, double *slopes,
                    int64_t first) except -1 nogil:
    """Fill in dQ/dP(true) for every variable and node. A module's root is both at once."""
    cdef double noise[LANES]
    cdef int64_t lane, lanes = values.lanes, node, other, run_end = diagram.size
    cdef double *nodes = slopes + diagram.components * lanes
    cdef double *total
    cdef double slope, scale, q, r
    cdef int32_t variable, low, high
    memset(noise, 0, sizeof(noise))
    for lane in range(lanes):
        nodes[(diagram.root >> 1) * lanes + lane] = sign(diagram.root)
    for node in range(diagram.size - 1, 0, -1):
        variable, low, high = diagram.variables[node], diagram.lows[node], diagram.highs[node]
        total = slopes + variable * lanes
        for lane in range(lanes):
            slope = nodes[node * lanes + lane]
            q, r = values.outcome(variable, True)[lane], values.outcome(variable, False)[lane]
            nodes[(low >> 1) * lanes + lane] += sign(low) * slope * r
            nodes[(high >> 1) * lanes + lane] += sign(high) * slope * q
            total[lane] += slope * differences.rough(high, low, lane, &scale)
            noise[lane] += fabs(slope) * scale
        if node > 1 and diagram.variables[node - 1] == variable:
            continue
        for lane in range(min(lanes, values.points - first)):
            if fabs(total[lane]) < CANCELLED * noise[lane]:
                total[lane] = 0
                for other in range(node, run_end):
                    total[lane] += nodes[other * lanes + lane] * differences.precise(
                        diagram.highs[other], diagram.lows[other], first + lane
                    )
        spend(values.budget, run_end - node)
        memset(noise, 0, sizeof(noise))
        run_end = node
    return 0


cdef inline double sign(int32_t edge) noexcept nogil:
    return 1 - 2 * (edge & 1)
