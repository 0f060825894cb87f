# Bounds on a network from a frontier search that keeps only the likeliest states of each level.
#
# Each state carries two masses. For the pessimist, a state that is dropped has failed. For the
# optimist it becomes the state in which nothing has failed so far, which no other is better than.

cdef enum:
    PESSIMIST, OPTIMIST

cdef struct Total:
    # Kahan's sum: of non-negative terms, it is within 2^-52 or so however many there are.
    double value
    double excess


cdef inline void add_to(Total *total, double term) noexcept nogil:
    term -= total.excess
    cdef double value = total.value + term
    total.value, total.excess = value, (value - total.value) - term


@cython.final
cdef class NarrowFrontier(Frontier):
    """It keeps no diagram, so its memory is that of one level."""

    cdef Block mass_block, next_mass_block, rank_block
    cdef Total ends[2 * OPEN]  # by outcome, then by view
    cdef bint has_best  # the first state is the one in which nothing has failed
    cdef readonly bint is_whole  # no state has been dropped

    def run(self, const double[::1] ranges not None, int64_t width):
        """The least and greatest chances of being cut, then of being connected.

        `ranges` has the same four for the leaf of each level.
        """
        if ranges.shape[0] != 4 * len(self.levels) or width < 1:
            raise ValueError("there must be four bounds for each level, and room for a state")
        self.mass_block, self.next_mass_block = Block(self.budget), Block(self.budget)
        self.rank_block = Block(self.budget)
        cdef Total *masses = <Total *>self.mass_block.zeros(2 * sizeof(Total))
        masses[PESSIMIST].value = masses[OPTIMIST].value = 1
        memset(self.ends, 0, sizeof(self.ends))
        self.states.zeros(self.words * sizeof(uint64_t))
        self.count, self.has_best, self.is_whole = 1, True, True
        for self.level in range(len(self.levels)):
            self.load(self.levels[self.level][2])
            self.expand()
            self.carry(self.branches.pop(), &ranges[4 * self.level])
            if self.count > width:
                self.prune(width)
            spend(self.budget, 16)
        if self.count:
            raise ValueError("the last level leaves the network undecided")
        # At each level a mass meets a complement, a product and up to three sums: under 2^-49.
        cdef double margin = (len(self.levels) + 1) * 2.0 ** -49
        return (downwards(self.ends[2 * TRUE + OPTIMIST].value * (1 - margin) - 1e-305),
                upwards(self.ends[2 * TRUE + PESSIMIST].value * (1 + margin) + 1e-305),
                downwards(self.ends[2 * FALSE + PESSIMIST].value * (1 - margin) - 1e-305),
                upwards(self.ends[2 * FALSE + OPTIMIST].value * (1 + margin) + 1e-305))

    cdef int carry(self, Block branch_block, const double *ranges) except -1:
        """Pass each state's masses down its branches."""
        cdef const uint32_t *branches = <uint32_t *>branch_block.data
        cdef const Total *masses = <Total *>self.mass_block.data
        cdef int64_t size = 2 * self.count * sizeof(Total), count = branch_block.size // 4
        cdef Total *following = <Total *>self.next_mass_block.fit(size + 1)
        cdef Total *target
        cdef double chances[4]  # by branch, then by view
        cdef double failed, working
        cdef int64_t item, view
        for view in range(2):
            failed, working = ranges[1 - view], ranges[2 + view]
            chances[view] = 1 - failed if failed <= working else working
            chances[2 + view] = failed if failed <= working else 1 - working
        self.has_best = self.has_best and branches[0] == OPEN
        with nogil:
            wipe(self.budget, following, size)
            for item in range(count):
                target = (&self.ends[2 * branches[item]] if branches[item] < OPEN
                          else following + 2 * <int64_t>(branches[item] - OPEN))
                for view in range(2):
                    add_to(target + view,
                           masses[(item & ~1) + view].value * chances[2 * (item & 1) + view])
                keep_beating(self.budget, item + 1)
        self.mass_block, self.next_mass_block = self.next_mass_block, self.mass_block
        return 0

    cdef int prune(self, int64_t width) except -1:
        """Keep about `width` states, by their shares of the two masses."""
        cdef Total *masses = <Total *>self.mass_block.data
        cdef uint64_t *states = <uint64_t *>self.states.data
        cdef int64_t item, word, kept = 0, words = self.words
        cdef int64_t stride = 1 + self.count // 4096, ranked = (self.count - 1) // stride + 1
        cdef double *ranks = <double *>self.rank_block.fit(ranked * sizeof(double))
        cdef double worst = TINY, best = TINY, scale, cutoff, rank
        cdef Total *refuge = masses if self.has_best else &self.ends[2 * FALSE]
        with nogil:
            for item in range(self.count):
                worst += masses[2 * item + PESSIMIST].value
                best += masses[2 * item + OPTIMIST].value
            scale = max(worst / best, 1e-100)
            for item in range(ranked):
                ranks[item] = -rank_of(masses + 2 * item * stride, scale)
            cutoff = -kth_least(ranks, ranked, min(width // stride, ranked - 1))
            for item in range(self.count):
                rank = rank_of(masses + 2 * item, scale)
                if item == 0 or rank > cutoff or rank == cutoff > 0 and kept < width:
                    masses[2 * kept], masses[2 * kept + 1] = masses[2 * item], masses[2 * item + 1]
                    for word in range(words):
                        states[kept * words + word] = states[item * words + word]
                    kept += 1
                elif rank > 0 or masses[2 * item + OPTIMIST].value > 0:
                    add_to(&self.ends[2 * TRUE + PESSIMIST], masses[2 * item + PESSIMIST].value)
                    add_to(refuge + OPTIMIST, masses[2 * item + OPTIMIST].value)
                    self.is_whole = False
                keep_beating(self.budget, item + 1)
        self.count = kept
        return 0


cdef inline double rank_of(const Total *masses, double scale) noexcept nogil:
    return masses[PESSIMIST].value + masses[OPTIMIST].value * scale
