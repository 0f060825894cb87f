# Sparse tables of probabilities over the states of some signals: their join, and its reverse.
#
# A signal has the same bit in every table that it is in, so a state is projected by a mask. The
# larger table of a join is first sorted into buckets that lead to different states of the result.
# Each bucket is then summed in a table that fits the processor's cache, and two threads can share
# the buckets. The work is split in the same way on any number of cores, so the sums are the same.

cdef enum:
    ROWS_PER_BUCKET = 4096
    MAX_BUCKET_BITS = 11
    SLOTS_PER_ROW = 4  # in a fuller table, the processor often guesses wrong where a search ends
    STEPS_PER_ROUND = 1 << 22  # of one half, between two beats
    LEAST_SHARED = 1 << 15  # rows: a smaller join is not worth a thread

cdef struct Run:
    # The rows of a table that agree on the signals which it shares with another.
    uint64_t key
    uint32_t start
    uint32_t end

cdef struct RowIndex:
    # Finds the rows of a bucket of the result by their states. A slot holds a row's number, from 1.
    uint32_t *slots
    uint64_t *rows
    int bits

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
        cdef Joining joining = Joining(self, other, mask, cores)
        joining.work(cores)
        cdef Factor whole = (<Half>joining.halves[0]).found, rest = (<Half>joining.halves[1]).found
        cdef int64_t end = whole.size, middle = rest.size // 2
        whole.block.resize(8 * (end + rest.size) * self.words)
        whole.size += rest.size
        side_by_side(partial(whole.copy_rows, end, rest, 0, middle),
                     partial(whole.copy_rows, end + middle, rest, middle, rest.size), is_shared(rest, cores))
        return whole

    def reverse(self, Factor other not None, Factor effects not None, int cores):
        """Given some sum's derivative by each row of their join, those by each of their own rows."""
        if not effects.words == self.words == 2:
            raise ValueError("the reverse is for one point")
        cdef Joining joining = Joining(self, other, effects.mask, cores, effects)
        joining.work(cores)
        cdef Half first = joining.halves[0], second = joining.halves[1]
        cdef int64_t index
        for index in range(first.found.size):
            numbers_of(first.found.row(index))[0] += numbers_of(second.found.row(index))[0]
        # The larger table's own rows have become its derivatives.
        return (joining.large, first.found) if joining.large is self else (first.found, joining.large)

    cdef int sort(self, uint64_t mask, int bits, int64_t *starts, int cores) except -1:
        """Put the rows in buckets by a hash of their states of these signals."""
        starts[1 << bits] = self.size
        if not bits:
            return 0
        cdef Factor target = self.like(self.mask, self.size)
        cdef Sorting first = Sorting(self, target, mask, bits, 0, self.size // 2)
        cdef Sorting second = Sorting(self, target, mask, bits, self.size // 2, self.size)
        cdef int64_t bucket, total = 0
        side_by_side(first.count, second.count, is_shared(self, cores))
        for bucket in range(1 << bits):
            starts[bucket] = total
            first.places[bucket], total = total, total + first.places[bucket]
            second.places[bucket], total = total, total + second.places[bucket]
        self.budget.pulse()
        side_by_side(first.move, second.move, is_shared(self, cores))
        self.block = target.block
        return 0

    def copy_rows(self, int64_t place, Factor source not None, int64_t start, int64_t end):
        if not (0 <= start <= end <= source.size and 0 <= place <= self.size - (end - start)
                and self.words == source.words):
            raise ValueError("the rows do not fit")
        with nogil:
            memcpy(self.row(place), source.row(start), 8 * (end - start) * self.words)


cdef inline bint is_shared(Factor table, int cores) noexcept:
    return cores > 1 and table.size >= LEAST_SHARED


@cython.final
cdef class Sorting:
    """Sorts half of a table's rows. `places` are by bucket: a count, and then where its next row goes."""

    cdef Factor source, target
    cdef Block block
    cdef uint64_t mask
    cdef int shift
    cdef int64_t start, end
    cdef int64_t *places

    def __cinit__(self, Factor source not None, Factor target not None, uint64_t mask, int bits,
                  int64_t start, int64_t end):
        self.source, self.target, self.mask, self.shift = source, target, mask, 64 - bits
        self.start, self.end, self.block = start, end, Block(source.budget)
        self.places = <int64_t *>self.block.zeros(sizeof(int64_t) << bits)

    def count(self):
        cdef int64_t index
        with nogil:
            for index in range(self.start, self.end):
                self.places[key_hash(self.source.row(index)[0] & self.mask) >> self.shift] += 1

    def move(self):
        cdef int64_t index, words = self.source.words
        cdef const uint64_t *row
        cdef int64_t *place
        with nogil:
            for index in range(self.start, self.end):
                row = self.source.row(index)
                place = self.places + (key_hash(row[0] & self.mask) >> self.shift)
                copy_row(self.target.row(place[0]), row, words)
                prefetch(self.target.row(place[0]) + 16)
                place[0] += 1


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

    def __cinit__(self, Factor one not None, Factor other not None, uint64_t mask, int cores,
                  Factor effects=None):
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
        self.large.sort(mask & self.large.mask, bits, self.starts, cores)
        if effects is not None:
            effects.sort(mask & self.large.mask, bits, self.effect_starts, cores)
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
        while (1LL << bits < max(2 * table.size, min(16 * table.size, <int64_t>LEAST_SHARED))
               and bits <= width + 2):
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
                side_by_side(first.advance, second.advance, is_shared(self.large, cores))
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
    cdef uint32_t *slots  # for the rows of the result from `first` on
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
        while 1LL << self.bits <= SLOTS_PER_ROW * (rows + rows // 2):
            self.bits += 1
        self.slots = <uint32_t *>self.slot_block.fit(sizeof(uint32_t) << self.bits)
        memset(self.slots, 0, sizeof(uint32_t) << self.bits)
        cdef RowIndex index = self.rows_of(result)
        cdef int64_t row
        for row in range(rows):
            slot_of(index, result.row(self.first + row)[0], result.words)[0] = row + 1
        return 0

    cdef inline RowIndex rows_of(self, Factor result) noexcept nogil:
        return RowIndex(self.slots, result.row(self.first - 1), self.bits)

    cdef inline int walk(self, Joining joining, Factor large, Factor small, Factor result,
                         bint is_forward, const int64_t words) except -1 nogil:
        """Join the bucket's rows with their matches, until the bucket or the round ends.

        The counters are local while it runs, as the two halves' own may share a line of the cache.
        """
        cdef int64_t position = self.position, end = joining.starts[self.bucket + 1], steps = self.steps
        cdef int64_t place, n, rows = result.size - self.first, room = rows
        cdef RowIndex index = self.rows_of(result)
        cdef uint64_t *large_rows = <uint64_t *>large.block.data
        cdef const uint64_t *small_rows = <uint64_t *>small.block.data
        cdef uint64_t *row
        cdef const uint64_t *match
        cdef uint64_t state, mask = joining.mask
        cdef uint32_t *slot
        cdef bint looks_ahead = small.size >= LEAST_SHARED
        cdef Run run
        cdef double *a
        cdef double *b
        cdef double *c
        cdef double total
        while position < end and steps < STEPS_PER_ROUND:
            row = large_rows + position * words
            if looks_ahead and position + 16 < end:
                joining.expect(row[16 * words])
                prefetch(small_rows + joining.find(row[8 * words]).start * words)
            run, a, total = joining.find(row[0])[0], numbers_of(row), 0
            position += 1
            steps += 1 + run.end - run.start
            for place in range(run.start, run.end):
                match = small_rows + place * words
                state, b = (row[0] | match[0]) & mask, numbers_of(match)
                if is_forward and rows == room:
                    room = self.make_room(result, rows)
                    index = self.rows_of(result)
                slot = slot_of(index, state, words)
                if not is_forward:
                    if slot[0]:
                        c = numbers_of(index.rows + slot[0] * words)
                        total += c[0] * b[0]
                        numbers_of(self.found.row(place))[0] += c[0] * a[0]
                    continue
                if not slot[0]:
                    rows += 1
                    slot[0] = rows
                    memset(index.rows + rows * words, 0, 8 * words)
                    index.rows[rows * words] = state
                c = numbers_of(index.rows + slot[0] * words)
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
        self.position, self.steps = position, steps
        if is_forward:
            result.size = self.first + rows
        return 0

    cdef int64_t make_room(self, Factor result, int64_t rows) except -1 nogil:
        """For more rows in the bucket's part of the result than it has. Gives how many it can hold."""
        if SLOTS_PER_ROW * rows >= 1LL << self.bits:
            self.index(result, rows)
        cdef int64_t room = min((1LL << self.bits) // SLOTS_PER_ROW, rows + ROWS_PER_BUCKET)
        result.block.fit(8 * (self.first + room) * result.words)
        return room


cdef inline uint32_t *slot_of(RowIndex index, uint64_t state, const int64_t words) noexcept nogil:
    """The one that leads to this state, or else the empty one where it belongs."""
    cdef uint64_t slot = (state * 0x9E3779B97F4A7C15ULL ^ state >> 32) * 0xC2B2AE3D27D4EB4FULL >> (64 - index.bits)
    while index.slots[slot] and index.rows[index.slots[slot] * words] != state:
        slot = (slot + 1) & ((1ULL << index.bits) - 1)
    return index.slots + slot
