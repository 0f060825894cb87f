# A sparse Markov chain, and how long it spends in each state. Nothing here subtracts, so every
# value keeps its relative precision, however stiff the chain.

cdef double NEGLIGIBLE = 1e-290  # a chance that is taken as 0, since subnormal floats are slow
cdef double COMPARED = 1e-250  # the least chance that has to have settled
cdef double MOST_ELIMINATION_STEPS = 1e9, MOST_BAND_ENTRIES = 2e7


cdef array.array doubles(int64_t count):
    return array.clone(DOUBLES, count, True)


@cython.final
cdef class SparseChain:
    """Each state has the edges that come into it. Its classes are the strongly connected parts.

    `kinds` are the different patterns. `lost` is the chance of a fatal start.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef readonly int64_t states, edges, classes
    cdef readonly array.array start, fatal, leaving, kind_of
    cdef readonly list kinds
    cdef readonly double lost
    cdef int64_t *first_edge
    cdef int32_t *sources
    cdef double *rates
    cdef int32_t *class_of
    cdef int32_t *members  # class by class, each after those that lead to it
    cdef int32_t *first_member
    cdef int32_t *places  # within the class

    def __init__(self, Explorer found not None, dict starts not None):
        cdef int64_t state, edge, count = found.states
        cdef int64_t *first = <int64_t *>found.first_edge.data
        cdef int32_t *targets = <int32_t *>found.targets.data
        cdef double *rates = <double *>found.rates.data
        self.budget, self.scratch = found.budget, Scratch(found.budget)
        self.states, self.edges, self.lost = count, found.edges, starts.pop(-1, 0.0)
        self.scratch.take(count, 28)  # in place of the arrays, which are not counted
        self.start, self.fatal, self.leaving = doubles(count), doubles(count), doubles(count)
        self.kind_of = array.clone(INTS, count, True)
        for state, chance in starts.items():
            self.start[state] = chance
        self.first_edge = <int64_t *>self.scratch.take(count + 2, 8)
        self.sources = <int32_t *>self.scratch.take(self.edges, 4)
        self.rates = <double *>self.scratch.take(self.edges, 8)
        for edge in range(self.edges):
            self.first_edge[targets[edge] + 2] += 1
            keep_beating(self.budget, edge + 1)
        kinds = {}
        for state in range(count):
            self.first_edge[state + 2] += self.first_edge[state + 1]
            pattern = (<uint64_t *>found.patterns.data)[state]
            self.kind_of.data.as_ints[state] = kinds.setdefault(pattern, len(kinds))
        self.kinds = list(kinds)
        for state in range(count):
            self.fatal.data.as_doubles[state] = (<double *>found.fatal.data)[state]
            self.leaving.data.as_doubles[state] = (<double *>found.fatal.data)[state]
            for edge in range(first[state], first[state + 1]):
                self.leaving.data.as_doubles[state] += rates[edge]
                self.sources[self.first_edge[targets[edge] + 1]] = state
                self.rates[self.first_edge[targets[edge] + 1]] = rates[edge]
                self.first_edge[targets[edge] + 1] += 1
            spend(self.budget, 1 + first[state + 1] - first[state])
        self.find_classes()

    def dense(self):
        """The rates between the states, row by row."""
        cdef array.array rates = doubles(self.states * self.states)
        cdef int64_t state, edge
        for state in range(self.states):
            for edge in range(self.first_edge[state], self.first_edge[state + 1]):
                rates.data.as_doubles[self.sources[edge] * self.states + state] += self.rates[edge]
        return rates

    cdef int find_classes(self) except -1:
        """Tarjan's search. Against the edges, it finds a class after all that lead to it."""
        cdef Scratch scratch = Scratch(self.budget)
        cdef int64_t count = self.states
        cdef int32_t *met = <int32_t *>scratch.take(count, 4)
        cdef int32_t *low = <int32_t *>scratch.take(count, 4)
        cdef int32_t *path = <int32_t *>scratch.take(count, 4)
        cdef int32_t *open_states = <int32_t *>scratch.take(count, 4)
        cdef int64_t *next_edge = <int64_t *>scratch.take(count, 8)
        cdef int32_t root, state, other, depth, clock = 0, waiting = 0
        self.class_of = <int32_t *>self.scratch.take(count, 4)
        for root in range(count):
            depth, path[0] = 0 if met[root] else 1, root
            while depth:
                state = path[depth - 1]
                if not met[state]:
                    clock += 1
                    met[state] = low[state] = clock
                    next_edge[state], open_states[waiting] = self.first_edge[state], state
                    waiting += 1
                    spend(self.budget, 1 + self.first_edge[state + 1] - self.first_edge[state])
                if next_edge[state] < self.first_edge[state + 1]:
                    other = self.sources[next_edge[state]]
                    if met[other]:
                        low[state] = min(low[state], low[other])
                        next_edge[state] += 1
                    else:
                        path[depth] = other
                        depth += 1
                    continue
                depth -= 1
                if low[state] == met[state]:
                    other = -1
                    while other != state:
                        waiting -= 1
                        other = open_states[waiting]
                        self.class_of[other], low[other] = self.classes, 0x7FFFFFFF
                    self.classes += 1
        self.first_member = <int32_t *>self.scratch.take(self.classes + 2, 4)
        self.members = <int32_t *>self.scratch.take(count, 4)
        self.places = <int32_t *>self.scratch.take(count, 4)
        for state in range(count):
            self.places[state] = self.first_member[self.class_of[state] + 1]
            self.first_member[self.class_of[state] + 1] += 1
        for other in range(self.classes):
            self.first_member[other + 1] += self.first_member[other]
        for state in range(count):
            self.members[self.first_member[self.class_of[state]] + self.places[state]] = state
        return 0

    def occupation(self, array.array entries not None):
        """From these entries to each state: the time spent in it, and its long-run chance.

        A state in a class that cannot be left has only the second, and any other only the first.
        """
        cdef Scratch scratch = Scratch(self.budget)
        cdef array.array times = doubles(self.states), lasting = doubles(self.states)
        cdef double *exits = <double *>scratch.take(self.states, 8)
        cdef double *inflow = <double *>scratch.take(self.states, 8)
        cdef double *found = <double *>scratch.take(self.states, 8)  # 0 outside the class in hand
        cdef double entering, leaving, total
        cdef int64_t own, i, state, edge, source, width, size
        for state in range(self.states):
            exits[state] += self.fatal.data.as_doubles[state]
            for edge in range(self.first_edge[state], self.first_edge[state + 1]):
                if self.classes > 1 and self.class_of[self.sources[edge]] != self.class_of[state]:
                    exits[self.sources[edge]] += self.rates[edge]
        for own in range(self.classes):
            entering, leaving, total, width = 0, 0, 0, 0
            for i in range(self.first_member[own], self.first_member[own + 1]):
                state = self.members[i]
                inflow[state] = entries.data.as_doubles[state]
                for edge in range(self.first_edge[state], self.first_edge[state + 1]):
                    source = self.sources[edge]
                    if self.classes == 1 or self.class_of[source] == own:
                        width = max(width, self.places[state] - self.places[source])
                        width = max(width, self.places[source] - self.places[state])
                    else:
                        inflow[state] += times.data.as_doubles[source] * self.rates[edge]
                entering += inflow[state]
                leaving += exits[state]
                spend(self.budget, 1 + self.first_edge[state + 1] - self.first_edge[state])
            size = self.first_member[own + 1] - self.first_member[own]
            if entering == 0:
                continue
            if size == 1:
                found[state] = entering / leaving if leaving else 1
            elif <double>size * width <= min(MOST_BAND_ENTRIES, MOST_ELIMINATION_STEPS / width):
                self.eliminate(own, width, inflow, exits, leaving == 0, found)
            else:
                self.iterate(own, entering, inflow, exits, leaving == 0, found)
            for i in range(self.first_member[own], self.first_member[own + 1]):
                total += found[self.members[i]]
            for i in range(self.first_member[own], self.first_member[own + 1]):
                state = self.members[i]
                if leaving:
                    times.data.as_doubles[state] = found[state]
                else:
                    lasting.data.as_doubles[state] = entering * (found[state] / total)
                found[state] = 0
        return times, lasting

    cdef int eliminate(
        self, int64_t own, int64_t width, double *inflow, double *exits, bint is_closed,
        double *found,
    ) except -1:
        """Grassmann, Taksar and Heyman's elimination, within a band. It uses up `inflow`."""
        cdef Scratch scratch = Scratch(self.budget)
        cdef int32_t *states = self.members + self.first_member[own]
        cdef int64_t i, j, k, edge, size = self.first_member[own + 1] - self.first_member[own]
        cdef int64_t stride = 2 * width  # the rate from i to j is at i * stride + j
        cdef double *band = <double *>scratch.take(size * (stride + 1), 8) + width
        cdef double *pivots = <double *>scratch.take(size, 8)
        cdef double share, value
        for j in range(size):
            for edge in range(self.first_edge[states[j]], self.first_edge[states[j] + 1]):
                if self.class_of[self.sources[edge]] == own:
                    band[self.places[self.sources[edge]] * stride + j] += self.rates[edge]
        for k in range(size - 1, -1, -1):
            pivots[k] = exits[states[k]]
            for j in range(max(0, k - width), k):
                pivots[k] += band[k * stride + j]
            for i in range(max(0, k - width), k):
                inflow[states[i]] += inflow[states[k]] * (band[k * stride + i] / pivots[k])
                share = band[i * stride + k] / pivots[k]
                if share:
                    exits[states[i]] += share * exits[states[k]]
                    for j in range(max(0, k - width), k):
                        band[i * stride + j] += share * band[k * stride + j]
            spend(self.budget, 1 + width * width // 4)
        found[states[0]] = 1 if is_closed else inflow[states[0]] / pivots[0]
        for k in range(1, size):
            value = 0 if is_closed else inflow[states[k]]
            for i in range(max(0, k - width), k):
                value += found[states[i]] * band[i * stride + k]
            found[states[k]] = value / pivots[k]
            if is_closed and found[states[k]] > 1e150:  # only their ratios matter
                for i in range(k + 1):
                    found[states[i]] *= 1e-150
                spend(self.budget, k)
        return 0

    cdef int iterate(
        self, int64_t own, double entering, double *inflow, double *exits, bint is_closed,
        double *found,
    ) except -1:
        """Gauss-Seidel sweeps, up and down, on the class with its exits led back to its entries.

        That chain settles at the pace of repair, however rare its exits are.
        """
        cdef Scratch scratch = Scratch(self.budget)
        cdef int32_t *states = self.members + self.first_member[own]
        cdef int64_t size = self.first_member[own + 1] - self.first_member[own]
        cdef int64_t i, state, edge, sweep = 0
        cdef double *before = <double *>scratch.take(size, 8)
        cdef double *leaving = self.leaving.data.as_doubles
        cdef double value, greatest, low = 0, high = 1, outflow = 0
        for i in range(size):
            found[states[i]] = before[i] = inflow[states[i]] / entering
        while high > low * (1 + 1e-13):
            for i in range(size):
                state = states[size - 1 - i if sweep & 1 else i]
                value = outflow * (inflow[state] / entering)
                for edge in range(self.first_edge[state], self.first_edge[state + 1]):
                    value += found[self.sources[edge]] * self.rates[edge]
                value /= leaving[state]
                if sweep < 2:
                    value = max(value, found[state])
                elif sweep > 200:  # damped, lest it go round in a cycle
                    value = 0.9 * value + 0.1 * found[state]
                found[state] = value if value > NEGLIGIBLE else 0
                spend(self.budget, 1 + self.first_edge[state + 1] - self.first_edge[state])
            greatest = outflow = 0
            for i in range(size):
                greatest = max(greatest, found[states[i]])
            if sweep & 1:
                low, high = INFINITY, 0
            for i in range(size):
                value = found[states[i]] = found[states[i]] / greatest
                outflow += value * exits[states[i]]
                if sweep & 1:
                    if value > COMPARED:
                        low, high = min(low, value / before[i]), max(high, value / before[i])
                    before[i] = value
            sweep += 1
        for i in range(0 if is_closed else size):
            found[states[i]] *= entering / outflow
        return 0
