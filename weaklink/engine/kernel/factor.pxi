# Sparse tables of probabilities over the states of some signals: their join, and its reverse.
#
# A signal has the same bit in every table that it is in, so a state is projected by a mask. The
# larger table of a join is first sorted into buckets that lead to different states of the result.
# Each bucket is then summed in a table that fits the processor's cache, and two threads can share
# the buckets. The work is split in the same way on any number of cores, so the sums are the same.

cdef enum:
    ROWS_PER_BUCKET = 4096
    MAX_BUCKET_BITS = 11
    STEPS_PER_ROUND = 1 << 22  # of one half, between two beats
    LEAST_SHARED = 1 << 15  # rows: a smaller join is not worth a thread

cdef struct Run:
    # The rows of a table that agree on the signals which it shares with another.
    uint64_t key
    uint32_t start
    uint32_t end

cdef uint64_t OCCUPIED = 1ULL << MAX_SCOPE


cdef inline uint64_t key_hash(uint64_t key) noexcept nogil:
    return scramble(key >> 32, <uint32_t>key)


cdef inline double *numbers_of(const uint64_t *row) noexcept nogil:
    return <double *>(row + 1)


cdef inline void copy_row(uint64_t *target, const uint64_t *source, int64_t words) noexcept nogil:
    if words == 2:
        memcpy(target, source, 16)
    else:
        memcpy(target, source, 8 * words)


@cython.final
cdef class Factor:
    """`width` numbers for each state that can occur, of the signals whose bits are in `mask`.

    The numbers are values at several points. With `slopes`, each value is followed by its slope, and
    by its swing: the slope as it would be if none of its terms cancelled.
    """

    cdef Budget budget
    cdef Block block
    cdef readonly uint64_t mask
    cdef readonly int64_t size
    cdef int64_t words  # of a row: its state, and its numbers
    cdef bint slopes

    def __init__(self, uint64_t mask, states, const double[:, ::1] numbers not None, bint slopes,
                 Budget budget not None):
        if len(states) != numbers.shape[0] or mask >= OCCUPIED or slopes and numbers.shape[1] % 3:
            raise ValueError("there must be a row of numbers for each state")
        self.budget, self.block, self.mask, self.slopes = budget, Block(budget), mask, slopes
        self.size, self.words = len(states), 1 + numbers.shape[1]
        self.block.resize(8 * self.size * self.words)
        cdef int64_t index
        for index, state in enumerate(states):
            self.row(index)[0] = <uint64_t>state & mask
            memcpy(self.row(index) + 1, &numbers[index, 0], 8 * numbers.shape[1])

    cdef Factor like(self, uint64_t mask, int64_t size):
        """With room for so many rows, which are not filled in."""
        cdef Factor other = Factor.__new__(Factor)
        other.budget, other.block, other.mask = self.budget, Block(self.budget), mask
        other.size, other.words, other.slopes = size, self.words, self.slopes
        other.block.resize(8 * size * self.words)
        return other

    cdef inline uint64_t *row(self, int64_t index) noexcept nogil:
        return <uint64_t *>self.block.data + index * self.words

    def rows(self):
        """The numbers of each state."""
        return {self.row(index)[0]: [numbers_of(self.row(index))[n] for n in range(self.words - 1)]
                for index in range(self.size)}

    def join(self, Factor other not None, uint64_t mask, int cores):
        """The product of two tables, summed over the signals that are not in the mask."""
        cdef Joining joining = Joining(self, other, mask)
        joining.work(cores)
        cdef Half first = joining.halves[0], second = joining.halves[1]
        first.found.block.resize(8 * (first.found.size + second.found.size) * self.words)
        memcpy(first.found.row(first.found.size), second.found.row(0), 8 * second.found.size * self.words)
        first.found.size += second.found.size
        return first.found

    def reverse(self, Factor other not None, Factor effects not None, int cores):
        """Given some sum's derivative by each row of their join, those by each of their own rows."""
        if not effects.words == self.words == 2:
            raise ValueError("the reverse is for one point")
        cdef Joining joining = Joining(self, other, effects.mask, effects)
        joining.work(cores)
        cdef Half first = joining.halves[0], second = joining.halves[1]
        cdef int64_t index
        for index in range(first.found.size):
            numbers_of(first.found.row(index))[0] += numbers_of(second.found.row(index))[0]
        # The larger table's own rows have become its derivatives.
        return (joining.large, first.found) if joining.large is self else (first.found, joining.large)

    cdef int sort(self, uint64_t mask, int bits, int64_t *starts) except -1:
        """Put the rows in buckets by a hash of their states of these signals."""
        starts[1 << bits] = self.size
        if not bits:
            return 0
        cdef Factor target = self.like(self.mask, self.size)
        cdef int64_t index, bucket, total = 0, words = self.words
        cdef const uint64_t *row
        with nogil:
            for index in range(self.size):
                starts[key_hash(self.row(index)[0] & mask) >> (64 - bits)] += 1
            for bucket in range(1 << bits):
                total += starts[bucket]
                starts[bucket] = total
            for index in range(self.size - 1, -1, -1):
                row = self.row(index)
                bucket = key_hash(row[0] & mask) >> (64 - bits)
                starts[bucket] -= 1
                copy_row(target.row(starts[bucket]), row, words)
                keep_beating(self.budget, index + 1)
        self.block = target.block
        return 0


