# The working store of a diagram under construction, in which no node stands twice.

cdef struct Node:
    uint32_t level  # 0 is the top; in a Writer, the variable
    uint32_t low
    uint32_t high

cdef struct Memo:
    # An entry of a lossy cache of operations.
    int32_t a
    int32_t b
    int32_t result

cdef enum:
    BOTTOM = 0x7FFFFFFF  # the terminal's level
    FIRST_BITS = 6
    SMALL_TABLE = 1 << 16  # below this, collecting garbage costs more than it saves


cdef inline uint64_t scramble(uint32_t a, uint32_t b) noexcept nogil:
    cdef uint64_t mixed = (<uint64_t>a << 32 | b) * 0x9E3779B97F4A7C15ULL
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL


cdef inline uint32_t node_hash(uint32_t level, uint32_t low, uint32_t high) noexcept nogil:
    return (scramble(low, high) + level * 0xC2B2AE3D27D4EB4FULL) >> 32


@cython.final
cdef class Table:
    """Nodes in order of creation, so that children come before their parents.

    `slots` is an open-addressed index of 2^bits entries, at most half full. The bits of a slot
    that the node's number does not need hold part of its hash, which saves reading other nodes.
    """

    cdef Budget budget
    cdef Block node_block, slot_block
    cdef Node *nodes
    cdef uint32_t *slots
    cdef uint32_t size, capacity, mask, bits
    cdef int64_t collections

    def __cinit__(self, Budget budget not None):
        self.budget = budget
        self.node_block, self.slot_block = Block(budget), Block(budget)
        self.size = 1
        self.allocate(FIRST_BITS)
        self.nodes[0] = Node(BOTTOM, 0, 0)

    cdef int allocate(self, uint32_t bits) except -1:
        """Size everything for 2^(bits - 1) nodes. A failure leaves the table unusable."""
        if bits > 30:
            raise MemoryError
        self.bits, self.mask, self.capacity = bits, (1U << bits) - 1, 1U << (bits - 1)
        self.nodes = <Node *>self.node_block.resize(self.capacity * sizeof(Node))
        self.slots = <uint32_t *>self.slot_block.resize(sizeof(uint32_t) << bits)
        with nogil:
            self.reindex()
        return 0

    cdef int reindex(self) except -1 nogil:
        wipe(self.budget, self.slots, self.slot_block.size)
        cdef uint32_t index, code, slot, shift = 32 - self.bits
        cdef Node *node
        for index in range(1, self.size):
            if index + 32 < self.size:
                node = self.nodes + index + 32
                prefetch(self.slots + (node_hash(node.level, node.low, node.high) >> shift))
            node = self.nodes + index
            code = node_hash(node.level, node.low, node.high)
            slot = code >> shift
            while self.slots[slot]:
                slot = (slot + 1) & self.mask
            self.slots[slot] = code << self.bits | index
            keep_beating(self.budget, index)
        return 0

    cdef int grow(self) except -1 nogil:
        with gil:
            return self.allocate(self.bits + 1)

    cdef inline int32_t unique(self, uint32_t level, uint32_t low, uint32_t high) except -1 nogil:
        """The edge to the one node with these fields."""
        cdef uint32_t code = node_hash(level, low, high)
        cdef uint32_t slot = code >> (32 - self.bits), tag = code << self.bits, entry
        cdef Node *node
        while self.slots[slot]:
            entry = self.slots[slot] ^ tag
            if entry <= self.mask:
                node = self.nodes + entry
                if node.low == low and node.high == high and node.level == level:
                    return 2 * entry
            slot = (slot + 1) & self.mask
        entry = self.size
        self.nodes[entry] = Node(level, low, high)
        self.slots[slot] = tag | entry
        self.size += 1
        if self.size == self.capacity:
            self.grow()
        return 2 * entry

    cdef inline void expect(self, uint32_t level, uint32_t low, uint32_t high) noexcept nogil:
        """Start fetching the slot that `unique` will read first."""
        prefetch(self.slots + (node_hash(level, low, high) >> (32 - self.bits)))

    cdef inline void expect_node(self, uint32_t level, uint32_t low, uint32_t high) noexcept nogil:
        """Start fetching the node in that slot, if it looks like the one."""
        cdef uint32_t code = node_hash(level, low, high)
        cdef uint32_t entry = self.slots[code >> (32 - self.bits)] ^ (code << self.bits)
        prefetch(self.nodes + (entry if entry <= self.mask else 0))

    cdef int mark(self, int32_t *live) except -1 nogil:
        """Flag every node below the nodes that are flagged."""
        cdef uint32_t index
        for index in range(self.size - 1, 0, -1):
            if live[index]:
                live[self.nodes[index].low >> 1] = live[self.nodes[index].high >> 1] = 1
            keep_beating(self.budget, index)
        live[0] = 0
        return 0

    cdef inline bint is_crowded(self) noexcept nogil:
        return self.size > max(<uint32_t>SMALL_TABLE, self.capacity // 4 * 3)

    cdef int collect(self, int32_t *roots, int64_t count) except -1 nogil:
        """Drop the nodes that `roots` do not reach, and renumber `roots` in place."""
        cdef int32_t *moved = <int32_t *>self.slots  # about to be rebuilt anyway
        cdef uint32_t index, kept = 1
        cdef int64_t root
        cdef Node node
        wipe(self.budget, moved, self.size * sizeof(int32_t))
        for root in range(count):
            moved[roots[root] >> 1] = 1
        self.mark(moved)
        for index in range(1, self.size):
            keep_beating(self.budget, index)
            if moved[index]:
                node = self.nodes[index]
                self.nodes[kept] = Node(
                    node.level, follow(moved, node.low), follow(moved, node.high)
                )
                moved[index] = kept
                kept += 1
        for root in range(count):
            roots[root] = follow(moved, roots[root])
        self.size = kept
        self.collections += 1
        return self.grow() if kept > self.capacity // 3 else self.reindex()

    cdef int32_t export(self, int32_t root, const int32_t *variables, int64_t levels,
                        Writer writer, list others=None) except -1:
        """Append what `root` reaches, deepest level first, and return its edge in `writer`.

        What the edges `others` reach is appended too, and they are renumbered in place.
        This overwrites the index: only `collect` makes the table usable again.
        """
        cdef Scratch scratch = Scratch(self.budget)
        cdef int32_t *place = <int32_t *>scratch.take(levels, sizeof(int32_t))
        cdef int32_t *moved = <int32_t *>self.slots
        cdef int32_t end = writer.size
        cdef int64_t level
        cdef uint32_t index
        cdef Node node
        wipe(self.budget, moved, self.size * sizeof(int32_t))
        for index in (root, *(others or ())):
            moved[index >> 1] = 1
        self.mark(moved)
        for index in range(1, self.size):
            place[self.nodes[index].level] += moved[index]
        for level in range(levels - 1, -1, -1):
            place[level], end = end, end + place[level]
        writer.reserve(end - writer.size)
        for index in range(1, self.size):
            keep_beating(self.budget, index)
            if moved[index]:
                node = self.nodes[index]
                moved[index] = place[node.level]
                place[node.level] += 1
                writer.nodes[moved[index]] = Node(
                    variables[node.level], follow(moved, node.low), follow(moved, node.high)
                )
        writer.size = end
        follow_all(moved, others)
        return follow(moved, root)
