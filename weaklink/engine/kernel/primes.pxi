# The prime implicants of a BDD, as a ZDD of literals (Coudert and Madre, 1992).
#
# Those of f that lack a variable are the primes of f0 AND f1. Any other prime of a branch takes
# that branch's literal.

cdef struct PrimeFrame:
    int32_t edge
    int32_t both  # the AND of its branches


def prime_implicants(Diagram diagram not None, Budget budget not None):
    """Of n components, member i is the failure of the i-th, and member n + i its working.

    The diagram must have no modules.
    """
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t *level = diagram.levels(scratch)
    cdef int32_t levels = level[diagram.size - 1], n = diagram.components, node, depth = 0
    cdef int32_t *variables = <int32_t *>scratch.take(2 * levels, sizeof(int32_t))
    cdef int32_t *edges = <int32_t *>scratch.take(diagram.size, sizeof(int32_t))
    cdef PrimeFrame *frames = <PrimeFrame *>scratch.take(levels + 1, sizeof(PrimeFrame))
    cdef Table functions = Table(budget), sets = Table(budget)
    cdef Apply apply = Apply(functions, levels)
    cdef Sieve sieve = Sieve(sets, 2 * levels, True)
    cdef Block known_block = Block(budget)
    cdef int32_t *known  # by edge of `functions`: 1 more than its primes' edge, once that is found
    cdef int64_t room = 0
    cdef int32_t edge, low, high, both, place
    sieve.only_equal = True
    for node in range(1, diagram.size):
        if diagram.variables[node] >= n:
            raise ValueError("the diagram has a module")
        place, low, high = levels - level[node], diagram.lows[node], diagram.highs[node]
        variables[2 * place], variables[2 * place + 1] = diagram.variables[node], n + diagram.variables[node]
        edges[node] = bdd_node(functions, place, edges[low >> 1] ^ (low & 1), edges[high >> 1] ^ (high & 1))
    cdef int32_t root = edges[diagram.root >> 1] ^ (diagram.root & 1)
    frames[0] = PrimeFrame(root, -1)
    with nogil:
        while depth >= 0:
            if room < 2 * <int64_t>functions.capacity:
                known = <int32_t *>known_block.fit(2 * functions.capacity * sizeof(int32_t))
                memset(known + room, 0, (2 * functions.capacity - room) * sizeof(int32_t))
                room, known[FALSE], known[TRUE] = 2 * functions.capacity, FALSE + 1, TRUE + 1
            edge, both = frames[depth].edge, frames[depth].both
            if known[edge]:
                depth -= 1
                continue
            place = functions.nodes[edge >> 1].level
            low = functions.nodes[edge >> 1].low ^ (edge & 1)
            high = functions.nodes[edge >> 1].high ^ (edge & 1)
            if both < 0:
                apply.start(False, 1)
                apply.ask(low, high, 0)
                frames[depth].both = apply.resume(INT64_MAX)
            elif not (known[both] and known[low] and known[high]):
                depth += 1
                frames[depth] = PrimeFrame(both if not known[both] else low if not known[low] else high, -1)
            else:
                both = known[both] - 1
                low = zdd_node(sets, 2 * place + 1, both, sieve.without(known[low] - 1, both))
                known[edge] = 1 + zdd_node(sets, 2 * place, low, sieve.without(known[high] - 1, both))
                spend(budget, 1)
    cdef Writer writer = Writer(2 * n, budget)
    return writer.finish(Family, sets.export(known[root] - 1, variables, 2 * levels, writer))
