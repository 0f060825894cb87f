# A floor for the probability of an expression in AND and OR, from BDDs that imply its gates.
#
# Two BDDs are joined top down, a level at a time, so the chance of reaching each pair of nodes is
# known before the pair is expanded. A pair that matters too little is replaced by something that
# implies the gate: false, one side of an OR, or the worse of its two branches. Each BDD has an array
# of its own, so there is no garbage to collect.

cdef enum:
    # The bits of a join's kind; engine/bracket/joins.py has the same codes.
    IS_OR = 1
    IS_PRODUCT = 2  # AND: the inputs are at least as likely together as if independent. OR: independent
    NO_LEVEL = 0x7FFFFFFF
    AHEAD = 8  # items whose memory is asked for early
    FIRST_REQUEST = 2  # the numbers below it are FALSE and TRUE

cdef double RELUCTANCE = 1.0 / 8  # to give up the last operand of a pair, which costs little

cdef struct Floor:
    double holds  # at least
    double fails  # at most

cdef struct Fork:
    Floor floor
    int32_t level
    int32_t low
    int32_t high

cdef struct Pair:
    double mass  # the chance of reaching it
    int32_t a
    int32_t b
    int32_t target  # FALSE, TRUE or a request

cdef struct Branch:
    # Request r has the branches 2r and 2r + 1.
    double mass
    int32_t a
    int32_t b
    int32_t target
    int32_t next  # that leads to the same level

cdef struct Tier:
    # The branches that wait at one level, and the requests that they became.
    int32_t head
    int32_t size
    int32_t first_request
    int32_t requests


cdef inline Floor joined_floor(int32_t kind, Floor a, Floor b) noexcept nogil:
    """What follows from the probabilities of the inputs alone."""
    if kind == IS_OR | IS_PRODUCT:
        return Floor(downwards(a.holds + b.holds * (1 - a.holds)), upwards(a.fails * b.fails))
    if kind == IS_OR:
        return better_floor(a, b)
    if kind == IS_PRODUCT:
        return Floor(downwards(a.holds * b.holds), upwards(a.fails + b.fails * (1 - a.fails)))
    cdef double fails = upwards(a.fails + b.fails)
    return Floor(downwards(1 - fails), fails)


cdef inline Floor better_floor(Floor a, Floor b) noexcept nogil:
    return Floor(max(a.holds, b.holds), min(a.fails, b.fails))


cdef inline void expect_forks(const Fork *nodes, int32_t later, int32_t sooner) noexcept nogil:
    prefetch(nodes + later)
    prefetch(nodes + nodes[sooner].low)
    prefetch(nodes + nodes[sooner].high)


@cython.final
cdef class Implicant:
    """A BDD without complement edges, which starts as false. Nodes 0 and 1 are false and true."""

    cdef Block block
    cdef Fork *nodes
    cdef int32_t root, size

    def __cinit__(self, Budget budget not None, int64_t room):
        self.block, self.size = Block(budget), 2
        self.nodes = <Fork *>self.block.resize((room + 2) * sizeof(Fork))
        self.nodes[FALSE] = Fork(Floor(0, 1), NO_LEVEL, FALSE, FALSE)
        self.nodes[TRUE] = Fork(Floor(1, 0), NO_LEVEL, TRUE, TRUE)

    cdef inline int32_t add(self, int32_t level, int32_t low, int32_t high,
                            const double *ranges) noexcept nogil:
        cdef Floor a = self.nodes[low].floor, b = self.nodes[high].floor
        self.nodes[self.size] = Fork(
            Floor(least_mix(ranges, a.holds, b.holds), greatest_mix(ranges, a.fails, b.fails)),
            level, low, high)
        self.size += 1
        return self.size - 1


