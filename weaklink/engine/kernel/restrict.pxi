# The diagram that remains once the states of some components are known.

def restrict(Diagram diagram not None, failed, Budget budget not None):
    """`failed` maps a component to whether it has failed. The result is reduced again, so it holds
    only the variables that still matter."""
    cdef Scratch scratch = Scratch(budget)
    cdef Writer writer = Writer(diagram.components, budget)
    cdef int32_t n = diagram.components, node, ahead, root, levels, depth, low, high
    cdef int32_t *level = diagram.levels(scratch)
    cdef int32_t *starts = diagram.module_starts(scratch)
    cdef int32_t *variables = <int32_t *>scratch.take(level[diagram.size - 1], sizeof(int32_t))
    cdef int32_t *edges = <int32_t *>scratch.take(diagram.size, sizeof(int32_t))  # by node
    # By variable: twice its new number, plus 1 if negated. The terminal's stands for a constant.
    cdef int64_t *literals = <int64_t *>scratch.take(n + diagram.size, sizeof(int64_t))
    cdef int64_t literal, constant = 2 * <int64_t>n
    cdef Table table
    for node in range(n):
        literals[node] = constant + bool(failed[node]) if node in failed else 2 * node
    literals[n] = constant
    for root in range(1, diagram.size):
        if not starts[root]:
            continue
        levels, table = level[root] - level[starts[root]] + 1, Table(budget)
        table.allocate(max(FIRST_BITS, int(root - starts[root]).bit_length()))
        with nogil:
            for node in range(starts[root], root + 1):
                ahead = min(node + 16, root)
                low = edges[diagram.lows[ahead] >> 1] ^ (diagram.lows[ahead] & 1)
                high = edges[diagram.highs[ahead] >> 1] ^ (diagram.highs[ahead] & 1)
                table.expect(level[root] - level[ahead], low & ~1, high ^ (low & 1))
                literal, depth = literals[diagram.variables[node]], level[root] - level[node]
                low = edges[diagram.lows[node] >> 1] ^ (diagram.lows[node] & 1)
                high = edges[diagram.highs[node] >> 1] ^ (diagram.highs[node] & 1)
                if literal & 1:
                    low, high = high, low
                edges[node] = low if literal >> 1 == n else bdd_node(table, depth, low, high)
                variables[depth] = literal >> 1
                spend(budget, 1)
        literals[n + root] = constant + table.export(edges[root], variables, levels, writer)
    return writer.diagram((literals[n + (diagram.root >> 1)] - constant) ^ (diagram.root & 1))
