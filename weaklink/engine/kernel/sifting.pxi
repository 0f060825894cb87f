# Makes a diagram smaller by moving each variable to its best level (Rudell, 1993).

cdef struct SiftNode:
    int32_t variable  # counted within the module
    int32_t low  # nodes; 0 is no set, and 1 the empty set
    int32_t high
    int32_t readers
    int32_t following  # of the same variable, or among the free nodes


@cython.final
cdef class Sifter:
    """One module of a Family; or of a Diagram in which no edge but TRUE is complemented."""

    cdef Budget budget
    cdef Scratch scratch
    cdef Block link_block, slot_block
    cdef SiftNode *links
    cdef int32_t *slots
    cdef int32_t *heads  # by variable
    cdef int32_t *counts
    cdef int32_t *order  # the variables, from the top
    cdef int32_t *names  # each variable's number in that
    cdef int32_t levels, size, used, free, root, shift
    cdef bint is_family

    cdef int open(self, Flat family, const int32_t *level, int32_t first, int32_t root,
                  Budget budget) except -1:
        cdef int32_t node, variable, low, high
        self.budget, self.scratch, self.levels = budget, Scratch(budget), level[root] - level[first] + 1
        self.is_family = isinstance(family, Family)
        self.link_block, self.slot_block = Block(budget), Block(budget)
        self.heads = <int32_t *>self.scratch.take(4 * self.levels, sizeof(int32_t))
        self.counts, self.order = self.heads + self.levels, self.heads + 2 * self.levels
        self.names = self.heads + 3 * self.levels
        self.links, self.used = <SiftNode *>self.link_block.zeros((root - first + 3) * sizeof(SiftNode)), 2
        for node in range(first, root + 1):
            variable, low, high = level[root] - level[node], family.lows[node], family.highs[node]
            self.order[variable], self.names[variable] = variable, family.variables[node]
            self.root = self.add(variable, low if low <= TRUE else (low >> 1) - first + 2,
                                 high if high <= TRUE else (high >> 1) - first + 2)
        self.links[self.root].readers = 1
        return 0

    cdef inline void enlist(self, int32_t node) noexcept nogil:
        cdef int32_t variable = self.links[node].variable
        self.links[node].following, self.heads[variable] = self.heads[variable], node
        self.counts[variable] += 1

    cdef inline int32_t add(self, int32_t variable, int32_t low, int32_t high) except -1 nogil:
        cdef int32_t node = self.free
        if node:
            self.free = self.links[node].following
        else:
            node, self.used = self.used, self.used + 1
            self.links = <SiftNode *>self.link_block.fit(self.used * sizeof(SiftNode))
        self.links[node] = SiftNode(variable, low, high, 0, 0)
        self.links[low].readers += 1
        self.links[high].readers += 1
        self.enlist(node)
        self.size += 1
        return node

    cdef inline int32_t *slot(self, int32_t low, int32_t high) noexcept nogil:
        cdef uint64_t slot = scramble(low, high) >> self.shift
        while self.slots[slot] and (self.links[self.slots[slot]].low != low
                                    or self.links[self.slots[slot]].high != high):
            slot = (slot + 1) & (~0ULL >> self.shift)
        return self.slots + slot

    cdef inline int32_t read(self, int32_t variable, int32_t low, int32_t high) except -1 nogil:
        """The node with these fields, with one more reader."""
        cdef int32_t *slot
        if high != (0 if self.is_family else low):
            slot = self.slot(low, high)
            if not slot[0]:
                slot[0] = self.add(variable, low, high)
            low = slot[0]
        self.links[low].readers += 1
        return low

    cdef int swap(self, int32_t level) except -1 nogil:
        """Exchange the variable at this level with the one below."""
        cdef int32_t x = self.order[level], y = self.order[level + 1]
        cdef int32_t node = self.heads[x], lower = self.heads[y], tied = 0, following, low, high
        cdef SiftNode own, a, b
        spend(self.budget, 1 + self.counts[x] + self.counts[y])
        self.order[level], self.order[level + 1], self.shift = y, x, 62
        while 1LL << (64 - self.shift) < 3 * <int64_t>self.counts[x]:
            self.shift -= 1
        self.slots = <int32_t *>self.slot_block.fit(sizeof(int32_t) << (64 - self.shift))
        memset(self.slots, 0, sizeof(int32_t) << (64 - self.shift))
        self.heads[x] = self.counts[x] = 0
        self.links[0].variable = self.links[1].variable = -1
        while node:
            own = self.links[node]
            if self.links[own.low].variable == y or self.links[own.high].variable == y:
                self.links[node].following, tied = tied, node
            else:
                self.enlist(node)
                self.slot(own.low, own.high)[0] = node
            node = own.following
        if not tied:
            return 0
        self.heads[y] = self.counts[y] = 0
        while tied:
            own = self.links[tied]
            a, b = self.links[own.low], self.links[own.high]
            if a.variable != y:
                a.low, a.high = own.low, 0 if self.is_family else own.low
            if b.variable != y:
                b.low, b.high = own.high, 0 if self.is_family else own.high
            low, high = self.read(x, a.low, b.low), self.read(x, a.high, b.high)
            self.links[own.low].readers -= 1
            self.links[own.high].readers -= 1
            self.links[tied].variable, self.links[tied].low, self.links[tied].high = y, low, high
            self.enlist(tied)
            tied = own.following
        while lower:
            own = self.links[lower]
            if own.readers:
                self.enlist(lower)
            else:
                self.links[own.low].readers -= 1
                self.links[own.high].readers -= 1
                self.links[lower].following, self.free = self.free, lower
                self.size -= 1
            lower = own.following
        return 0

    cdef int sift(self, int32_t variable) except -1 nogil:
        """Try it further down and further up, while the diagram grows by a fifth at most."""
        cdef int32_t level = 0, best, least = self.size, start, step = 1
        while self.order[level] != variable:
            level += 1
        best = start = level
        while step >= -1:
            while 0 <= level + step < self.levels and (
                    self.size <= least + least // 5 or (level - start) * step < 0):
                self.swap(min(level, level + step))
                level += step
                if self.size < least:
                    best, least = level, self.size
            step -= 2
        while level < best:
            self.swap(level)
            level += 1
        return 0

    cdef int shrink(self, int64_t steps) except -1:
        """Sift every variable, the most used first, while that helps and the steps last."""
        cdef int32_t variable, before = MAX_NODES
        cdef int64_t stop = self.budget.steps + steps
        while self.size < before - before // 50:
            before = self.size
            for _, variable in sorted([(-self.counts[x], x) for x in range(self.levels)]):
                if self.budget.steps < stop:
                    with nogil:
                        self.sift(variable)
        return 0

    cdef int reverse(self, int64_t most) except -1 nogil:
        """Turn the order upside down. Gives 0, with that half done, at more than so many nodes."""
        cdef int32_t end, level
        for end in range(self.levels - 1, 0, -1):
            for level in range(end):
                self.swap(level)
                if self.size > most:
                    return 0
        return 1

    cdef int follow(self, Sifter other) except -1 nogil:
        """Take the order of another, whose names are our variables."""
        cdef int32_t level, place
        for level in range(self.levels):
            place = level
            while self.order[place] != other.names[other.order[level]]:
                place += 1
            while place > level:
                place -= 1
                self.swap(place)
        return 0

    cdef Family family(self):
        """As it stands, with its own variables as the components."""
        cdef Writer writer = Writer(self.levels, self.budget)
        cdef Scratch scratch = Scratch(self.budget)
        cdef int32_t *edges = <int32_t *>scratch.take(self.used, sizeof(int32_t))
        cdef int32_t level, node
        edges[1] = TRUE
        for level in range(self.levels - 1, -1, -1):
            node = self.heads[self.order[level]]
            while node:
                edges[node] = writer.add(self.order[level], edges[self.links[node].low], edges[self.links[node].high])
                node = self.links[node].following
        return writer.finish(Family, edges[self.root])
