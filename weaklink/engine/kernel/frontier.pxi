# A network's BDD by frontier search (Hardy, Lucet and Limnios, 2007; Kawahara et al., 2017):
# top down, a level at a time, with a node for each distinct state; then reduced from the bottom.

cdef enum:
    STATE_BATCH = 128  # states whose lookups are started together, so that they wait for memory together
    BYTES_PER_STATE = 20  # that a state holds until the end: its two branches, and its node


cdef inline uint64_t state_hash(const uint64_t *state, int64_t words) noexcept nogil:
    cdef uint64_t mixed = 0
    cdef int64_t word
    for word in range(words):
        mixed = (mixed ^ state[word]) * 0x9E3779B97F4A7C15ULL
        mixed ^= mixed >> 29
    return mixed * 0xD6E8FEB86659FD93ULL


@cython.final
cdef class Index:
    """Open addressing for the items of one level, with part of the hash beside each number."""

    cdef Block block
    cdef uint32_t *slots
    cdef uint32_t bits, mask

    def __cinit__(self, Budget budget not None):
        self.block = Block(budget)

    cdef int clear(self, int64_t room) except -1:
        self.bits = 4
        while 1LL << self.bits < room:
            self.bits += 1
        if self.bits > 30:
            self.block.budget.charge(INT64_MAX // 2)
        self.mask = (1U << self.bits) - 1
        self.slots = <uint32_t *>self.block.fit(sizeof(uint32_t) << self.bits)
        return wipe(self.block.budget, self.slots, sizeof(uint32_t) << self.bits)

    cdef inline uint32_t home(self, uint32_t code) noexcept nogil:
        return code >> (32 - self.bits)


cdef class Frontier:
    """`levels` has (leaf, width, moves) for each variable, from the top.

    A leaf is twice a variable, plus 1 if it has failed when that is false. `needs` is 0 for an
    undirected network; for a directed one, OverflowError says that it is too few.
    """

    cdef Budget budget
    cdef list levels, branches
    cdef Scratch scratch
    cdef Block states, next_states, move_block
    cdef Index index
    cdef Move *moves
    cdef uint64_t *batch
    cdef uint32_t *waiting
    cdef Rows rows
    cdef uint8_t outcomes[2 * STATE_BATCH]
    cdef int32_t leaving[MAX_SLOTS]
    cdef int64_t slots, needs, plain_words, words, count, move_count, level

    def __init__(self, list levels, int64_t slots, int64_t needs, bint has_flags,
                 Budget budget not None):
        if not (levels and 0 < slots <= (MAX_DIRECTED_SLOTS if needs else MAX_SLOTS) and needs >= 0):
            raise ValueError("there are no levels, or too many slots")
        self.levels, self.slots, self.needs, self.budget = levels, slots, needs, budget
        if needs:
            lay_out_rows(&self.rows, slots)
        self.plain_words = self.rows.words + (needs + 2) // 2 if needs else (slots + 7) // 8
        self.words = self.plain_words + has_flags
        self.scratch, self.index, self.branches = Scratch(budget), Index(budget), []
        self.batch = <uint64_t *>self.scratch.take(2 * STATE_BATCH * self.words, sizeof(uint64_t))
        self.waiting = <uint32_t *>self.scratch.take(needs + 2 * self.words, sizeof(uint32_t))
        self.states, self.next_states, self.move_block = Block(budget), Block(budget), Block(budget)

    def write(self, Writer writer not None):
        """Search, add the diagram to the writer as one module, and return its edge."""
        self.states.zeros(self.words * sizeof(uint64_t))
        self.count = 1
        for self.level in range(len(self.levels)):
            self.load(self.levels[self.level][2])
            self.expand()
            self.look_ahead()
        if self.count:
            raise ValueError("the last level leaves the network undecided")
        self.states = self.next_states = None
        return self.reduce(writer)

    cdef int load(self, moves) except -1:
        cdef Move *move
        self.move_count = len(moves)
        move = self.moves = <Move *>self.move_block.fit((self.move_count + 1) * sizeof(Move))
        for given in moves:
            (move.kind, move.a, move.b, move.own, move.is_late, move.is_fed, move.flags, move.ins,
             move.outs) = given
            if not (0 <= move.a < self.slots and 0 <= move.b < (3 if move.kind == ENTER else self.slots)
                    and (self.words > self.plain_words or not move.flags)):
                raise ValueError("a move is outside the state")
            move += 1
        return 0

    cdef int look_ahead(self) except -1:
        """Stop early if the levels that are at least this wide cannot fit twice over."""
        cdef int64_t later = self.level + 1, last = len(self.levels)
        if self.count * (last - later) * BYTES_PER_STATE < 2 * self.budget.limit:
            return 0
        while later < last and self.levels[later][1] >= self.levels[self.level][1]:
            later += 1
        cdef int64_t needed = self.count * (later - self.level) * BYTES_PER_STATE
        return self.budget.charge(needed) if needed > 2 * self.budget.limit else 0

    cdef int expand(self) except -1:
        """Find both branches of every state. A branch is FALSE, TRUE, or OPEN plus a state."""
        cdef Block branch_block = Block(self.budget)
        cdef uint32_t *branches = <uint32_t *>branch_block.resize(2 * self.count * sizeof(uint32_t))
        cdef int64_t words = self.words, first = 0, size, item, word, found = 0
        cdef uint64_t *known
        cdef uint64_t *state
        cdef uint32_t codes[2 * STATE_BATCH]
        cdef uint32_t slot, entry, tag, differs
        cdef int32_t leaving[MAX_SLOTS]
        cdef Index index = self.index
        self.branches.append(branch_block)
        index.clear(3 * self.count)
        memcpy(leaving, self.leaving, sizeof(leaving))
        with nogil:
            while first < self.count:
                size = 2 * min(<int64_t>STATE_BATCH, self.count - first)
                state = <uint64_t *>self.states.data + first * words
                for item in range(size):
                    for word in range(words):
                        self.batch[item * words + word] = state[(item >> 1) * words + word]
                memcpy(self.leaving, leaving, sizeof(leaving))
                self.play(size)
                known = <uint64_t *>self.next_states.fit((found + size) * words * sizeof(uint64_t))
                for item in range(size):
                    codes[item] = state_hash(self.batch + item * words, words) >> 32
                    prefetch(index.slots + index.home(codes[item]))
                for item in range(size):
                    entry = index.slots[index.home(codes[item])] ^ (codes[item] << index.bits)
                    prefetch(known + (entry - 1 if 0 < entry <= index.mask else 0) * words)
                for item in range(size):
                    if self.outcomes[item] != OPEN:
                        branches[2 * first + item] = self.outcomes[item]
                        continue
                    state = self.batch + item * words
                    slot, tag = index.home(codes[item]), codes[item] << index.bits
                    while index.slots[slot]:
                        entry = index.slots[slot] ^ tag
                        if entry <= index.mask:
                            differs = 0
                            for word in range(words):
                                differs |= known[(entry - 1) * words + word] != state[word]
                            if not differs:
                                break
                        slot = (slot + 1) & index.mask
                    else:
                        for word in range(words):
                            known[found * words + word] = state[word]
                        found += 1
                        entry = found
                        index.slots[slot] = tag | entry
                    branches[2 * first + item] = OPEN + entry - 1
                first += STATE_BATCH
                spend(self.budget, size)
        self.states, self.next_states, self.count = self.next_states, self.states, found
        return 0

    cdef int play(self, int64_t size) except -1 nogil:
        """Make the level's moves on a batch, whose odd items have its variable failed."""
        cdef int64_t item, words = self.words, plain = self.plain_words
        cdef const Move *move = self.moves
        cdef uint8_t *outcomes = self.outcomes
        cdef uint64_t *state
        cdef uint64_t entering
        memset(outcomes, OPEN, size)
        while move < self.moves + self.move_count:
            if move.kind == RAISE_FLAGS:
                for item in range(1, size, 2):
                    self.batch[item * words + plain] |= move.flags
            elif move.kind == DROP_FLAGS:
                for item in range(size):
                    self.batch[item * words + plain] &= ~move.flags
            elif self.needs:
                self.play_directed(move, size)
            elif move.kind == ENTER:
                self.leaving[move.a] = move.own
                entering = move.a + 1 | (HAS_TERMINAL if move.b != PLAIN else 0)
                for item in range(size):
                    self.batch[item * words + (move.a >> 3)] |= entering << 8 * (move.a & 7)
            elif move.kind == LINK:
                item = 0
                while item < size:
                    state = self.batch + item * words
                    if outcomes[item] == OPEN and not (move.flags and state[plain] & move.flags):
                        outcomes[item] = join_parts(state, plain, move, self.leaving)
                    item += 1 + move.own
            else:
                for item in range(size):
                    if outcomes[item] == OPEN:
                        outcomes[item] = leave_part(self.batch + item * words, move.a)
            move += 1
        return 0

    cdef int play_directed(self, const Move *given, int64_t size) except -1 nogil:
        cdef Move move = given[0]  # copies, which the compiler knows that no state overlaps
        cdef Rows rows = self.rows
        cdef int64_t item, word, words = self.words, plain = self.plain_words, needs = self.needs
        cdef uint64_t *state
        cdef bint works
        # Copied, because C does not let words be read as sets.
        cdef uint32_t *sets = self.waiting + needs
        if move.kind == LEAVE or move.kind == ENTER and move.b == PLAIN:
            return 0
        for item in range(size):
            if self.outcomes[item] != OPEN:
                continue
            state = self.batch + item * words
            for word in range(plain - rows.words):
                sets[2 * word] = <uint32_t>state[rows.words + word]
                sets[2 * word + 1] = state[rows.words + word] >> 32
            if move.kind == LINK:
                works = not (move.own & item or move.flags and state[plain] & move.flags)
                self.outcomes[item] = follow_arc(state, &rows, sets, needs, &move, works,
                                                 self.waiting)
            elif move.b == SOURCE:
                sets[0] |= 1U << move.a
            else:
                add_need(sets + 1, needs, 1U << move.a)
            for word in range(plain - rows.words):
                state[rows.words + word] = sets[2 * word] | <uint64_t>sets[2 * word + 1] << 32
        return 0

    cdef int32_t reduce(self, Writer writer) except -1:
        """Merge the states that have the same future, and skip those that the variable leaves be."""
        cdef Block branch_block, edge_block = Block(self.budget), below_block = Block(self.budget)
        cdef Index index = self.index
        cdef uint32_t *branches
        cdef uint32_t *edges = NULL
        cdef uint32_t *below = <uint32_t *>below_block.resize(OPEN * sizeof(uint32_t))
        cdef uint32_t codes[STATE_BATCH]
        cdef Node nodes[STATE_BATCH]
        cdef Node *written
        cdef int64_t count, first, item, size, base, leaf
        cdef uint32_t slot, entry, tag
        below[FALSE], below[TRUE] = FALSE, TRUE
        while self.branches:
            branch_block = self.branches.pop()
            leaf = self.levels[len(self.branches)][0]
            if not 0 <= leaf >> 1 < writer.components + writer.size:
                raise ValueError("a leaf is not a variable")
            branches, count = <uint32_t *>branch_block.data, branch_block.size // 8
            edges = <uint32_t *>edge_block.fit((OPEN + count) * sizeof(uint32_t))
            edges[FALSE], edges[TRUE] = FALSE, TRUE
            index.clear(count + count // 2 + 1)
            writer.reserve(count)
            base, first = writer.size - 1, 0
            written = writer.nodes + base
            with nogil:
                while first < count:
                    size = min(<int64_t>STATE_BATCH, count - first)
                    for item in range(size):
                        nodes[item] = Node(leaf >> 1, below[branches[2 * (first + item) + (leaf & 1)]],
                                           below[branches[2 * (first + item) + 1 - (leaf & 1)]])
                        codes[item] = scramble(nodes[item].low, nodes[item].high) >> 32
                        prefetch(index.slots + index.home(codes[item]))
                    for item in range(size):
                        if nodes[item].low == nodes[item].high:
                            edges[OPEN + first + item] = nodes[item].low
                            continue
                        slot, tag = index.home(codes[item]), codes[item] << index.bits
                        while index.slots[slot]:
                            entry = index.slots[slot] ^ tag
                            if (entry <= index.mask and written[entry].low == nodes[item].low
                                    and written[entry].high == nodes[item].high):
                                break
                            slot = (slot + 1) & index.mask
                        else:
                            entry = writer.size - base
                            written[entry] = nodes[item]
                            writer.size += 1
                            index.slots[slot] = tag | entry
                        edges[OPEN + first + item] = 2 * (base + entry)
                    first += STATE_BATCH
                    spend(self.budget, size)
            edge_block, below_block, below = below_block, edge_block, edges
        return edges[OPEN]
