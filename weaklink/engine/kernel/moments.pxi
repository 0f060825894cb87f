# Sums over all the sets of a family, and over their pairs and triples, without listing any.
#
# N is the number of sets that occur. At a node, N = N(low) + X * N(high), where X is 0 or 1 for a
# component and the N of its own sets for a module, and is independent of what lies below.

cdef Wide *means(Family family, const double[::1] chances, Scratch scratch) except NULL:
    """E[N] by variable. The terminal's entry describes the empty set."""
    if chances.shape[0] != family.components:
        raise ValueError("there must be one probability for each component")
    cdef Wide *mean = <Wide *>scratch.take(family.components + family.size, sizeof(Wide))
    cdef Wide *nodes = mean + family.components
    cdef Budget budget = scratch.budget
    cdef int32_t index
    with nogil:
        for index in range(family.components):
            mean[index] = widen(chances[index], 0)
        nodes[0] = Wide(1, 0)
        for index in range(1, family.size):
            nodes[index] = times(mean[family.variables[index]], nodes[family.highs[index] >> 1])
            if family.lows[index] != FALSE:
                nodes[index] = plus(nodes[index], nodes[family.lows[index] >> 1])
            spend(budget, 1)
    return mean


def sum_of_products(Family family not None, const double[::1] factors not None,
                    Budget budget not None):
    """The sum over the sets of the product of their members' factors, each from 0 to 1, as a
    mantissa and a power of 2."""
    cdef Scratch scratch = Scratch(budget)
    cdef Wide *nodes = means(family, factors, scratch) + family.components
    return in_binary(nodes[family.root >> 1] if family.root != FALSE else Wide(0, 0))


