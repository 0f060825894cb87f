# Minimal sets up to a cost, from the gates upwards and with no BDD (Jung, Han and Ha, 2004).
#
# A set costs the sum of its members' costs. An operation loops along the low edges and calls itself
# only for the high ones, so it goes no deeper than the largest set has members.

cdef enum:
    UNION, PRODUCT, WITHOUT, PRUNE, PROJECT

cdef enum:
    MAX_MEMBERS = 2000
    ANSWER_BITS = 16  # up to here, the cache stays in the processor's own

cdef struct Answer:
    int32_t a
    int32_t b
    int64_t key  # the limit, and in its lowest bits the operation
    int32_t result

cdef struct Operands:
    int32_t a
    int32_t b

cdef int64_t NO_LIMIT = 1LL << 59


@cython.final
cdef class BoundedSets:
    """Operations on families of minimal sets in one table. `costs` are by level."""

    cdef Table table
    cdef Block answer_block, span_block, pair_block
    cdef const int64_t[::1] costs
    cdef Answer *answers
    cdef Span *spans  # by node: the least and the greatest cost of its sets
    cdef uint32_t bits, spanned
    cdef int shift
    cdef int64_t pairs, depth, epoch
    cdef bint is_whole  # whether no set has been dropped for its cost

    def __cinit__(self, Table table not None, const int64_t[::1] costs not None):
        self.table, self.costs, self.is_whole, self.epoch = table, costs, True, -1
        self.answer_block, self.span_block = Block(table.budget), Block(table.budget)
        self.pair_block = Block(table.budget)

    cdef int refresh(self) except -1 nogil:
        """Keep the cache in step with the table's size and its numbering."""
        if self.epoch != self.table.collections:
            self.spanned = 0
        self.bits, self.epoch = self.table.bits, self.table.collections
        self.shift = 64 - min(<int>self.bits - 1, max(<int>self.bits - 4, ANSWER_BITS))
        with gil:
            self.answers = <Answer *>self.answer_block.zeros(sizeof(Answer) << (64 - self.shift))
            self.spans = <Span *>self.span_block.resize(self.table.capacity * sizeof(Span))
        return 0

    cdef inline Span span(self, int32_t edge) noexcept nogil:
        cdef Node node
        cdef Span own
        while self.spanned <= <uint32_t>edge >> 1:
            own = Span(0, 0)
            if self.spanned:
                node = self.table.nodes[self.spanned]
                own = self.spans[node.high >> 1]
                own.least = min(own.least + self.costs[node.level], NO_LIMIT)
                own.most = min(own.most + self.costs[node.level], NO_LIMIT)
                if node.low != FALSE:
                    own.least = min(own.least, self.spans[node.low >> 1].least)
                    own.most = max(own.most, self.spans[node.low >> 1].most)
            self.spans[self.spanned] = own
            self.spanned += 1
        return self.spans[edge >> 1]

    cdef inline Answer *slot(self, int32_t a, int32_t b, int64_t key) noexcept nogil:
        return self.answers + ((scramble(a, b) + key * 0xC2B2AE3D27D4EB4FULL) >> self.shift)

    cdef inline int32_t node(self, uint32_t level, int32_t low, int32_t high) except -1 nogil:
        cdef int32_t edge = zdd_node(self.table, level, low, high)
        if self.bits != self.table.bits:
            self.refresh()
        return edge

    cdef inline int32_t at_once(self, int kind, int32_t a, int32_t b, int64_t limit) except -2 nogil:
        """The result if it takes no work, else -1."""
        if kind == UNION:
            return TRUE if a == TRUE or b == TRUE else b if a == FALSE else a if b == FALSE or a == b else -1
        if kind == WITHOUT:
            return FALSE if a == b or b == TRUE else a if a <= TRUE or b == FALSE else -1
        if kind == PROJECT:
            return a if a <= TRUE else -1
        if a == FALSE or b == FALSE:
            return FALSE
        if max(self.span(a).least, self.span(b).least) > limit:
            self.is_whole = False
            return FALSE
        if kind == PRUNE:
            return a if self.span(a).most <= limit else -1
        if a == b or a == TRUE or b == TRUE:
            return self.apply(PRUNE, b if a == TRUE else a, TRUE, limit)
        return -1

    cdef int32_t apply(self, int kind, int32_t a, int32_t b, int64_t limit) except -1 nogil:
        """UNION and PRODUCT give minimal sets; PRODUCT and PRUNE only those within the limit.

        WITHOUT drops a's sets that hold one of b's.
        PROJECT takes each odd level for the negation of the one above it: it drops the sets that
        have both, and then the negations.
        """
        cdef int64_t base = self.pairs, key = limit << 3 | kind
        cdef int32_t result, high, a_low, a_high, b_low, b_high
        cdef uint32_t level
        cdef Answer *answer
        cdef Operands *pair
        if self.epoch != self.table.collections:
            self.refresh()
        while True:
            if kind == WITHOUT:
                while a > TRUE and self.table.nodes[b >> 1].level < self.table.nodes[a >> 1].level:
                    b = self.table.nodes[b >> 1].low
            elif kind <= PRODUCT and a > b:
                a, b = b, a
            result = self.at_once(kind, a, b, limit)
            if result >= 0:
                break
            answer = self.slot(a, b, key)
            if answer.a == a and answer.b == b and answer.key == key:
                result = answer.result
                break
            self.pairs += 1
            pair = <Operands *>self.pair_block.fit(self.pairs * sizeof(Operands)) + self.pairs - 1
            pair[0] = Operands(a, b)
            level = min(self.table.nodes[a >> 1].level, self.table.nodes[b >> 1].level)
            a, b = self.cofactor(a, level, &a_high), self.cofactor(b, level, &b_high)
        if self.pairs == base:
            return result
        self.depth += 1
        if self.depth > MAX_MEMBERS:
            raise OverflowError
        spend(self.table.budget, self.pairs - base)
        while self.pairs > base:
            self.pairs -= 1
            pair = <Operands *>self.pair_block.data + self.pairs
            a, b = pair.a, pair.b
            level = min(self.table.nodes[a >> 1].level, self.table.nodes[b >> 1].level)
            a_low, b_low = self.cofactor(a, level, &a_high), self.cofactor(b, level, &b_high)
            if kind == UNION:
                high = self.apply(WITHOUT, self.apply(UNION, a_high, b_high, 0), result, 0)
            elif kind == PRODUCT:
                high = self.high_product(a_low, a_high, b_low, b_high, limit - self.costs[level])
                high = self.apply(WITHOUT, high, result, 0)
            elif kind == WITHOUT:
                high = self.apply(WITHOUT, self.apply(WITHOUT, a_high, b_high, 0), b_low, 0)
            elif kind == PRUNE:
                high = self.apply(PRUNE, a_high, TRUE, limit - self.costs[level])
            elif level & 1:
                result = self.apply(UNION, result, self.apply(PROJECT, a_high, FALSE, 0), 0)
                high = FALSE
            else:
                high = self.apply(PROJECT, self.cofactor(a_high, level + 1, &b_high), FALSE, 0)
                high = self.apply(WITHOUT, high, result, 0)
            result = self.node(level, result, high)
            self.slot(a, b, key)[0] = Answer(a, b, key, result)
        self.depth -= 1
        return result

    cdef inline int32_t cofactor(self, int32_t edge, uint32_t level, int32_t *high) noexcept nogil:
        """The sets without the level's variable. Those with it go to `high`."""
        cdef Node node = self.table.nodes[edge >> 1]
        high[0] = <int32_t>node.high if node.level == level else FALSE
        return <int32_t>node.low if node.level == level else edge

    cdef inline int32_t product(self, int32_t a, int32_t b, int64_t limit) except -1 nogil:
        """A limit that no product can pass is no limit, which lets more be found in the cache."""
        if self.epoch != self.table.collections:
            self.refresh()
        if self.span(a).most + self.span(b).most <= limit:
            limit = NO_LIMIT
        return self.apply(PRODUCT, a, b, limit)

    cdef inline int32_t high_product(self, int32_t a_low, int32_t a_high, int32_t b_low,
                                     int32_t b_high, int64_t limit) except -1 nogil:
        if a_high == FALSE:
            return self.product(a_low, b_high, limit)
        if b_high == FALSE:
            return self.product(a_high, b_low, limit)
        cdef int32_t one = self.product(a_high, b_high, limit)
        one = self.apply(UNION, one, self.product(a_high, b_low, limit), 0)
        return self.apply(UNION, one, self.product(a_low, b_high, limit), 0)

    cdef Family family(self, int32_t root, const int32_t *variables, int32_t components):
        cdef Writer writer = Writer(components, self.table.budget)
        return writer.finish(Family, self.table.export(root, variables, self.costs.shape[0], writer))


