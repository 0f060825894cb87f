# Improves the order in which tables are joined, by simulated annealing on the tree of joins.

cdef enum:
    MAX_SCOPE = 63  # signals in one table: a bit each in a key, and one bit spare

cdef struct Join:
    int32_t parts[2]
    int32_t width  # the signals that its two parts have between them
    int32_t count
    int32_t scope[MAX_SCOPE]  # the signals that it shares with the rest of the tree


cdef inline double power_of_two(int32_t exponent) noexcept nogil:
    return <double>(1ULL << (exponent >> 1)) * <double>(1ULL << (exponent - (exponent >> 1)))


@cython.final
cdef class Annealer:
    """A binary tree over tables, where a join of width w costs 2^w.

    The tables are numbered first, and then the joins, whose two parts `pairs` gives. `scopes` has
    the signals, all below `signals`, that each table and join shares with the rest.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Join *joins
    cdef int64_t *outside  # by signal: the last trial in which it was needed outside the new join
    cdef int64_t *inside
    cdef int64_t trial
    cdef int32_t tables, size
    cdef uint32_t seed

    def __init__(self, pairs, scopes, int32_t signals, uint32_t seed, Budget budget not None):
        self.budget, self.scratch, self.seed = budget, Scratch(budget), seed
        self.size, self.tables = len(scopes), len(scopes) - len(pairs)
        self.joins = <Join *>self.scratch.take(self.size, sizeof(Join))
        self.outside = <int64_t *>self.scratch.take(signals, sizeof(int64_t))
        self.inside = <int64_t *>self.scratch.take(signals, sizeof(int64_t))
        cdef int32_t index, place, first, second
        if self.tables != len(pairs) + 1:
            raise ValueError("the joins do not make a tree")
        for index, scope in enumerate(scopes):
            if len(scope) > MAX_SCOPE or not all([0 <= signal < signals for signal in scope]):
                raise ValueError("a scope is out of range")
            self.joins[index].count = len(scope)
            for place, signal in enumerate(scope):
                self.joins[index].scope[place] = signal
        for index, (first, second) in enumerate(pairs, self.tables):
            if not (0 <= first < index and 0 <= second < index):
                raise ValueError("a join comes before its part")
            self.joins[index].parts[0], self.joins[index].parts[1] = first, second
            self.joins[index].width = len({*scopes[first], *scopes[second]})

    def run(self, int64_t sweeps, int32_t coldness):
        """Try a rotation at every join, so many times over.

        One that makes its two joins c times dearer is kept with probability c^-coldness. That is a
        whole power, so that no library function can make two machines differ.
        """
        cdef int32_t index
        with nogil:
            while sweeps > 0:
                for index in range(self.tables, self.size):
                    self.rotate(self.joins + index, coldness)
                    spend(self.budget, 1)
                sweeps -= 1

    def pairs(self):
        """The parts of each join. The last is still the root, but the rest are in no order."""
        return [(self.joins[index].parts[0], self.joins[index].parts[1])
                for index in range(self.tables, self.size)]

    cdef inline void rotate(self, Join *top, int32_t coldness) noexcept nogil:
        """Perhaps turn ((stays, rises), sinks) into ((stays, sinks), rises)."""
        self.trial += 1
        cdef int64_t trial = self.trial
        cdef uint64_t chance = scramble(self.seed, <uint32_t>trial)
        cdef int side = chance >> 63, inner_side = chance >> 62 & 1
        if top.parts[side] < self.tables:
            side ^= 1
            if top.parts[side] < self.tables:
                return
        cdef Join *inner = self.joins + top.parts[side]
        cdef Join *stays = self.joins + inner.parts[inner_side ^ 1]
        cdef Join *rises = self.joins + inner.parts[inner_side]
        cdef Join *sinks = self.joins + top.parts[side ^ 1]
        cdef int32_t scope[2 * MAX_SCOPE]
        cdef int32_t index, signal, count = 0, top_width = rises.count, inner_width = stays.count
        cdef bint is_new
        for index in range(rises.count):
            self.outside[rises.scope[index]] = trial
        for index in range(top.count):
            top_width += self.outside[top.scope[index]] != trial
            self.outside[top.scope[index]] = trial
        for index in range(stays.count):
            signal = scope[count] = stays.scope[index]
            self.inside[signal] = trial
            count += self.outside[signal] == trial
        for index in range(sinks.count):
            signal = scope[count] = sinks.scope[index]
            is_new = self.inside[signal] != trial
            inner_width += is_new
            count += is_new & (self.outside[signal] == trial)
        if count > MAX_SCOPE:
            return
        cdef double gain = ((power_of_two(inner.width) + power_of_two(top.width))
                            / (power_of_two(inner_width) + power_of_two(top_width)))
        cdef double odds = 1 << 30
        if gain < 1:
            for index in range(coldness):
                odds *= gain
                if odds <= chance >> 32 & 0x3FFFFFFF:
                    return
        inner.parts[inner_side], top.parts[side ^ 1] = top.parts[side ^ 1], inner.parts[inner_side]
        inner.width, top.width, inner.count = inner_width, top_width, count
        memcpy(inner.scope, scope, count * sizeof(int32_t))