@cython.final
cdef class Truncation:
    """One pass over `joins`, which has a kind and two inputs for each; the last is the result.

    With n leaves, the inputs below 2n are literals: twice a leaf, plus 1 if negated. The joins
    follow. `order` lists the leaves from the top level down, and `ranges` is by literal.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Block branch_block, pair_block
    cdef Index index
    cdef const int32_t[::1] joins
    cdef double *ranges  # by level
    cdef int32_t *levels  # by leaf
    cdef uint8_t *signs  # by level: 1 if its leaf is read plain, plus 2 if negated
    cdef Tier *queues
    cdef Branch *branches
    cdef const Fork *left
    cdef const Fork *right
    cdef int32_t leaves, requests, deepest, neutral
    cdef double threshold
    cdef readonly bint is_whole  # nothing has been given up

    def __init__(self, const int32_t[::1] joins not None, order, const double[::1] ranges not None,
                 Budget budget not None):
        cdef int64_t index, leaf
        self.budget, self.joins, self.leaves = budget, joins, len(order)
        if sorted(order) != list(range(self.leaves)) or ranges.shape[0] != 4 * self.leaves:
            raise ValueError("the order or the ranges do not match the leaves")
        if joins.shape[0] % 3 or not joins.shape[0]:
            raise ValueError("there must be three numbers for each join")
        for index in range(joins.shape[0]):
            if not 0 <= joins[index] < (2 * self.leaves + index // 3 if index % 3 else 4):
                raise ValueError("a join comes before its input")
        self.scratch, self.index = Scratch(budget), Index(budget)
        self.branch_block, self.pair_block = Block(budget), Block(budget)
        self.ranges = <double *>self.scratch.take(4 * self.leaves, sizeof(double))
        self.levels = <int32_t *>self.scratch.take(self.leaves, sizeof(int32_t))
        self.queues = <Tier *>self.scratch.take(self.leaves, sizeof(Tier))
        for index, leaf in enumerate(order):
            self.levels[leaf] = index
            memcpy(self.ranges + 4 * index, &ranges[4 * leaf], 4 * sizeof(double))
        self.signs = <uint8_t *>self.scratch.take(self.leaves, 1)
        for index in range(joins.shape[0]):
            if index % 3 and joins[index] < 2 * self.leaves:
                self.signs[self.levels[joins[index] >> 1]] |= 1 + (joins[index] & 1)

    def run(self, double threshold, const double[::1] weights not None):
        """The least chance that the result holds, and the greatest that it does not.

        A join gives up a pair if what that may lose, times the join's weight, is below `threshold`.
        """
        cdef int64_t count = self.joins.shape[0] // 3, first = 2 * self.leaves, index
        if weights.shape[0] != count:
            raise ValueError("there must be a weight for each join")
        cdef Scratch scratch = Scratch(self.budget)
        cdef Floor *floors = <Floor *>scratch.take(first + count, sizeof(Floor))
        cdef int32_t *last_reader = <int32_t *>scratch.take(first + count, sizeof(int32_t))
        cdef list made = [None] * (first + count)
        cdef Implicant result
        cdef int32_t kind, a, b
        cdef const double *ranges
        memset(self.queues, 0, self.leaves * sizeof(Tier))
        self.is_whole = True
        for index in range(first):
            ranges = self.ranges + 4 * self.levels[index >> 1]
            floors[index] = Floor(ranges[2 * (index & 1)], ranges[3 - 2 * (index & 1)])
        for index in range(count):
            last_reader[self.joins[3 * index + 1]] = last_reader[self.joins[3 * index + 2]] = index
        for index in range(count):
            kind, a, b = self.joins[3 * index], self.joins[3 * index + 1], self.joins[3 * index + 2]
            self.threshold, self.neutral = threshold / weights[index], not kind & IS_OR
            made[first + index] = result = self.join(
                self.literal(a) if a < first else made[a], self.literal(b) if b < first else made[b])
            floors[first + index] = better_floor(
                result.nodes[result.root].floor, joined_floor(kind, floors[a], floors[b]))
            if last_reader[a] == index:
                made[a] = None
            if last_reader[b] == index:
                made[b] = None
            spend(self.budget, 8)
        return floors[first + count - 1].holds, floors[first + count - 1].fails

    cdef Implicant literal(self, int32_t literal):
        cdef Implicant result = Implicant(self.budget, 1)
        cdef int32_t level = self.levels[literal >> 1]
        result.root = result.add(level, literal & 1, 1 - (literal & 1), self.ranges + 4 * level)
        return result

    cdef Implicant join(self, Implicant left, Implicant right):
        cdef int32_t level, top = min(left.nodes[left.root].level, right.nodes[right.root].level)
        self.left, self.right = left.nodes, right.nodes
        self.requests, self.deepest = FIRST_REQUEST, -1
        self.branches = <Branch *>self.branch_block.fit(2 * FIRST_REQUEST * sizeof(Branch))
        self.ask(1, left.root, right.root, 1)
        level = top
        while level <= self.deepest:
            if self.queues[level].size:
                self.expand(level)
            level += 1
        cdef Implicant result = Implicant(self.budget, self.requests)
        # From here on, the `next` of a request's first branch is its node.
        self.branches[2 * FALSE].next, self.branches[2 * TRUE].next = FALSE, TRUE
        level = self.deepest
        while level >= top:
            if self.queues[level].requests:
                self.reduce(level, result)
            level -= 1
        result.root = self.branches[2 * self.branches[1].target].next
        result.nodes = <Fork *>result.block.resize(result.size * sizeof(Fork))
        return result

    cdef inline void ask(self, int32_t branch, int32_t a, int32_t b, double mass) noexcept nogil:
        """Settle a branch, or queue it at its level."""
        if a == 1 - self.neutral or b == 1 - self.neutral:
            self.branches[branch].target = 1 - self.neutral
            return
        if a == b == self.neutral:
            self.branches[branch].target = self.neutral
            return
        cdef int32_t level = min(self.left[a].level, self.right[b].level)
        self.branches[branch] = Branch(mass, a, b, 0, self.queues[level].head)
        self.queues[level].head = branch
        self.queues[level].size += 1
        self.deepest = max(self.deepest, level)

    cdef int expand(self, int32_t level) except -1:
        cdef Tier *queue = self.queues + level
        if self.requests + <int64_t>queue.size >= MAX_NODES:
            raise MemoryError
        cdef Pair *pairs = <Pair *>self.pair_block.fit(queue.size * sizeof(Pair))
        cdef int32_t count, item, branch
        self.index.clear(2 * queue.size)
        with nogil:
            count = self.gather(queue.head, pairs)
            self.branches = <Branch *>self.branch_block.fit(
                2 * (<int64_t>self.requests + count) * sizeof(Branch))
            queue.first_request = self.requests
            for item in range(count):
                if item + 2 * AHEAD < count:
                    expect_forks(self.left, pairs[item + 2 * AHEAD].a, pairs[item + AHEAD].a)
                    expect_forks(self.right, pairs[item + 2 * AHEAD].b, pairs[item + AHEAD].b)
                if self.keep(pairs + item):
                    pairs[item].target = self.split(pairs[item], level)
                spend(self.budget, 1)
            branch = queue.head
            while branch:
                self.branches[branch].target = pairs[self.branches[branch].target].target
                branch = self.branches[branch].next
        queue.head, queue.size, queue.requests = 0, 0, self.requests - queue.first_request
        return 0

    cdef int32_t gather(self, int32_t branch, Pair *pairs) except -1 nogil:
        """The distinct pairs of a queue, each with all the mass that reaches it."""
        cdef uint32_t *slots = self.index.slots
        cdef uint32_t slot
        cdef int32_t count = 0, seen = 0
        cdef Branch *one
        cdef Pair *pair
        while branch:
            one = self.branches + branch
            prefetch(self.branches + one.next)
            slot = self.index.home(scramble(one.a, one.b) >> 32)
            while slots[slot]:
                pair = pairs + slots[slot] - 1
                if pair.a == one.a and pair.b == one.b:
                    pair.mass += one.mass
                    break
                slot = (slot + 1) & self.index.mask
            else:
                pairs[count] = Pair(one.mass, one.a, one.b, FALSE)
                count += 1
                slots[slot] = count
            one.target, branch = slots[slot] - 1, one.next
            seen += 1
            keep_beating(self.budget, seen)
        return count

    cdef inline bint keep(self, Pair *pair) noexcept nogil:
        """False if the pair is not worth a node. An OR may lose its less likely side instead."""
        cdef Floor a = self.left[pair.a].floor, b = self.right[pair.b].floor
        cdef bint is_alone = pair.a == self.neutral or pair.b == self.neutral
        cdef double most = min(a.holds, b.holds) if self.neutral else a.holds + b.holds
        if pair.mass * most < self.threshold * (1 if self.neutral and not is_alone else RELUCTANCE):
            self.is_whole = False
            return False
        if not (self.neutral or is_alone) and (
                pair.mass * min(a.holds, b.holds, a.fails, b.fails) < self.threshold):
            self.is_whole = False
            if a.holds < b.holds or a.holds == b.holds and a.fails > b.fails:
                pair.a = FALSE
            else:
                pair.b = FALSE
        return True

    cdef inline int32_t split(self, Pair pair, int32_t level) noexcept nogil:
        cdef int32_t a[2]
        cdef int32_t b[2]
        cdef Floor of_a = self.left[pair.a].floor, of_b = self.right[pair.b].floor
        self.cofactors(self.left, pair.a, level,
                       pair.mass * (of_b.holds if self.neutral else of_b.fails), a)
        self.cofactors(self.right, pair.b, level,
                       pair.mass * (of_a.holds if self.neutral else of_a.fails), b)
        self.ask(2 * self.requests, a[0], b[0], pair.mass * self.ranges[4 * level + 3])
        self.ask(2 * self.requests + 1, a[1], b[1], pair.mass * self.ranges[4 * level + 1])
        self.requests += 1
        return self.requests - 1

    cdef inline void cofactors(self, const Fork *nodes, int32_t node, int32_t level, double mass,
                               int32_t *found) noexcept nogil:
        """The operand on each branch. If the leaf is read with one sign, the branch on which that
        literal is false implies the gate on the other too, and may stand for both."""
        if nodes[node].level != level:
            found[0] = found[1] = node
            return
        found[0], found[1] = nodes[node].low, nodes[node].high
        if self.signs[level] == 3:
            return
        cdef int32_t worse = self.signs[level] >> 1
        cdef Floor low = nodes[found[worse]].floor, high = nodes[found[1 - worse]].floor
        cdef double gain = high.holds - low.holds if low.holds < 0.5 else low.fails - high.fails
        if mass * self.ranges[4 * level + 1 + 2 * worse] * fabs(gain) < self.threshold:
            found[1 - worse] = found[worse]
            self.is_whole = False

    cdef int reduce(self, int32_t level, Implicant result) except -1:
        cdef Tier *queue = self.queues + level
        cdef Branch *branches = self.branches
        cdef int64_t request, end = queue.first_request + queue.requests, ahead
        cdef int32_t low, high, node
        cdef uint32_t slot
        self.index.clear(2 * queue.requests)
        cdef uint32_t *slots = self.index.slots
        with nogil:
            for request in range(queue.first_request, end):
                if request + 2 * AHEAD < end:
                    for ahead in range(2 * (request + AHEAD), 2 * (request + AHEAD + 1)):
                        prefetch(branches + 2 * <int64_t>branches[ahead + 2 * AHEAD].target)
                        prefetch(result.nodes + branches[2 * <int64_t>branches[ahead].target].next)
                node = low = branches[2 * <int64_t>branches[2 * request].target].next
                high = branches[2 * <int64_t>branches[2 * request + 1].target].next
                if low != high:
                    slot = self.index.home(scramble(low, high) >> 32)
                    while slots[slot]:
                        node = slots[slot]
                        if result.nodes[node].low == low and result.nodes[node].high == high:
                            break
                        slot = (slot + 1) & self.index.mask
                    else:
                        node = result.add(level, low, high, self.ranges + 4 * level)
                        slots[slot] = node
                branches[2 * request].next = node
                keep_beating(self.budget, request)
        queue.requests = 0
        return 0