def greatest_sum(Family family not None, const double[::1] terms not None, Budget budget not None):
    """The greatest, over the sets, of the sum of their members' terms; -inf if there is no set."""
    if terms.shape[0] != family.components:
        raise ValueError("there must be one term for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef double *best = <double *>scratch.take(family.components + family.size, sizeof(double))
    cdef double *nodes = best + family.components
    cdef int32_t index
    with nogil:
        for index in range(family.components):
            best[index] = terms[index]
        for index in range(1, family.size):
            nodes[index] = best[family.variables[index]] + nodes[family.highs[index] >> 1]
            if family.lows[index] != FALSE:
                nodes[index] = max(nodes[index], nodes[family.lows[index] >> 1])
            spend(budget, 1)
    return nodes[family.root >> 1] if family.root != FALSE else -INFINITY


cdef struct Trio:
    # Three edges, greatest first. A pair ends in TRUE, whose N is always 1.
    int32_t a
    int32_t b
    int32_t c

cdef struct Excess:
    Trio trio
    int32_t exponent
    double mantissa

cdef struct TrioFrame:
    Trio trio
    int32_t sharing  # how many of the edges start at the top variable
    int32_t choice   # a bit for each of those: it takes its high branch
    Wide weight      # of the choice's own excess
    Wide total


cdef inline Trio in_order(int32_t a, int32_t b, int32_t c) noexcept nogil:
    if a < b:
        a, b = b, a
    if b < c:
        b, c = c, b
    return Trio(a, b, c) if a >= b else Trio(b, a, c)


@cython.final
cdef class Moments:
    """The second and third moments of N, each as its excess over the same power of E[N].

    The excess of some edges is E[the product of their N] less the product of their E[N]. It is a
    sum of non-negative terms, so a variance keeps its digits where N is nearly certain.
    """

    cdef Family family
    cdef Budget budget
    cdef Scratch scratch
    cdef Block memo_block, frame_block
    cdef Wide *mean       # by variable
    cdef Wide *excesses   # by variable: of its square and of its cube
    cdef int32_t *starts
    cdef Excess *memos    # open-addressed, and at most half full
    cdef int64_t bits, stored, order

    def __init__(self, Family family not None, const double[::1] chances not None,
                 const double[::1] complements not None, Budget budget not None):
        if complements.shape[0] != family.components:
            raise ValueError("there must be one probability for each component")
        self.family, self.budget, self.scratch = family, budget, Scratch(budget)
        self.mean = means(family, chances, self.scratch)
        self.starts = family.module_starts(self.scratch)
        self.excesses = <Wide *>self.scratch.take(
            2 * (<int64_t>family.components + family.size), sizeof(Wide)
        )
        self.memo_block, self.frame_block = Block(budget), Block(budget)
        self.bits, self.order = FIRST_BITS, 1
        self.memos = <Excess *>self.memo_block.zeros(sizeof(Excess) << self.bits)
        cdef int64_t index
        cdef Wide variance
        for index in range(family.components):
            variance = times(self.mean[index], widen(complements[index], 0))
            self.excesses[2 * index] = variance
            self.excesses[2 * index + 1] = times(variance, widen(1 + chances[index], 0))

    def excess(self, int64_t order):
        """E[N^order] - E[N]^order, for an order of 2 or 3, as a mantissa and a power of 2."""
        if not 2 <= order <= 3:
            raise ValueError("the order must be 2 or 3")
        cdef Wide *nodes = self.excesses + 2 * <int64_t>self.family.components
        cdef int32_t root
        with nogil:
            while self.order < order:
                for root in range(1, self.family.size):
                    if self.starts[root]:
                        self.solve(
                            Trio(2 * root, 2 * root, 2 * root if self.order == 2 else TRUE),
                            nodes + 2 * root + self.order - 1,
                        )
                self.order += 1
        return in_binary(nodes[(self.family.root & ~1) + order - 2])

    cdef inline int64_t home(self, Trio trio) noexcept nogil:
        return (scramble(trio.a, trio.b) + trio.c * 0xC2B2AE3D27D4EB4FULL) >> (64 - self.bits)

    cdef inline Excess *slot(self, Trio trio) noexcept nogil:
        """The entry of this trio, or the empty one where it belongs."""
        cdef int64_t index = self.home(trio)
        cdef Excess *memo = self.memos + index
        while memo.trio.a and (memo.trio.a != trio.a or memo.trio.b != trio.b
                               or memo.trio.c != trio.c):
            index = (index + 1) & ((1LL << self.bits) - 1)
            memo = self.memos + index
        return memo

    cdef int grow(self) except -1:
        cdef Block block = Block(self.budget), old_block = self.memo_block
        cdef Excess *old = self.memos
        cdef int64_t index
        self.memos = <Excess *>block.zeros(sizeof(Excess) << (self.bits + 1))
        self.memo_block, self.bits = block, self.bits + 1
        with nogil:
            for index in range(old_block.size // <int64_t>sizeof(Excess)):
                if old[index].trio.a:
                    self.slot(old[index].trio)[0] = old[index]
                keep_beating(self.budget, index + 1)
        return 0

    cdef int solve(self, Trio trio, Wide *answer) except -1 nogil:
        cdef TrioFrame *frame = NULL
        cdef Excess *memo
        cdef Wide result
        cdef int64_t depth = 0
        while True:
            spend(self.budget, 1)
            memo = self.slot(trio) if trio.b > TRUE else NULL
            if memo == NULL:
                result = Wide(0, 0)
            elif memo.trio.a:
                result = Wide(memo.mantissa, memo.exponent)
            else:
                depth += 1
                frame = <TrioFrame *>self.frame_block.fit(depth * sizeof(TrioFrame)) + depth - 1
                frame[0] = TrioFrame(trio, self.sharing(trio), -1, Wide(0, 0), Wide(0, 0))
                result = Wide(0, 0)
                self.expect(frame[0])
            while depth:
                frame.total = plus(frame.total, times(frame.weight, result))
                if self.next_choice(frame, &trio):
                    break
                result = frame.total
                self.slot(frame.trio)[0] = Excess(frame.trio, result.exponent, result.mantissa)
                self.stored += 1
                if self.stored >> (self.bits - 1):
                    with gil:
                        self.grow()
                depth, frame = depth - 1, frame - 1
            if not depth:
                answer[0] = result
                return 0

    cdef inline void expect(self, TrioFrame frame) noexcept nogil:
        """Start fetching the entries of every choice at once, as most of the time is waiting."""
        cdef int32_t choice
        for choice in range(1 << frame.sharing):
            frame.choice = choice
            prefetch(self.memos + self.home(self.chosen(&frame)))

    cdef inline Trio chosen(self, const TrioFrame *frame) noexcept nogil:
        cdef int32_t edges[3]
        cdef int32_t index
        cdef const int32_t *branches
        edges[0], edges[1], edges[2] = frame.trio.a, frame.trio.b, frame.trio.c
        for index in range(frame.sharing):
            branches = self.family.highs if frame.choice >> index & 1 else self.family.lows
            edges[index] = branches[edges[index] >> 1]
        return in_order(edges[0], edges[1], edges[2])

    cdef inline int32_t sharing(self, Trio trio) noexcept nogil:
        cdef const int32_t *variables = self.family.variables
        if variables[trio.b >> 1] != variables[trio.a >> 1]:
            return 1
        return 2 + (trio.c > TRUE and variables[trio.c >> 1] == variables[trio.a >> 1])

    cdef inline bint next_choice(self, TrioFrame *frame, Trio *below) noexcept nogil:
        """Move to the next choice of branches that has sets, and give the edges that it leads to.

        With k high branches it adds E[X^k] times their excess, which is left to the caller, and
        the excess of X^k times the product of their means.
        """
        cdef int64_t variable = self.family.variables[frame.trio.a >> 1], index, highs
        cdef Wide *nodes = self.mean + self.family.components
        cdef Wide own
        while True:
            frame.choice += 1
            if frame.choice >> frame.sharing:
                return False
            below[0] = self.chosen(frame)
            if below.c != FALSE:
                break
        highs = (frame.choice & 1) + (frame.choice >> 1 & 1) + (frame.choice >> 2)
        frame.weight = Wide(1, 0)
        for index in range(highs):
            frame.weight = times(frame.weight, self.mean[variable])
        if highs > 1:
            own = self.excesses[2 * variable + highs - 2]
            frame.weight = plus(frame.weight, own)
            own = times(times(own, nodes[below.a >> 1]), nodes[below.b >> 1])
            own = times(own, nodes[below.c >> 1])
            frame.total = plus(frame.total, own)
        return True