@cython.final
cdef class Joining:
    """One join. With `effects` it is the reverse, which uses up the larger table."""

    cdef Factor large, small, effects
    cdef Scratch scratch
    cdef list halves
    cdef uint64_t mask, shared
    cdef Run *runs
    cdef int64_t *starts  # of each bucket, in `large`
    cdef int64_t *effect_starts
    cdef int shift

    def __cinit__(self, Factor one not None, Factor other not None, uint64_t mask, Factor effects=None):
        if (one.words, one.slopes) != (other.words, other.slopes) or mask & ~(one.mask | other.mask):
            raise ValueError("the tables do not fit together")
        self.large, self.small = (other, one) if one.size < other.size else (one, other)
        self.mask, self.shared, self.effects = mask, one.mask & other.mask, effects
        self.scratch = Scratch(one.budget)
        self.group_small()
        cdef int bits = 0
        while ROWS_PER_BUCKET << bits < self.large.size and bits < MAX_BUCKET_BITS:
            bits += 1
        self.starts = <int64_t *>self.scratch.take(2 * ((1 << bits) + 1), sizeof(int64_t))
        self.effect_starts = self.starts + (1 << bits) + 1
        self.large.sort(mask & self.large.mask, bits, self.starts)
        if effects is not None:
            effects.sort(mask & self.large.mask, bits, self.effect_starts)
        middle = (1 << bits) - (1 << bits) // 2
        self.halves = [Half(self, 0, middle), Half(self, middle, 1 << bits)]

    cdef int group_small(self) except -1:
        """Make the rows that agree on the shared signals adjacent, and index those runs."""
        cdef Factor table = self.small, target = table.like(table.mask, table.size)
        cdef int64_t index, total = 0
        cdef int bits = 1, width = bin(self.shared).count("1")
        cdef Run *run
        if table.size > MAX_NODES:
            raise MemoryError
        while 1LL << bits < 2 * table.size and bits <= width:
            bits += 1
        self.runs, self.shift = <Run *>self.scratch.take(1LL << bits, sizeof(Run)), 64 - bits
        with nogil:
            for index in range(table.size):
                self.expect(table.row(min(index + 16, table.size - 1))[0])
                run = self.find(table.row(index)[0])
                run.key = table.row(index)[0] & self.shared | OCCUPIED
                run.end += 1
                spend(table.budget, 1)
            for index in range(1LL << bits):
                run = self.runs + index
                run.start, total = total, total + run.end
                run.end = run.start
            for index in range(table.size):
                self.expect(table.row(min(index + 16, table.size - 1))[0])
                run = self.find(table.row(index)[0])
                copy_row(target.row(run.end), table.row(index), table.words)
                run.end += 1
                spend(table.budget, 1)
        table.block = target.block
        return 0

    cdef inline void expect(self, uint64_t state) noexcept nogil:
        prefetch(self.runs + (key_hash(state & self.shared) >> self.shift))

    cdef inline Run *find(self, uint64_t state) noexcept nogil:
        """The run that agrees with this state, or else an empty one."""
        cdef uint64_t key = state & self.shared, slot = key_hash(key) >> self.shift
        while self.runs[slot].key and self.runs[slot].key != key | OCCUPIED:
            slot = (slot + 1) & (~0ULL >> self.shift)
        return self.runs + slot

    cdef int work(self, int cores) except -1:
        cdef Half first = self.halves[0], second = self.halves[1]
        try:
            while first.bucket < first.end or second.bucket < second.end:
                side_by_side(first.advance, second.advance, cores > 1 and self.large.size >= LEAST_SHARED)
                spend(self.large.budget, first.steps + second.steps)
        finally:
            first.joining = second.joining = None
        return 0


