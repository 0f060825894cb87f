# Sparse tables of probabilities over the states of some signals, and their join.

cdef struct Cell:
    uint64_t key  # a bit for each signal of the scope, and OCCUPIED
    double value
    # These two are there only in a table with slopes.
    double slope
    double swing  # the slope as it would be if none of its terms cancelled

cdef struct Repacking:
    # Moves the bits of a key from one scope to another, a byte at a time.
    int32_t length
    uint64_t moved[8][256]

cdef struct Run:
    # The cells of one table that agree on the signals which it shares with another.
    uint64_t key
    uint32_t start
    uint32_t end

cdef struct Product:
    uint64_t key
    uint64_t code
    const Cell *first
    const Cell *second

cdef uint64_t OCCUPIED = 1ULL << MAX_SCOPE


cdef int plan_repacking(Repacking *repacking, tuple source, tuple target) except -1:
    cdef int32_t place, byte, bit
    cdef uint64_t moved
    repacking.length = (len(source) + 7) // 8
    for place, signal in enumerate(source):
        moved = 1ULL << <int>target.index(signal) if signal in target else 0
        bit = 1 << place % 8
        repacking.moved[place // 8][0] = 0
        for byte in range(bit):
            repacking.moved[place // 8][bit + byte] = repacking.moved[place // 8][byte] | moved
    return 0


cdef inline uint64_t repack(const Repacking *repacking, uint64_t key) noexcept nogil:
    cdef uint64_t packed = OCCUPIED
    cdef int32_t byte
    key ^= OCCUPIED
    for byte in range(repacking.length):
        packed |= repacking.moved[byte][key >> 8 * byte & 255]
    return packed


cdef inline uint64_t key_hash(uint64_t key) noexcept nogil:
    return scramble(key >> 32, <uint32_t>key)


@cython.final
cdef class Factor:
    """A number for each state of the signals in `scope` that can occur.

    Bit i of a state is the value of signal `scope[i]`. Each row is a state and its value, followed
    by its slope and swing if the table has `slopes`.
    """

    cdef Budget budget
    cdef Block block
    cdef readonly tuple scope
    cdef bint slopes
    cdef char *cells
    cdef int64_t size, stride
    cdef int bits  # while a join fills the table, it is open-addressed, with 2^bits cells
    cdef uint64_t salt

    def __init__(self, scope, rows, bint slopes, Budget budget not None):
        self.budget, self.block, self.scope = budget, Block(budget), tuple(scope)
        if not len(set(self.scope)) == len(self.scope) <= MAX_SCOPE:
            raise ValueError("the scope is too wide, or repeats a signal")
        self.slopes, self.stride = slopes, sizeof(Cell) if slopes else sizeof(Cell) // 2
        self.cells = <char *>self.block.resize(len(rows) * self.stride)
        cdef Cell *cell
        for row in rows:
            if row[0] >> len(self.scope):
                raise ValueError("a state has more bits than the scope")
            cell = self.cell(self.size)
            cell.key, cell.value = OCCUPIED | <uint64_t>row[0], row[1]
            if slopes:
                cell.slope, cell.swing = row[2], row[3]
            self.size += 1

    def rows(self):
        """Each state with its value, slope and swing."""
        cdef Cell *cell
        rows = []
        for index in range(self.size):
            cell = self.cell(index)
            slopes = (cell.slope, cell.swing) if self.slopes else (0.0, 0.0)
            rows.append((cell.key ^ OCCUPIED, cell.value, *slopes))
        return rows

    def join(self, Factor other not None, scope):
        """The product of two tables, summed over the signals that are not in `scope`."""
        if self.slopes != other.slopes or not {*scope} <= {*self.scope, *other.scope}:
            raise ValueError("the tables do not fit together")
        cdef Factor result = Factor(scope, (), self.slopes, self.budget)
        if self.size < other.size:
            result.fill(other, self)
        else:
            result.fill(self, other)
        return result

    cdef inline Cell *cell(self, int64_t index) noexcept nogil:
        return <Cell *>(self.cells + index * self.stride)

    cdef int fill(self, Factor large, Factor small) except -1:
        cdef tuple shared = tuple([signal for signal in small.scope if signal in large.scope])
        cdef Matches matches = Matches(small, shared, self.scope)
        cdef Repacking to_shared, to_result
        plan_repacking(&to_shared, large.scope, shared)
        plan_repacking(&to_result, large.scope, self.scope)
        # Cells that came in the order of their own hash would pile up at one end of the table.
        self.salt = key_hash(large.salt + 1)
        cdef int bits = 8
        while 1LL << bits < large.size and bits <= len(self.scope):
            bits += 1
        self.spread(bits)
        cdef Product products[BATCH]
        cdef uint64_t keys[BATCH]
        cdef const Run *run
        cdef const Cell *cell
        cdef const Cell *match
        cdef int64_t first = 0, count, index, place, waiting = 0
        cdef uint64_t key, code
        with nogil:
            while first < large.size:
                count = min(<int64_t>BATCH, large.size - first)
                for index in range(count):
                    keys[index] = repack(&to_shared, large.cell(first + index).key)
                    prefetch(matches.runs + (key_hash(keys[index]) >> matches.shift))
                for index in range(count):
                    cell, run = large.cell(first + index), matches.find(keys[index])
                    key = repack(&to_result, cell.key) if run.key else 0
                    for place in range(run.start, run.end):
                        match = <const Cell *>(matches.cells + place * self.stride)
                        code = key_hash((key | match.key) ^ self.salt)
                        products[waiting] = Product(key | match.key, code, cell, match)
                        prefetch(self.cell(code >> (64 - self.bits)))
                        waiting += 1
                        if waiting == BATCH:
                            self.add(products, waiting)
                            waiting = 0
                first += count
                spend(self.budget, count)
            self.add(products, waiting)
        return self.close_up()

    cdef inline Cell *place(self, uint64_t key, uint64_t code) noexcept nogil:
        """The cell that has this key, or else the empty one where it belongs."""
        cdef uint64_t slot = code >> (64 - self.bits)
        while self.cell(slot).key and self.cell(slot).key != key:
            slot = (slot + 1) & ((1ULL << self.bits) - 1)
        return self.cell(slot)

    cdef int add(self, const Product *products, int64_t count) except -1 nogil:
        cdef Cell *cell
        cdef const Cell *a
        cdef const Cell *b
        cdef int64_t index
        if self.size + count > 5LL << (self.bits - 3):
            with gil:
                self.spread(self.bits + 1)
        for index in range(count):
            a, b = products[index].first, products[index].second
            cell = self.place(products[index].key, products[index].code)
            self.size += not cell.key
            cell.key = products[index].key
            cell.value += a.value * b.value
            if self.slopes:
                cell.slope += a.slope * b.value + a.value * b.slope
                cell.swing += a.swing * b.value + a.value * b.swing
        return spend(self.budget, count)

    cdef int spread(self, int bits) except -1:
        """Move to a table of 2^bits cells."""
        cdef Block block = Block(self.budget)
        cdef char *old = self.cells
        cdef const Cell *cell
        cdef int64_t index, count = 1LL << self.bits if self.size else 0
        self.cells, self.bits = <char *>block.zeros(self.stride << bits), bits
        with nogil:
            for index in range(count):
                cell = <const Cell *>(old + index * self.stride)
                if cell.key:
                    copy_cell(self.place(cell.key, key_hash(cell.key ^ self.salt)), cell,
                              self.slopes)
                keep_beating(self.budget, index + 1)
        self.block = block
        return 0

    cdef int close_up(self) except -1:
        """Drop the empty cells."""
        cdef int64_t index, kept = 0
        with nogil:
            for index in range(1LL << self.bits):
                copy_cell(self.cell(kept), self.cell(index), self.slopes)
                kept += self.cell(index).key != 0
                keep_beating(self.budget, index + 1)
        self.cells = <char *>self.block.resize(kept * self.stride)
        return 0


cdef inline void copy_cell(Cell *target, const Cell *source, bint slopes) noexcept nogil:
    target.key, target.value = source.key, source.value
    if slopes:
        target.slope, target.swing = source.slope, source.swing


@cython.final
cdef class Matches:
    """A table's cells, grouped by their states of `shared`, with keys repacked for `scope`."""

    cdef Scratch scratch
    cdef Run *runs
    cdef char *cells
    cdef int shift

    def __cinit__(self, Factor table not None, tuple shared, tuple scope):
        cdef Repacking to_shared, to_result
        cdef int64_t index, total = 0
        cdef int bits = 1
        cdef uint64_t key
        cdef Run *run
        cdef Cell *cell
        if table.size > MAX_NODES:
            raise MemoryError
        plan_repacking(&to_shared, table.scope, shared)
        plan_repacking(&to_result, table.scope, scope)
        while 1LL << bits < 2 * table.size and bits <= len(shared):
            bits += 1
        self.scratch, self.shift = Scratch(table.budget), 64 - bits
        self.runs = <Run *>self.scratch.take(1LL << bits, sizeof(Run))
        self.cells = <char *>self.scratch.take(table.size, table.stride)
        with nogil:
            for index in range(table.size):
                key = repack(&to_shared, table.cell(index).key)
                run = self.find(key)
                run.key = key
                run.end += 1
                spend(table.budget, 1)
            for index in range(1LL << bits):
                run = self.runs + index
                run.start, total = total, total + run.end
                run.end = run.start
                keep_beating(table.budget, index + 1)
            for index in range(table.size):
                run = self.find(repack(&to_shared, table.cell(index).key))
                cell = <Cell *>(self.cells + run.end * table.stride)
                copy_cell(cell, table.cell(index), table.slopes)
                cell.key = repack(&to_result, cell.key)
                run.end += 1
                spend(table.budget, 1)

    cdef inline Run *find(self, uint64_t key) noexcept nogil:
        """The run with this key, or else an empty one."""
        cdef uint64_t slot = key_hash(key) >> self.shift
        while self.runs[slot].key and self.runs[slot].key != key:
            slot = (slot + 1) & (~0ULL >> self.shift)
        return self.runs + slot
