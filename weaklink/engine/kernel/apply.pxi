# AND and XOR of BDDs with complement edges, breadth first.
#
# The usual recursion waits for main memory twice a step. Going level by level, the addresses of a
# whole batch are known before any is needed, so the waits overlap.

cdef enum:
    PAUSED = -2  # the step allowance ran out; `resume` carries on
    BATCH = 64
    MEMO_BITS = 13  # small enough to stay in the processor's cache
    MEMO_PAIRS = 512

cdef struct Request:
    uint32_t a
    uint32_t b
    uint32_t place  # the branch that is waiting for the answer

cdef struct Batch:
    int32_t following  # 0 ends the list
    int32_t count
    Request requests[BATCH]

cdef struct Queue:
    int32_t batch  # the newest of a list
    int32_t count

cdef struct Layer:
    uint32_t level
    int32_t first  # its first pair


cdef inline int32_t settled(bint is_xor, uint32_t a, uint32_t b) noexcept nogil:
    """The result for a <= b if it takes no work, else -1."""
    if is_xor:
        return a ^ b if a <= TRUE or a ^ b <= 1 else -1
    if a == FALSE or a ^ b == 1:
        return FALSE
    return b if a == TRUE or a == b else -1


@cython.final
cdef class Apply:
    """One operation at a time on a table.

    Going down, each distinct pair of operands gets two branches, which hold an edge or the
    complement (~) of a later pair's number. Coming back up, a pair's first branch becomes its
    result. The first branches are the caller's.

    The topmost pairs of recent operations are remembered. In a ladder of gates each operation is
    the one before with a level added, and would otherwise walk the whole ladder again.
    """

    cdef Table table
    cdef Scratch scratch
    cdef Block batch_block, branch_block, seen_block, memo_block
    cdef Batch *batches
    cdef int32_t *branches
    cdef Request *seen  # the pairs of the current level, open-addressed
    cdef Queue *queues  # by level
    cdef int64_t *waiting  # the levels that have requests, as a heap
    cdef Layer *layers
    cdef Memo *memos
    cdef Memo *top_pairs  # of this operation
    cdef int64_t memo_epoch
    cdef int memo_bits
    cdef int64_t waiting_count
    cdef int32_t layer_count, pairs, batch_count, spare_batch
    cdef bint is_xor, busy

    def __cinit__(self, Table table not None, int64_t levels):
        self.table, self.scratch = table, Scratch(table.budget)
        self.batch_block, self.branch_block = Block(table.budget), Block(table.budget)
        self.seen_block, self.memo_block = Block(table.budget), Block(table.budget)
        self.top_pairs = <Memo *>self.scratch.take(MEMO_PAIRS, sizeof(Memo))
        self.queues = <Queue *>self.scratch.take(levels, sizeof(Queue))
        self.waiting = <int64_t *>self.scratch.take(levels, sizeof(int64_t))
        self.layers = <Layer *>self.scratch.take(levels + 1, sizeof(Layer))
        self.batch_count = 1

    cdef int start(self, bint is_xor, int32_t places) except -1 nogil:
        """Begin. The caller then asks for this many results, at places 0, 1, and so on."""
        self.is_xor, self.busy, self.pairs, self.layer_count = is_xor, True, (places + 1) // 2, 0
        self.branches = <int32_t *>self.branch_block.fit((places + 1) * sizeof(int32_t))
        cdef int bits = min(self.table.bits, <uint32_t>MEMO_BITS)
        if self.memo_epoch != self.table.collections or self.memo_bits != bits:
            self.memo_epoch, self.memo_bits = self.table.collections, bits
            self.memos = <Memo *>self.memo_block.fit(sizeof(Memo) << bits)
            memset(self.memos, 0, sizeof(Memo) << bits)
        return 0

    cdef int32_t resume(self, int64_t stop) except -1 nogil:
        """The result at place 0, or PAUSED once the budget's step count passes `stop`."""
        while self.waiting_count:
            if self.table.budget.steps > stop:
                return PAUSED
            self.waiting_count -= 1
            self.expand(-heap_pop(self.waiting, self.waiting_count + 1))
        self.layers[self.layer_count].first = self.pairs
        cdef int32_t layer, pair
        for layer in range(self.layer_count - 1, -1, -1):
            self.reduce(
                self.layers[layer].level, self.layers[layer].first, self.layers[layer + 1].first
            )
        cdef Memo memo
        for pair in range(min(self.pairs, <int32_t>MEMO_PAIRS) - 1, self.layers[0].first - 1, -1):
            memo = Memo(self.top_pairs[pair].a, self.top_pairs[pair].b, self.branches[2 * pair])
            self.memos[scramble(memo.a, memo.b) >> (64 - self.memo_bits)] = memo
        self.busy = False
        spend(self.table.budget, 1)
        return self.answer(0)

    cdef inline int32_t answer(self, int32_t place) noexcept nogil:
        cdef int32_t branch = self.branches[place]
        return branch if branch >= 0 else self.branches[2 * ~branch]

    cdef inline int32_t key(self, uint32_t a) noexcept nogil:
        """Keeps the two operations apart in the cache."""
        return ~a if self.is_xor else a

    cdef inline int ask(self, uint32_t a, uint32_t b, uint32_t place) except -1 nogil:
        a, b = min(a, b), max(a, b)
        cdef int32_t result = settled(self.is_xor, a, b)
        cdef Memo *memo
        if result < 0:
            memo = self.memos + (scramble(self.key(a), b) >> (64 - self.memo_bits))
            if memo.a == self.key(a) and memo.b == <int32_t>b:
                result = memo.result
        if result >= 0:
            self.branches[place] = result
            return 0
        cdef int64_t level = min(self.table.nodes[a >> 1].level, self.table.nodes[b >> 1].level)
        cdef Queue *queue = self.queues + level
        if not queue.count:
            heap_push(self.waiting, self.waiting_count, -level)
            self.waiting_count += 1
        if queue.count % BATCH == 0:
            queue.batch = self.new_batch(queue.batch)
        cdef Batch *batch = self.batches + queue.batch
        batch.requests[batch.count] = Request(a, b, place)
        batch.count += 1
        queue.count += 1
        return 0

    cdef int32_t new_batch(self, int32_t following) except -1 nogil:
        cdef int32_t number = self.spare_batch
        if number:
            self.spare_batch = self.batches[number].following
        else:
            number = self.batch_count
            self.batch_count += 1
            self.batches = <Batch *>self.batch_block.fit(self.batch_count * sizeof(Batch))
        self.batches[number].following, self.batches[number].count = following, 0
        return number

    cdef int expand(self, uint32_t level) except -1 nogil:
        """Number the distinct pairs asked of one level, and ask for their branches."""
        cdef Queue queue = self.queues[level]
        cdef Request children[2 * BATCH]
        cdef Request request
        cdef Batch *batch
        cdef Node *nodes = self.table.nodes
        cdef int32_t index, made, following, shift = 62
        cdef uint64_t slot, slots = 4
        if <int64_t>self.pairs + queue.count > MAX_NODES:
            raise MemoryError
        while slots < <uint64_t>queue.count * 3 // 2:
            slots, shift = 2 * slots, shift - 1
        self.seen = <Request *>self.seen_block.fit(slots * sizeof(Request))
        wipe(self.table.budget, self.seen, slots * sizeof(Request))
        self.branches = <int32_t *>self.branch_block.fit(
            2 * sizeof(int32_t) * (self.pairs + queue.count)
        )
        self.queues[level] = Queue(0, 0)
        self.layers[self.layer_count] = Layer(level, self.pairs)
        self.layer_count += 1
        while queue.batch:
            batch, made = self.batches + queue.batch, 0
            following = batch.following
            for index in range(0, <int32_t>sizeof(Batch) if following else 0, 64):
                prefetch(<char *>(self.batches + following) + index)
            for index in range(batch.count):
                request = batch.requests[index]
                prefetch(self.seen + (scramble(request.a, request.b) >> shift))
                prefetch(nodes + (request.a >> 1))
                prefetch(nodes + (request.b >> 1))
            for index in range(batch.count):
                request = batch.requests[index]
                slot = scramble(request.a, request.b) >> shift
                while self.seen[slot].a and (self.seen[slot].a != request.a
                                             or self.seen[slot].b != request.b):
                    slot = (slot + 1) & (slots - 1)
                if not self.seen[slot].a:
                    self.seen[slot] = Request(request.a, request.b, self.pairs)
                    children[made].place = 2 * self.pairs
                    children[made + 1].place = 2 * self.pairs + 1
                    cofactors(nodes, request.a, level, &children[made].a, &children[made + 1].a)
                    cofactors(nodes, request.b, level, &children[made].b, &children[made + 1].b)
                    if self.pairs < MEMO_PAIRS:
                        self.top_pairs[self.pairs] = Memo(self.key(request.a), request.b, 0)
                    made += 2
                    self.pairs += 1
                self.branches[request.place] = ~self.seen[slot].place
            batch.following, self.spare_batch = self.spare_batch, queue.batch
            queue.batch = following
            for index in range(made):
                self.ask(children[index].a, children[index].b, children[index].place)
            spend(self.table.budget, made // 2)
        return 0

    cdef int reduce(self, uint32_t level, int32_t first, int32_t end) except -1 nogil:
        """Make the nodes of one level's pairs, whose branches are all known by now."""
        cdef int32_t *branches = self.branches
        cdef int32_t pair, last, low, high
        while first < end:
            last = min(first + BATCH, end)
            for pair in range(first, last):
                low = branches[2 * pair] = self.answer(2 * pair)
                high = branches[2 * pair + 1] = self.answer(2 * pair + 1)
                self.table.expect(level, low & ~1, high ^ (low & 1))
            for pair in range(first, last):
                low, high = branches[2 * pair], branches[2 * pair + 1]
                self.table.expect_node(level, low & ~1, high ^ (low & 1))
            for pair in range(first, last):
                branches[2 * pair] = bdd_node(
                    self.table, level, branches[2 * pair], branches[2 * pair + 1]
                )
            spend(self.table.budget, last - first)
            first = last
        return 0


cdef inline void cofactors(const Node *nodes, uint32_t edge, uint32_t level,
                           uint32_t *low, uint32_t *high) noexcept nogil:
    cdef Node node = nodes[edge >> 1]
    low[0] = node.low ^ (edge & 1) if node.level == level else edge
    high[0] = node.high ^ (edge & 1) if node.level == level else edge
    prefetch(nodes + (low[0] >> 1))
    prefetch(nodes + (high[0] >> 1))


cdef inline int32_t bdd_node(Table table, uint32_t level, uint32_t low,
                             uint32_t high) except -1 nogil:
    """A reduced node. Its low edge is never complemented, which makes the form canonical."""
    if low == high:
        return low
    cdef uint32_t flip = low & 1
    return table.unique(level, low ^ flip, high ^ flip) ^ flip