@cython.final
cdef class Half:
    """Works through half of a join's buckets."""

    cdef Joining joining
    cdef Factor found  # its rows of the result; in reverse, its share of the smaller table's derivatives
    cdef Block slot_block
    cdef uint32_t *slots  # 1 more than the number of a row of the result, counted from `first`
    cdef int64_t bucket, end, position, first, steps
    cdef int bits

    def __cinit__(self, Joining joining not None, int64_t bucket, int64_t end):
        self.joining, self.bucket, self.end, self.position, self.bits = joining, bucket, end, -1, 4
        self.slot_block = Block(joining.large.budget)
        cdef Factor small = joining.small
        cdef int64_t index
        if joining.effects is None:
            self.found = small.like(joining.mask, 0)
            return
        self.found = small.like(small.mask, small.size)
        memset(self.found.row(0), 0, 8 * small.size * small.words)
        for index in range(small.size):
            self.found.row(index)[0] = small.row(index)[0]

    def advance(self):
        """Do one round's work."""
        cdef Joining joining = self.joining
        cdef Factor result = self.found if joining.effects is None else joining.effects
        cdef bint is_forward = joining.effects is None
        cdef int64_t rows
        self.steps = 0
        with nogil:
            while self.bucket < self.end and self.steps < STEPS_PER_ROUND:
                if self.position < 0:
                    self.position = joining.starts[self.bucket]
                    self.first = result.size if is_forward else joining.effect_starts[self.bucket]
                    rows = 0 if is_forward else joining.effect_starts[self.bucket + 1] - self.first
                    self.index(result, rows)
                if result.words == 2:  # a constant width lets the compiler drop the loops over it
                    self.walk(joining, joining.large, joining.small, result, is_forward, 2)
                else:
                    self.walk(joining, joining.large, joining.small, result, is_forward, result.words)
                if self.position == joining.starts[self.bucket + 1]:
                    self.bucket, self.position = self.bucket + 1, -1

    cdef int index(self, Factor result, int64_t rows) except -1 nogil:
        """Start afresh, with so many rows from `first` on."""
        if rows > MAX_NODES:
            raise MemoryError
        while 1LL << self.bits <= 3 * rows:
            self.bits += 1
        self.slots = <uint32_t *>self.slot_block.fit(sizeof(uint32_t) << self.bits)
        memset(self.slots, 0, sizeof(uint32_t) << self.bits)
        cdef int64_t row
        for row in range(rows):
            self.slot(result, result.row(self.first + row)[0], result.words)[0] = row + 1
        return 0

    cdef inline uint32_t *slot(self, Factor result, uint64_t state, const int64_t words) noexcept nogil:
        """The one that leads to this state, or else the empty one where it belongs."""
        cdef uint64_t slot = (state * 0x9E3779B97F4A7C15ULL ^ state >> 32) * 0xC2B2AE3D27D4EB4FULL >> (64 - self.bits)
        cdef const uint64_t *rows = <uint64_t *>result.block.data + (self.first - 1) * words
        while self.slots[slot] and rows[self.slots[slot] * words] != state:
            slot = (slot + 1) & ((1ULL << self.bits) - 1)
        return self.slots + slot

    cdef inline int walk(self, Joining joining, Factor large, Factor small, Factor result,
                         bint is_forward, const int64_t words) except -1 nogil:
        """Join the bucket's rows with their matches, until the bucket or the round ends."""
        cdef int64_t end = joining.starts[self.bucket + 1], place, n, rows
        cdef uint64_t *row
        cdef const uint64_t *match
        cdef uint64_t state
        cdef uint32_t *slot
        cdef Run run
        cdef double *a
        cdef double *b
        cdef double *c
        cdef double total
        while self.position < end and self.steps < STEPS_PER_ROUND:
            row = <uint64_t *>large.block.data + self.position * words
            if self.position + 16 < end:
                joining.expect(row[16 * words])
                if small.size >= LEAST_SHARED:
                    prefetch(small.row(joining.find(row[8 * words]).start))
            run, a, total = joining.find(row[0])[0], numbers_of(row), 0
            self.position += 1
            self.steps += 1 + run.end - run.start
            for place in range(run.start, run.end):
                match = <uint64_t *>small.block.data + place * words
                state, b = (row[0] | match[0]) & joining.mask, numbers_of(match)
                slot = self.slot(result, state, words)
                if not is_forward:
                    if slot[0]:
                        c = numbers_of(result.row(self.first + slot[0] - 1))
                        total += c[0] * b[0]
                        numbers_of(self.found.row(place))[0] += c[0] * a[0]
                    continue
                if not slot[0]:
                    result.block.fit(8 * (result.size + 1) * words)
                    memset(result.row(result.size), 0, 8 * words)
                    result.row(result.size)[0] = state
                    result.size += 1
                    rows = slot[0] = result.size - self.first
                    if 2 * rows > 1LL << self.bits:
                        self.index(result, rows)
                    c = numbers_of(result.row(result.size - 1))
                else:
                    c = numbers_of(result.row(self.first + slot[0] - 1))
                if words > 2 and large.slopes:
                    for n in range(0, words - 1, 3):
                        c[n] += a[n] * b[n]
                        c[n + 1] += a[n + 1] * b[n] + a[n] * b[n + 1]
                        c[n + 2] += a[n + 2] * b[n] + a[n] * b[n + 2]
                else:
                    for n in range(words - 1):
                        c[n] += a[n] * b[n]
            if not is_forward:
                a[0] = total
        return 0
