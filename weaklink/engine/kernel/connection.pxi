# What a network's past means for its future: the state of the vertices on the frontier, and the
# moves that change it. A state is a few words, and equal states have equal words.
#
# Each vertex on the frontier has a slot. If there are flags, the last word holds them: a flag is a
# failure that has happened and takes out links that are yet to come.

cdef enum:
    ENTER, LINK, LEAVE, RAISE_FLAGS, DROP_FLAGS  # engine/network/program.py has the same codes

cdef enum:
    OPEN = 2  # an outcome that is neither FALSE (connected) nor TRUE (cut) yet

cdef enum:
    PLAIN, TERMINAL, SOURCE

cdef enum:
    MAX_SLOTS = 63
    HAS_TERMINAL = 0x40

cdef struct Move:
    int32_t kind
    int32_t a       # a slot
    int32_t b       # LINK: the other slot. ENTER: PLAIN, TERMINAL or SOURCE
    int32_t own     # LINK: it fails with the level's variable. ENTER: when the vertex will leave
    bint is_late    # every terminal has entered, but perhaps for the source of a directed network
    bint is_fed     # the source has entered
    uint64_t flags
    uint32_t ins    # the slots with links still to come in, and to go out
    uint32_t outs

cdef uint64_t ONES = 0x0101010101010101ULL, LOWS = 0x7F7F7F7F7F7F7F7FULL


# Undirected: a byte for each slot names its connected part, and whether that holds a terminal. A
# part goes by the slot of its member that leaves last, so a vertex that leaves renames nothing.

cdef inline uint64_t part_of(const uint64_t *state, int32_t slot) noexcept nogil:
    return state[slot >> 3] >> 8 * (slot & 7) & 0xFF


cdef inline uint64_t bytes_equal(uint64_t word, uint64_t part) noexcept nogil:
    """1 in each byte that is this part, and 0 in the others."""
    return ~((word ^ part * ONES) + LOWS) >> 7 & ONES


cdef inline uint8_t join_parts(uint64_t *state, int64_t words, const Move *move,
                               const int32_t *leaving) noexcept nogil:
    cdef uint64_t a = part_of(state, move.a), b = part_of(state, move.b), joined, in_a, in_b
    cdef uint64_t others = 0
    cdef int64_t word
    if a == b:
        return OPEN
    joined = a if leaving[(a & MAX_SLOTS) - 1] > leaving[(b & MAX_SLOTS) - 1] else b
    joined |= (a | b) & HAS_TERMINAL
    for word in range(words):
        in_a, in_b = bytes_equal(state[word], a), bytes_equal(state[word], b)
        others |= state[word] >> 6 & ONES & ~(in_a | in_b)
        state[word] ^= in_a * (a ^ joined) | in_b * (b ^ joined)
    return FALSE if move.is_late and a & b & HAS_TERMINAL and not others else OPEN


cdef inline uint8_t leave_part(uint64_t *state, int32_t slot) noexcept nogil:
    cdef uint64_t part = part_of(state, slot)
    state[slot >> 3] ^= part << 8 * (slot & 7)
    return TRUE if part == <uint64_t>(slot + 1 | HAS_TERMINAL) else OPEN


# Directed: sets of slots. First, for each slot, a row of those that it reaches, with as many rows
# in a word as fit. Then, in half a word each, those that the source reaches; and the needs, one for
# each terminal that is waiting for any of a set to be reached. What can no longer matter is
# cleared, so that more states are equal.

cdef enum:
    MAX_DIRECTED_SLOTS = 32

cdef struct Rows:
    int32_t width     # of a row, which is the number of slots
    int32_t per_word
    int32_t words
    uint64_t full     # every bit of one row
    uint64_t ones     # the lowest bit of each row in a word
    uint64_t selves[MAX_DIRECTED_SLOTS]  # for each word, the bit of each row's own slot


cdef void lay_out_rows(Rows *rows, int32_t slots) noexcept:
    cdef int32_t slot
    memset(rows, 0, sizeof(Rows))
    rows.width, rows.per_word, rows.full = slots, min(64 // slots, slots), (1ULL << slots) - 1
    rows.words = (slots + rows.per_word - 1) // rows.per_word
    for slot in range(slots):
        rows.ones |= 1ULL << slot % rows.per_word * slots
        rows.selves[slot // rows.per_word] |= 1ULL << slot % rows.per_word * slots + slot


cdef inline uint64_t rows_of(const Rows *rows, int32_t word, uint64_t slots) noexcept nogil:
    """Every bit of those rows in a word that belong to these slots."""
    cdef uint64_t own = slots * rows.ones & rows.selves[word]
    return ((own + (rows.full >> 1) * rows.ones) >> rows.width - 1 & rows.ones) * rows.full


cdef inline uint32_t any_row(const Rows *rows, uint64_t word) noexcept nogil:
    """The union of a word's rows, no two of which have a slot in common."""
    return word * rows.ones >> (rows.per_word - 1) * rows.width & rows.full


cdef inline int add_need(uint32_t *needs, int64_t room, uint32_t need) except -1 nogil:
    """Keep the needs in falling order, with none that another implies."""
    cdef int64_t index, kept = 0
    cdef uint32_t other
    for index in range(room):
        if needs[index] and not needs[index] & ~need:
            return 0
    for index in range(room):
        other, needs[index] = needs[index], 0
        if need & ~other and other:
            needs[kept] = other
            kept += 1
    if kept == room:
        raise OverflowError
    while kept and needs[kept - 1] < need:
        needs[kept] = needs[kept - 1]
        kept -= 1
    needs[kept] = need
    return 0


cdef inline int follow_arc(uint64_t *state, const Rows *rows, uint32_t *sets, int64_t room,
                           const Move *move, bint works, uint32_t *waiting) except -1 nogil:
    """`state` has the rows, and `sets` the rest."""
    cdef uint32_t *needs = sets + 1
    cdef uint32_t head = 1U << move.b, before = 0, after = 0, gained = 0, need
    cdef uint32_t decisive = ~0U if move.is_late else 0  # to reach one of these meets every need
    cdef uint64_t leading
    cdef int64_t index, count = 0
    cdef int32_t word
    if works and not sets[0] & head:
        for word in range(rows.words):
            after |= any_row(rows, state[word] & rows_of(rows, word, head))
        after |= head
        if sets[0] >> move.a & 1:
            gained = after
        else:
            for word in range(rows.words):
                leading = (state[word] | rows.selves[word]) >> move.a & rows.ones
                before |= any_row(rows, leading * rows.full & rows.selves[word])
                state[word] |= leading * after
    cdef uint32_t reached = sets[0] | gained
    sets[0] = reached & move.outs
    for index in range(room):
        need, needs[index] = needs[index], 0
        if need and not need & gained:
            waiting[count] = (need | before if need & head else need) & move.ins
            count += 1
    for index in range(count):
        if not waiting[index]:
            return TRUE
        decisive &= waiting[index]
        if count == 1:
            needs[0] = waiting[0]
        else:
            add_need(needs, room, waiting[index])
    for word in range(rows.words):
        state[word] &= ((move.outs & ~reached) * rows.ones & ~rows.selves[word]
                        & rows_of(rows, word, move.ins & ~reached & ~decisive))
    if move.is_late and not count:
        return FALSE
    return TRUE if move.is_fed and not sets[0] else OPEN
