# Walks the sets of a family whose total cost lies in a range, skipping branches that cannot.

cdef struct Rest:
    # What remains to be chosen once a module's set is complete; a linked stack.
    int32_t edge
    int32_t following
    Span cost  # of the whole stack

cdef struct Turn:
    # A branch not yet walked.
    int32_t node
    bint joins  # take the node's variable and its high edge; otherwise its low edge
    int32_t rest
    int32_t rests_used
    int32_t chosen
    int64_t cost


@cython.final
cdef class Lister:
    """`costs` gives each component a non-negative integer; a set costs the sum of its members'."""

    cdef Family family
    cdef Budget budget
    cdef Scratch scratch
    cdef Span *span
    cdef Turn *turns
    cdef Rest *rests
    cdef int32_t *members
    cdef int32_t turn_count, member_count
    cdef int64_t lowest, highest

    def __init__(self, Family family not None, const int64_t[::1] costs not None,
                 Budget budget not None):
        if costs.shape[0] != family.components:
            raise ValueError("there must be one cost for each component")
        self.family, self.budget, self.scratch = family, budget, Scratch(budget)
        self.span = spans(family, &costs[0], self.scratch)
        self.turns = <Turn *>self.scratch.take(family.size + 2, sizeof(Turn))
        self.rests = <Rest *>self.scratch.take(family.size + 1, sizeof(Rest))
        self.members = <int32_t *>self.scratch.take(family.size, sizeof(int32_t))

    def select(self, int64_t lowest, int64_t highest):
        """Start a walk over the sets that cost from `lowest` to `highest`."""
        self.lowest, self.highest = lowest, highest
        self.turns[0] = Turn(0, False, 0, 1, 0, 0)  # node 0 leads to the root
        self.turn_count = self.family.root != FALSE

    def take(self, int64_t count):
        """Up to `count` more sets of the walk, each a list of components."""
        cdef list found = []
        cdef int32_t index
        while len(found) < count and self.advance() >= 0:
            found.append([self.members[index] for index in range(self.member_count)])
        return found

    def threshold(self, int64_t lowest, int64_t count):
        """The cost of the last of the `count` cheapest sets from `lowest` up, if there is one."""
        if count < 1:
            raise ValueError("the count must be positive")
        cdef Scratch scratch = Scratch(self.budget)
        cdef int64_t *heap = <int64_t *>scratch.take(count, sizeof(int64_t))
        cdef int64_t cost, size = 0
        self.select(lowest, INT64_MAX)
        with nogil:
            while True:
                cost = self.advance()
                if cost < 0:
                    break
                if size == count:
                    heap_pop(heap, size)
                    size -= 1
                heap_push(heap, size, cost)
                size += 1
                if size == count:
                    self.highest = heap[0] - 1
        return heap[0] if size else None

    cdef int64_t advance(self) except -2 nogil:
        """Find the next set and return its cost, or -1 at the end. Cheaper branches go first."""
        cdef Span *nodes = self.span + self.family.components
        cdef Span ahead
        cdef Turn turn
        cdef int32_t edge, variable, node, n = self.family.components
        cdef bint join_first
        while self.turn_count:
            spend(self.budget, 1)
            self.turn_count -= 1
            turn = self.turns[self.turn_count]
            if turn.joins:
                variable, edge = self.family.variables[turn.node], self.family.highs[turn.node]
                if variable < n:
                    self.members[turn.chosen] = variable
                    turn.chosen += 1
                    turn.cost += self.span[variable].least
                else:
                    if edge != TRUE:
                        ahead = joined(nodes[edge >> 1], self.rests[turn.rest].cost)
                        self.rests[turn.rests_used] = Rest(edge, turn.rest, ahead)
                        turn.rest = turn.rests_used
                        turn.rests_used += 1
                    edge = 2 * (variable - n)
            else:
                edge = self.family.lows[turn.node] if turn.node else self.family.root
            ahead = joined(nodes[edge >> 1], self.rests[turn.rest].cost)
            if turn.cost + ahead.least > self.highest or turn.cost + ahead.most < self.lowest:
                continue
            if edge == TRUE:
                if not turn.rest:
                    self.member_count = turn.chosen
                    return turn.cost
                edge, turn.rest = self.rests[turn.rest].edge, self.rests[turn.rest].following
            node = turn.node = edge >> 1
            join_first = True
            if self.family.lows[node] != FALSE:
                join_first = nodes[self.family.lows[node] >> 1].least > nodes[node].least
                turn.joins = not join_first
                self.turns[self.turn_count] = turn
                self.turn_count += 1
            turn.joins = join_first
            self.turns[self.turn_count] = turn
            self.turn_count += 1
        return -1