def bounded_cut_sets(gates, order, const int64_t[::1] costs not None, int32_t components,
                     Budget budget not None):
    """The last gate's minimal cut sets within its limit, and whether those are all that it has.

    `order` has the components from the top down. Signal 2i is the failure of the i-th of them, and
    2i + 1 its negation; `costs` are those of these signals. The gates follow, each as how many
    of its inputs must occur, those inputs, and the most that a set of its own may cost.
    """
    cdef int32_t leaves = 2 * len(order), signal, number, needed, j, widest = 0
    if costs.shape[0] != leaves or not gates or not 0 <= min(order) <= max(order) < components:
        raise ValueError("there must be gates, and two costs for each component")
    cdef Scratch scratch = Scratch(budget)
    cdef Table table = Table(budget)
    cdef BoundedSets sets = BoundedSets(table, costs)
    cdef int32_t *variables = <int32_t *>scratch.take(leaves, sizeof(int32_t))
    cdef int32_t *last_reader = <int32_t *>scratch.take(leaves + len(gates), sizeof(int32_t))
    cdef bint negates = False
    for number, gate in enumerate(gates, leaves):
        if not (0 < gate[0] <= len(gate[1]) and 0 <= min(gate[1]) <= max(gate[1]) < number):
            raise ValueError("a gate has too few inputs, or comes before one")
        widest = max(widest, gate[0])
        for signal in gate[1]:
            last_reader[signal] = number
            negates |= signal < leaves and signal & 1
    cdef int64_t limit, live = leaves + len(gates) + widest + 1
    cdef int32_t *edges = <int32_t *>scratch.take(live, sizeof(int32_t))
    cdef int32_t *counts = edges + leaves + len(gates)  # at least j of the inputs so far
    cdef int32_t left, done, operand
    for signal in range(leaves):
        variables[signal] = order[signal >> 1]
        edges[signal] = zdd_node(table, signal, FALSE, TRUE)
    for number, (needed, inputs, limit) in enumerate(gates, leaves):
        memset(counts, 0, (widest + 1) * sizeof(int32_t))
        counts[0], left, done = TRUE, len(inputs), 0
        # Deepest first, so that each input lies above what it joins.
        for _, signal in sorted([(-<int64_t>table.nodes[edges[<int32_t>x] >> 1].level, x) for x in inputs]):
            left, done = left - 1, done + 1
            with nogil:
                for j in range(min(needed, done), max(1, needed - left) - 1, -1):
                    if table.is_crowded():
                        table.collect(edges, live)
                    operand = sets.product(edges[signal], counts[j - 1], limit)
                    counts[j] = sets.apply(UNION, counts[j], operand, 0)
        edges[number] = counts[needed]
        for signal in inputs:
            if last_reader[signal] == number:
                edges[signal] = FALSE
    operand = sets.apply(PROJECT, edges[number], FALSE, 0) if negates else edges[number]
    return sets.family(operand, variables, components), sets.is_whole


def cap_cost(Family family not None, const int64_t[::1] costs not None, int64_t limit,
             Budget budget not None):
    """The sets that cost at most `limit`. The family must be laid out by module and level."""
    if costs.shape[0] != family.components or not 0 <= limit < NO_LIMIT:
        raise ValueError("there must be one cost for each component, and a limit")
    if family.root <= TRUE:
        return family
    order = component_order(family, budget)
    cdef Flattener flat = Flattener(order, budget)
    cdef int32_t root = flat.add(family)
    cdef BoundedSets sets = BoundedSets(flat.table, array.array("q", [costs[x] for x in order]))
    with nogil:
        root = sets.apply(PRUNE, root, TRUE, limit)
    return sets.family(root, flat.by_place, family.components)
