# An order of a graph's vertices that keeps the frontier small, by beam search (Inoue and Minato,
# 2016). The frontier is the placed vertices that have a neighbour still to be placed.

cdef enum:
    MAX_FRONTIER = 62

cdef struct Prefix:
    double cost
    uint64_t code  # of the set of placed vertices
    int32_t size
    int32_t terminals
    int32_t pending  # links from the frontier to the rest
    int32_t vertices[MAX_FRONTIER]
    int32_t unplaced[MAX_FRONTIER]  # of each one's neighbours

cdef struct Choice:
    double score
    double cost
    uint64_t code
    int32_t parent
    int32_t vertex

cdef struct Tally:
    # Of a vertex, as a choice for one prefix.
    int64_t stamp
    int32_t placed  # of its neighbours
    int32_t closed  # of those, how many would leave the frontier


cdef double kth_least(double *values, int64_t count, int64_t k) noexcept nogil:
    """Hoare's selection, which reorders the values."""
    cdef int64_t low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot, left, right = values[k], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < k:
            low = left
        if k < left:
            high = right
    return values[k]


@cython.final
cdef class Beam:
    """The graph is connected, with no loops or repeated links.

    `costs` has the cost of a step for each size of the frontier, in three rows: with no terminal
    placed, with one, and with more. A prefix is ranked as if it stayed so for `foresight` steps.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Block choice_block, score_block
    cdef Index index
    cdef int32_t *first
    cdef int32_t *neighbours
    cdef int32_t *candidates
    cdef uint8_t *is_terminal
    cdef Tally *tallies
    cdef double costs[3 * (MAX_FRONTIER + 1)]
    cdef double foresight
    cdef int64_t vertices, words, stamp, choices

    def __init__(self, neighbours, terminals, costs, double foresight, Budget budget not None):
        cdef int64_t vertex, other, links = 0
        self.budget, self.scratch, self.index = budget, Scratch(budget), Index(budget)
        self.choice_block, self.score_block = Block(budget), Block(budget)
        self.vertices, self.words = len(neighbours), (len(neighbours) + 63) // 64
        self.costs, self.foresight = costs, foresight
        self.first = <int32_t *>self.scratch.take(self.vertices + 1, sizeof(int32_t))
        self.neighbours = <int32_t *>self.scratch.take(sum(map(len, neighbours)), sizeof(int32_t))
        self.candidates = <int32_t *>self.scratch.take(self.vertices, sizeof(int32_t))
        self.tallies = <Tally *>self.scratch.take(self.vertices, sizeof(Tally))
        self.is_terminal = <uint8_t *>self.scratch.take(self.vertices, 1)
        for vertex in range(self.vertices):
            for other in neighbours[vertex]:
                if not 0 <= other < self.vertices:
                    raise ValueError("a neighbour is not a vertex")
                self.neighbours[links] = other
                links += 1
            self.first[vertex + 1], self.is_terminal[vertex] = links, vertex in terminals

    def search(self, int32_t start, int64_t width):
        """The best order from this vertex, keeping `width` prefixes; None if all are too wide."""
        if not (0 <= start < self.vertices and width > 0):
            raise ValueError("there is no such vertex or beam")
        cdef Scratch scratch = Scratch(self.budget)
        cdef Prefix *prefixes = <Prefix *>scratch.take(2 * width, sizeof(Prefix))
        cdef uint64_t *placed = <uint64_t *>scratch.take(2 * width * self.words, sizeof(uint64_t))
        cdef int32_t *trail = <int32_t *>scratch.take(2 * width * self.vertices, sizeof(int32_t))
        cdef Choice *choices = <Choice *>self.choice_block.fit(sizeof(Choice))
        cdef int64_t step, count = 1, item, old, new
        choices[0] = Choice(0, 0, 0, 0, start)
        for step in range(self.vertices):
            old, new = (step & 1) * width, (~step & 1) * width
            choices = <Choice *>self.choice_block.data
            for item in range(count):
                trail[2 * (step * width + item)] = choices[item].parent
                trail[2 * (step * width + item) + 1] = choices[item].vertex
                memcpy(placed + (new + item) * self.words,
                       placed + (old + choices[item].parent) * self.words, 8 * self.words)
                self.place(prefixes + old + choices[item].parent, choices + item,
                           prefixes + new + item, placed + (new + item) * self.words)
            if step + 1 == self.vertices:
                break
            self.choices = 0
            for item in range(count):
                self.offer(prefixes + new + item, placed + (new + item) * self.words, item)
            spend(self.budget, count + self.choices)
            count = self.keep_best(width)
            if not count:
                return None
        order, item = [], 0  # the last step has one set of vertices, and so one prefix
        for step in range(self.vertices - 1, -1, -1):
            order.append(trail[2 * (step * width + item) + 1])
            item = trail[2 * (step * width + item)]
        return order[::-1]

    cdef void place(self, const Prefix *old, const Choice *choice, Prefix *new,
                    uint64_t *placed) noexcept nogil:
        cdef int32_t vertex = choice.vertex, link, member, left, unplaced = 0
        self.stamp += 1
        placed[vertex >> 6] |= 1ULL << (vertex & 63)
        for link in range(self.first[vertex], self.first[vertex + 1]):
            member = self.neighbours[link]
            self.tallies[member].stamp = self.stamp
            unplaced += not placed[member >> 6] >> (member & 63) & 1
        new.cost, new.code, new.size, new.pending = choice.cost, choice.code, 0, unplaced
        new.terminals = min(2, old.terminals + self.is_terminal[vertex])
        for member in range(old.size):
            left = old.unplaced[member] - (self.tallies[old.vertices[member]].stamp == self.stamp)
            if left:
                new.vertices[new.size], new.unplaced[new.size] = old.vertices[member], left
                new.size, new.pending = new.size + 1, new.pending + left
        if unplaced:
            new.vertices[new.size], new.unplaced[new.size] = vertex, unplaced
            new.size += 1

    cdef int offer(self, const Prefix *prefix, const uint64_t *placed, int32_t parent) except -1:
        """Add the ways to go on. A vertex that shrinks the frontier is the only one worth trying."""
        cdef int32_t member, link, vertex, count = 0, size, unplaced, item
        cdef int64_t first = self.choices
        cdef double cost
        cdef Tally *tally
        self.stamp += 1
        for member in range(prefix.size):
            vertex = prefix.vertices[member]
            for link in range(self.first[vertex], self.first[vertex + 1]):
                item = self.neighbours[link]
                if not placed[item >> 6] >> (item & 63) & 1:
                    tally = self.tallies + item
                    if tally.stamp != self.stamp:
                        tally[0], self.candidates[count] = Tally(self.stamp, 0, 0), item
                        count += 1
                    tally.placed += 1
                    tally.closed += prefix.unplaced[member] == 1
        cdef Choice *choices = <Choice *>self.choice_block.fit((first + count) * sizeof(Choice))
        for item in range(count):
            vertex = self.candidates[item]
            tally = self.tallies + vertex
            unplaced = self.first[vertex + 1] - self.first[vertex] - tally.placed
            size = prefix.size - tally.closed + (unplaced > 0)
            if size > MAX_FRONTIER:
                continue
            if size < prefix.size:
                self.choices = first
            cost = self.costs[
                min(2, prefix.terminals + self.is_terminal[vertex]) * (MAX_FRONTIER + 1) + size
            ]
            choices[self.choices] = Choice(
                prefix.cost + self.foresight * cost * (
                    1 + (prefix.pending + unplaced - tally.placed) / (8.0 * size + 1)
                ),
                prefix.cost + cost, prefix.code ^ scramble(vertex, 1), parent, vertex,
            )
            self.choices += 1
            if size < prefix.size:
                break
        return 0

    cdef int64_t keep_best(self, int64_t width) except -1:
        """Move the best choices to the front, one for each set of vertices, and count them."""
        cdef Choice *choices = <Choice *>self.choice_block.data
        cdef double *scores = <double *>self.score_block.fit((self.choices + 1) * sizeof(double))
        cdef Index index = self.index
        cdef int64_t item, distinct = 0, kept = 0, ties = width
        cdef uint32_t slot
        index.clear(2 * self.choices)
        for item in range(self.choices):
            slot = index.home(choices[item].code >> 32)
            while index.slots[slot] and choices[index.slots[slot] - 1].code != choices[item].code:
                slot = (slot + 1) & index.mask
            if not index.slots[slot]:
                distinct += 1
                index.slots[slot] = distinct
            elif choices[index.slots[slot] - 1].cost <= choices[item].cost:
                continue
            choices[index.slots[slot] - 1] = choices[item]
            scores[index.slots[slot] - 1] = choices[item].score
        if distinct <= width:
            return distinct
        cdef double worst = kth_least(scores, distinct, width - 1)
        for item in range(distinct):
            ties -= choices[item].score < worst
        for item in range(distinct):
            if choices[item].score < worst or choices[item].score == worst and ties:
                ties -= choices[item].score == worst
                choices[kept] = choices[item]
                kept += 1
        return kept
