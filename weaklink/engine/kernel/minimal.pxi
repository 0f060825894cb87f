# Minimal cut and path sets of a BDD, as a ZDD (Rauzy, 1993).

cdef struct SieveFrame:
    int32_t a
    int32_t b
    uint32_t level
    int32_t low
    int32_t stage

cdef enum:
    AWAIT_LOW, AWAIT_FIRST_SIEVE, AWAIT_HIGH


cdef inline int32_t zdd_node(Table table, uint32_t level, int32_t low,
                             int32_t high) except -1 nogil:
    return low if high == FALSE else table.unique(level, low, high)


@cython.final
cdef class Sieve:
    """Removes from one family of minimal sets those that hold a set of another.

    For the two branches of a monotone function, only equal sets can do so, which is cheaper.
    """

    cdef Table table
    cdef Block memo_block, frame_block
    cdef Memo *memos
    cdef SieveFrame *frames
    cdef uint32_t bits
    cdef bint monotone
    cdef bint only_equal  # a plain difference, which leaves a set that holds a smaller one

    def __cinit__(self, Table table not None, int64_t levels, bint monotone):
        self.table, self.monotone = table, monotone
        self.memo_block, self.frame_block = Block(table.budget), Block(table.budget)
        self.frames = <SieveFrame *>self.frame_block.resize((levels + 2) * sizeof(SieveFrame))

    cdef inline Memo *memo(self, int32_t a, int32_t b) noexcept nogil:
        return self.memos + (scramble(a, b) >> (64 - self.bits))

    cdef int32_t without(self, int32_t a, int32_t b) except -1 nogil:
        cdef SieveFrame *frame = self.frames
        cdef Memo *memo
        cdef Node top_a, top_b
        cdef int32_t result
        cdef bint shared, twice
        while True:
            if self.bits != self.table.bits:
                self.bits = self.table.bits
                with gil:
                    self.memos = <Memo *>self.memo_block.zeros(sizeof(Memo) << self.bits)
            top_a = self.table.nodes[a >> 1]
            while a > TRUE and self.table.nodes[b >> 1].level < top_a.level:
                b = self.table.nodes[b >> 1].low
            if a == b or b == TRUE and not self.only_equal:
                result = FALSE
            elif a <= TRUE or b <= TRUE:
                result = a
            else:
                memo = self.memo(a, b)
                if memo.a == a and memo.b == b:
                    result = memo.result
                else:
                    frame += 1
                    frame[0] = SieveFrame(a, b, top_a.level, 0, AWAIT_LOW)
                    a = top_a.low
                    spend(self.table.budget, 1)
                    continue
            while frame != self.frames:
                top_a, top_b = self.table.nodes[frame.a >> 1], self.table.nodes[frame.b >> 1]
                shared = top_b.level == frame.level
                if frame.stage == AWAIT_FIRST_SIEVE:
                    a, b, frame.stage = result, top_b.low, AWAIT_HIGH
                    break
                if frame.stage == AWAIT_LOW:
                    frame.low, result = result, top_a.high
                    if shared or not self.monotone:
                        a, b = result, <int32_t>top_b.high if shared else frame.b
                        twice = shared and not self.monotone
                        frame.stage = AWAIT_FIRST_SIEVE if twice else AWAIT_HIGH
                        break
                if frame.low == <int32_t>top_a.low and result == <int32_t>top_a.high:
                    result = frame.a
                else:
                    result = zdd_node(self.table, frame.level, frame.low, result)
                self.memo(frame.a, frame.b)[0] = Memo(frame.a, frame.b, result)
                frame -= 1
            else:
                return result


def minimal_sets(Diagram diagram not None, bint paths, bint monotone, Budget budget not None):
    """The minimal cut sets, or path sets, laid out by module and level like the diagram.

    A cut is a least set of components whose failure, all others working, fails the system; a path
    is its dual. A module takes part in a set when it leaves the state it has with nothing chosen.
    """
    cdef Scratch scratch = Scratch(budget)
    cdef Writer writer = Writer(diagram.components, budget)
    cdef int32_t n = diagram.components, goal = diagram.root ^ paths
    cdef int32_t *level = diagram.levels(scratch)
    cdef int32_t *starts = diagram.module_starts(scratch)
    cdef int32_t *variables = <int32_t *>scratch.take(level[diagram.size - 1], sizeof(int32_t))
    cdef int32_t *sets = <int32_t *>scratch.take(2 * diagram.size, sizeof(int32_t))  # by edge
    cdef uint8_t *wanted = <uint8_t *>scratch.take(2 * diagram.size, 1)  # by edge
    cdef uint8_t *resting = <uint8_t *>scratch.take(n + diagram.size, 1)  # by variable
    cdef int32_t node, edge, root, levels, variable, stay, leave
    cdef Sieve sieve
    memset(resting, paths, n)
    for node in range(1, diagram.size):
        edge = diagram.highs[node] if resting[diagram.variables[node]] else diagram.lows[node]
        resting[n + node] = resting[n + (edge >> 1)] ^ (edge & 1)
    if goal == FALSE or resting[n + (goal >> 1)] ^ (goal & 1):
        return writer.finish(Family, goal != FALSE)
    for edge in range(2 * diagram.size - 1, 1, -1):
        node = edge >> 1
        if wanted[edge] or starts[node] and edge & 1 == resting[n + node]:
            wanted[edge] = True
            wanted[diagram.lows[node] ^ (edge & 1)] = True
            wanted[diagram.highs[node] ^ (edge & 1)] = True
    sets[TRUE] = TRUE
    for root in range(1, diagram.size):
        if not starts[root]:
            continue
        levels = level[root] - level[starts[root]] + 1
        sieve = Sieve(Table(budget), levels, monotone)
        with nogil:
            for edge in range(2 * starts[root], 2 * root + 2):
                if not wanted[edge]:
                    continue
                node = edge >> 1
                prefetch(sets + diagram.lows[min(node + 16, root)])
                prefetch(sets + diagram.highs[min(node + 16, root)])
                variable = diagram.variables[node]
                stay = sets[diagram.lows[node] ^ (edge & 1)]
                leave = sets[diagram.highs[node] ^ (edge & 1)]
                if resting[variable]:
                    stay, leave = leave, stay
                leave = sieve.without(leave, stay)
                sets[edge] = zdd_node(sieve.table, level[root] - level[node], stay, leave)
                if variable > n:
                    variable = n + (sets[2 * (variable - n)] >> 1)
                variables[level[root] - level[node]] = variable
                spend(budget, 1)
        # From here on, a module's root stands for its place in the writer.
        edge = sets[2 * root + resting[n + root]]
        sets[2 * root] = sieve.table.export(edge, variables, levels, writer)
    return writer.finish(Family, sets[goal & ~1])
