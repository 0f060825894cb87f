# Estimates the probability that one of the sets that hold a component occurs (Karp and Luby, 1983).
#
# A trial draws one of those sets by its probability, fails its members, and fails the other
# components at random. If N of the sets have then occurred, the mean of 1/N is the probability of
# their union over the sum of their probabilities. So a rare union needs no more trials than another.

@cython.final
cdef class Coverage:
    """For a family with no modules, whose nodes are laid out by level."""

    cdef Family family
    cdef Budget budget
    cdef Scratch scratch
    cdef const double[::1] failed
    cdef double *weights  # by edge: the sum over its sets
    cdef double *holding  # the same for the sets that hold the component, down to its level
    cdef double *counts   # how many of an edge's sets have occurred in the trial of its stamp
    cdef int64_t *stamps
    cdef uint8_t *has_failed
    cdef int32_t component, lowest  # the first edge at the component's level
    cdef int64_t trial, steps
    cdef Stream stream

    def __cinit__(self, Family family not None, const double[::1] failed not None, Budget budget not None):
        self.family, self.failed, self.budget, self.scratch = family, failed, budget, Scratch(budget)
        self.weights = <double *>self.scratch.take(6 * family.size, sizeof(double))
        self.holding, self.counts = self.weights + 2 * family.size, self.weights + 4 * family.size
        self.stamps = <int64_t *>self.scratch.take(2 * family.size, sizeof(int64_t))
        self.has_failed = <uint8_t *>self.scratch.take(family.components, 1)
        self.weights[TRUE] = 1
        cdef int32_t node
        for node in range(1, family.size):
            self.weights[2 * node] = (self.weights[family.lows[node]]
                                      + failed[family.variables[node]] * self.weights[family.highs[node]])

    def fill(self, list found, components, int64_t trials):
        """Take one component after another. Its entry is the sum over its sets, and the sums of
        1/N and of its square over the trials."""
        cdef double share, shares, squares, total
        cdef int64_t trial
        for component in components:
            self.component = component
            seed_stream(&self.stream, 0, component)
            total, shares, squares = self.weigh(), 0, 0
            with nogil:
                for trial in range(trials if 0 < total < INFINITY else 0):
                    self.draw()
                    self.trial, self.steps = self.trial + 1, self.family.components
                    share = 1 / self.count(self.family.root, False, 0)
                    shares, squares = shares + share, squares + share * share
                    spend(self.budget, self.steps // 16)
            found[self.component] = total, shares, squares

    cdef double weigh(self) noexcept:
        cdef int32_t node, variable
        cdef const double *above
        self.lowest = 2 * self.family.size
        for node in range(1, self.family.size):
            variable = self.family.variables[node]
            above = self.holding
            if variable == self.component:
                above, self.lowest = self.weights, min(self.lowest, 2 * node)
            self.holding[2 * node] = (self.holding[self.family.lows[node]]
                                      + self.failed[variable] * above[self.family.highs[node]])
        return self.holding[self.family.root]

    cdef void draw(self) noexcept nogil:
        cdef int32_t variable, node, edge = self.family.root
        cdef const double *sums = self.holding
        for variable in range(self.family.components):
            self.has_failed[variable] = happens(&self.stream, self.failed[variable])
        while edge > TRUE:
            node = edge >> 1
            if happens(&self.stream, sums[self.family.lows[node]] / sums[edge]):
                edge = self.family.lows[node]
                continue
            edge, variable = self.family.highs[node], self.family.variables[node]
            self.has_failed[variable] = True
            if variable == self.component:
                sums = self.weights

    cdef double count(self, int32_t first, bint has_it, int depth) except -1 nogil:
        """How many of the edge's sets have occurred. Unless it `has_it`, they must hold the component."""
        if not has_it and first < self.lowest:
            return 0
        if first <= TRUE or self.stamps[first] == self.trial:
            return first if first <= TRUE else self.counts[first]
        if depth > MAX_MEMBERS:
            raise OverflowError
        cdef const int32_t *variables = self.family.variables
        cdef const int32_t *lows = self.family.lows
        cdef int32_t edge = first, end = 2 if has_it else self.lowest, variable, steps = 0
        cdef double total = 0
        while edge >= end:
            variable = variables[edge >> 1]
            if self.has_failed[variable]:
                total += self.count(self.family.highs[edge >> 1], has_it or variable == self.component, depth + 1)
            edge, steps = lows[edge >> 1], steps + 1
        total += has_it and edge == TRUE
        self.stamps[first], self.counts[first], self.steps = self.trial, total, self.steps + steps
        return total


def union_trials(Family family not None, const double[::1] failed not None, int64_t trials,
                 Budget budget not None, int cores=1):
    """By component: the sum over the sets that hold it, and the sums of 1/N and of its square."""
    if failed.shape[0] != family.components:
        raise ValueError("there must be one probability for each component")
    cdef Flattener flat = Flattener(component_order(family, budget), budget)
    cdef Writer writer = Writer(family.components, budget)
    family = writer.finish(Family, flat.table.export(flat.add(family), flat.by_place, flat.count, writer))
    found, components, branch = [None] * family.components, iter(range(family.components)), budget.branch()
    side_by_side(partial(Coverage(family, failed, budget).fill, found, components, trials),
                 partial(Coverage(family, failed, branch).fill, found, components, trials), cores > 1, branch)
    return found
