# The sizes of a family's sets: counted without listing them, and capped.

cdef struct Span:
    int64_t least
    int64_t most


cdef inline Span joined(Span a, Span b) noexcept nogil:
    return Span(a.least + b.least, a.most + b.most)


cdef Span *spans(Family family, const int64_t *weights, Scratch scratch) except NULL:
    """By variable: the least and the greatest total weight of a set. No weights: 1 each.

    The terminal's entry describes the empty set.
    """
    cdef Span *span = <Span *>scratch.take(family.components + family.size, sizeof(Span))
    cdef Span *nodes = span + family.components
    cdef Span own, rest
    cdef int32_t index
    for index in range(family.components):
        span[index].least = span[index].most = weights[index] if weights else 1
    for index in range(1, family.size):
        own = joined(span[family.variables[index]], nodes[family.highs[index] >> 1])
        if family.lows[index] != FALSE:
            rest = nodes[family.lows[index] >> 1]
            own = Span(min(own.least, rest.least), max(own.most, rest.most))
        nodes[index] = own
    return span


cdef object weigh(Family family, const Span *span, int64_t width, Budget budget):
    """The sum over the sets of 2^(width * (size - least size)), as one exact integer."""
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t *last_reader = <int32_t *>scratch.take(family.size, sizeof(int32_t))
    cdef int32_t *held = <int32_t *>scratch.take(family.size, sizeof(int32_t))
    cdef const Span *nodes = span + family.components
    cdef int32_t node, child, low, high, module
    cdef int64_t shift, total_held = 0
    cdef list sums = [1] * family.size
    for node in range(1, family.size):
        last_reader[family.lows[node] >> 1] = last_reader[family.highs[node] >> 1] = node
        last_reader[max(0, family.variables[node] - family.components)] = node
    try:
        for node in range(1, family.size):
            low, high = family.lows[node] >> 1, family.highs[node] >> 1
            module = max(0, family.variables[node] - family.components)
            total = sums[high]
            if module:
                total = sums[module] if total == 1 else total * sums[module]
            if family.lows[node] != FALSE:
                shift = span[family.variables[node]].least + nodes[high].least - nodes[low].least
                shift *= width
                if shift > 0:
                    total = (total << shift) + sums[low]
                elif shift < 0:
                    total += sums[low] << -shift
                else:
                    total += sums[low]
            sums[node] = total
            held[node] = 32 + total.bit_length() // 7
            budget.charge(held[node])
            total_held += held[node]
            for child in (low, high, module):
                if child and last_reader[child] == node:
                    sums[child], last_reader[child] = None, 0
                    budget.charge(-held[child])
                    total_held -= held[child]
            spend(budget, held[node] // 8)
    finally:
        budget.charge(-total_held)
    return sums[family.root >> 1]


def count_by_order(Family family not None, Budget budget not None):
    """How many sets there are of each size.

    The counts are the digits of one integer, in a base above their total, so that Python's
    big-integer arithmetic adds and multiplies whole polynomials.
    """
    if family.root == FALSE:
        return {}
    cdef Scratch scratch = Scratch(budget)
    cdef Span *span = spans(family, NULL, scratch)
    cdef Span sizes = span[family.components + (family.root >> 1)]
    total = weigh(family, span, 0, budget)
    if sizes.least == sizes.most:
        return {sizes.least: total}
    cdef int64_t index, step = (total.bit_length() + 7) // 8, digits = sizes.most - sizes.least + 1
    packed = weigh(family, span, 8 * step, budget).to_bytes(digits * step, "little")
    counts = [
        int.from_bytes(packed[index * step:(index + 1) * step], "little") for index in range(digits)
    ]
    return {order: count for order, count in enumerate(counts, sizes.least) if count}


def cap_order(Family family not None, int64_t limit, Budget budget not None):
    """The sets of at most `limit` components. The result can be counted and listed, no more:
    each node is split by the size of its sets, which gives up the layout by levels."""
    cdef Scratch scratch = Scratch(budget)
    cdef Span *span = spans(family, NULL, scratch)
    cdef Span *nodes = span + family.components
    cdef int32_t n = family.components, top = family.root >> 1
    if nodes[top].most <= limit:
        return family
    # Lower each node's greatest size to what the shortest way down to it leaves room for.
    cdef int64_t *room = <int64_t *>scratch.take(family.size, sizeof(int64_t))
    cdef int64_t *first = <int64_t *>scratch.take(family.size, sizeof(int64_t))
    cdef int32_t node, variable, low, high, edge, rest, part
    cdef int64_t size, own, total = 1
    room[top] = limit
    for node in range(family.size - 1, 0, -1):
        variable = family.variables[node]
        low, high = family.lows[node] >> 1, family.highs[node] >> 1
        nodes[node].most = min(nodes[node].most, room[node])
        room[low] = max(room[low], room[node])
        room[high] = max(room[high], room[node] - span[variable].least)
        if variable > n:
            room[variable - n] = max(room[variable - n], room[node] - nodes[high].least)
        first[node] = total - nodes[node].least
        total += max(0, nodes[node].most - nodes[node].least + 1)
    cdef int32_t *exact = <int32_t *>scratch.take(total, sizeof(int32_t))
    cdef Writer writer = Writer(n, budget)
    exact[0] = TRUE
    for node in range(1, family.size):
        variable = family.variables[node]
        for size in range(nodes[node].least, nodes[node].most + 1):
            edge = of_size(exact, first, nodes, family.lows[node], size)
            for own in range(span[variable].least, min(span[variable].most, size) + 1):
                rest = of_size(exact, first, nodes, family.highs[node], size - own)
                part = TRUE
                if variable > n:
                    part = of_size(exact, first, nodes, 2 * (variable - n), own)
                if rest != FALSE and part != FALSE:
                    edge = writer.add(variable if variable < n else n + (part >> 1), edge, rest)
                spend(budget, 1)
            exact[first[node] + size] = edge
    edge = FALSE
    for size in range(nodes[top].least, nodes[top].most + 1):
        part = of_size(exact, first, nodes, family.root, size)
        if part != FALSE:
            edge = writer.add(n + (part >> 1), edge, TRUE)
    return writer.finish(Family, edge)


cdef inline int32_t of_size(const int32_t *exact, const int64_t *first, const Span *nodes,
                            int32_t edge, int64_t size) noexcept nogil:
    if edge == FALSE or not nodes[edge >> 1].least <= size <= nodes[edge >> 1].most:
        return FALSE
    return exact[first[edge >> 1] + size]
