# Probabilities from a BDD. Both outcomes are carried and only non-negative terms are added, so
# the smaller of the two keeps its digits however small it is.

cdef enum:
    LANES = 8


@cython.final
cdef class Values:
    """P(true) of every edge and every variable, for a few points at a time.

    The inputs hold one row of `points` values for each component.
    """

    cdef Diagram diagram
    cdef Budget budget
    cdef Scratch scratch
    cdef const double[::1] failed, working
    cdef int64_t points, lanes
    cdef double *data

    def __cinit__(self, Diagram diagram not None, const double[::1] failed not None,
                  const double[::1] working not None, int64_t points, Budget budget not None):
        if not failed.shape[0] == working.shape[0] == diagram.components * points:
            raise ValueError("there must be one probability for each component and point")
        self.diagram, self.budget, self.scratch = diagram, budget, Scratch(budget)
        self.failed, self.working, self.points = failed, working, points
        cdef int64_t slots = 2 * (<int64_t>diagram.components + diagram.size)
        cdef bint fits = 2 * slots * LANES * <int64_t>sizeof(double) < budget.limit - budget.used
        self.lanes = LANES if points > 1 and fits else 1
        self.data = <double *>self.scratch.take(slots * self.lanes, sizeof(double))

    cdef inline double *edge(self, int64_t edge) noexcept nogil:
        return self.data + (2 * <int64_t>self.diagram.components + edge) * self.lanes

    cdef inline double *outcome(self, int64_t variable, bint failed) noexcept nogil:
        return self.data + (2 * variable + (not failed)) * self.lanes

    cdef int load(self, int64_t first) except -1 nogil:
        """Compute the points from `first` on; spare lanes repeat the last point."""
        cdef int64_t component, lane, source
        for lane in range(self.lanes):
            self.edge(TRUE)[lane] = 1
        for component in range(self.diagram.components):
            for lane in range(self.lanes):
                source = component * self.points + min(first + lane, self.points - 1)
                self.outcome(component, True)[lane] = self.failed[source]
                self.outcome(component, False)[lane] = self.working[source]
        # A constant lane count lets the compiler use vector instructions.
        return self.sweep(1) if self.lanes == 1 else self.sweep(LANES)

    cdef inline int sweep(self, const int lanes) except -1 nogil:
        cdef double result[2 * LANES]
        cdef double *edges = self.edge(0)
        cdef const double *q
        cdef int64_t node, low, high, lane
        for node in range(1, self.diagram.size):
            q = self.data + 2 * <int64_t>self.diagram.variables[node] * lanes
            low, high = self.diagram.lows[node], self.diagram.highs[node]
            for lane in range(lanes):
                result[lane] = (q[lane] * edges[high * lanes + lane]
                                + q[lanes + lane] * edges[low * lanes + lane])
            for lane in range(lanes):
                result[lanes + lane] = (q[lane] * edges[(high ^ 1) * lanes + lane]
                                        + q[lanes + lane] * edges[(low ^ 1) * lanes + lane])
            memcpy(edges + 2 * node * lanes, result, 2 * lanes * sizeof(double))
            if node & 1023 == 0:
                spend(self.budget, 1024)
        return spend(self.budget, self.diagram.size & 1023)


def evaluate(Diagram diagram, failed, working, int64_t points, Budget budget):
    """The system's probabilities of being failed and of working, at each point."""
    cdef Values values = Values(diagram, failed, working, points, budget)
    cdef array.array down = array.clone(DOUBLES, points, False)
    cdef array.array up = array.clone(DOUBLES, points, False)
    cdef int64_t point
    cdef double q, r
    with nogil:
        for point in range(points):
            if point % values.lanes == 0:
                values.load(point)
            q = values.edge(diagram.root)[point % values.lanes]
            r = values.edge(diagram.root ^ 1)[point % values.lanes]
            # The larger is best had from the smaller, and then cannot round past 1.
            down.data.as_doubles[point] = q if q <= r else 1 - r
            up.data.as_doubles[point] = 1 - q if q <= r else r
    return down, up


def can_fail(Diagram diagram not None, const double[::1] failed not None,
             const double[::1] working not None, Budget budget, roots=None):
    """Is the failure probability above 0, even if too small for a float? With `roots`, is any?"""
    if not failed.shape[0] == working.shape[0] == diagram.components:
        raise ValueError("there must be one probability for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef int64_t index, side, n = diagram.components
    cdef uint8_t *possible = <uint8_t *>scratch.take(2 * (n + diagram.size), 1)
    cdef uint8_t *edges = possible + 2 * n
    cdef uint8_t *outcome
    for index in range(n):
        possible[2 * index], possible[2 * index + 1] = failed[index] > 0, working[index] > 0
    edges[TRUE] = True
    for index in range(1, diagram.size):
        outcome = possible + 2 * <int64_t>diagram.variables[index]
        for side in range(2):
            edges[2 * index + side] = (outcome[0] & edges[diagram.highs[index] ^ side]
                                       | outcome[1] & edges[diagram.lows[index] ^ side])
    for index in roots or (diagram.root,):
        if edges[index]:
            return True
    return False


@cython.final
cdef class Forest:
    """The BDDs of several events, which share their nodes."""

    cdef Diagram nodes
    cdef list roots

    def __init__(self, Writer writer not None, roots):
        self.roots = list(roots)
        self.nodes = writer.finish(Diagram, FALSE, self.roots)

    def evaluate(self, failed, working, Budget budget):
        """Each event's probabilities of being failed and of working, from one pass."""
        cdef Values values = Values(self.nodes, failed, working, 1, budget)
        values.load(0)
        found = []
        for root in self.roots:
            q, r = values.edge(root)[0], values.edge(root ^ 1)[0]
            found.append((q, 1 - q) if q <= r else (1 - r, r))
        return found

    def can_fail(self, events, failed, working, Budget budget):
        """Is the failure probability of any of these events, given by position, above 0?"""
        return can_fail(self.nodes, failed, working, budget, [self.roots[i] for i in events])
