# Rewrites that keep an expression's function and make its diagram cheaper to build.

cdef enum:
    MAX_ROUNDS = 6  # later rounds find little, and a bound keeps the whole linear
    MAX_SHARED_WIDTH = 64  # a shared gate is looked into once for each of its readers
    TIER = 64


def simplified(int64_t variables, tuple gates, tuple roots, beat):
    """The gates and roots of an equivalent expression, smaller and with more independent parts."""
    cdef GateGraph graph = merge_nested(GateGraph(variables, gates, roots)), rewritten
    for _ in range(MAX_ROUNDS):
        beat()
        rewritten = absorb_and_factor(graph)
        if rewritten.roots == graph.roots and rewritten.gates == graph.gates:
            break
        graph = merge_nested(rewritten)
    beat()
    graph = group_companions(graph)
    return graph.gates, graph.roots


cdef GateGraph merge_nested(GateGraph graph):
    """a·(b·c) = a·b·c, where nothing else reads the inner gate and it is no root."""
    cdef int64_t[::1] is_inner = graph.zeros(), moved
    cdef int64_t signal, literal, count = 0
    for gate in graph.gates:
        if operator_of(gate) == AND:
            for literal in inputs_of(gate):
                signal = literal >> 1
                if (not literal & 1 and signal >= graph.first and graph.readers[signal] == 1
                        and operator_of(graph.gate(signal)) == AND):
                    is_inner[signal], count = True, count + 1
    for literal in graph.roots:
        count, is_inner[literal >> 1] = count - is_inner[literal >> 1], False
    if not count:
        return graph
    cdef GateBuilder builder = GateBuilder(graph.variables)
    cdef list inputs, pending
    moved = graph.unmoved()
    for signal in range(graph.first, graph.signals):
        if is_inner[signal]:
            continue
        inputs, pending = [], list(inputs_of(graph.gate(signal)))
        while pending:
            literal = pending.pop()
            if is_inner[literal >> 1]:
                pending.extend(inputs_of(graph.gate(literal >> 1)))
            else:
                inputs.append(moved[literal >> 1] ^ (literal & 1))
        moved[signal] = builder.like(graph.gate(signal), inputs)
    return graph.rebuilt(builder, moved)


cdef GateGraph absorb_and_factor(GateGraph graph):
    cdef GateBuilder builder = GateBuilder(graph.variables)
    cdef int64_t[::1] moved = graph.unmoved()
    cdef int64_t signal, literal
    cdef list inputs
    cdef set own
    for signal in range(graph.first, graph.signals):
        gate = graph.gate(signal)
        inputs = renumbered(inputs_of(gate), moved)
        if operator_of(gate) == AND:
            own = {moved[literal >> 1] ^ (literal & 1) for literal in inputs_of(gate)
                   if graph.readers[literal >> 1] == 1}
            inputs = factor(builder, absorb(builder, inputs, own), own)
        moved[signal] = builder.like(gate, inputs)
    return graph.rebuilt(builder, moved)


cdef list absorb(GateBuilder builder, list inputs, set own):
    """a·(a + b) = a; and a·(a'+ b) = a·b where the inner gate is this gate's own."""
    cdef set known = set(inputs)
    cdef list kept = []
    cdef tuple terms
    cdef int64_t literal
    for literal in inputs:
        terms = builder.conjuncts(literal)
        if terms and (len(terms) <= MAX_SHARED_WIDTH or literal in own):
            if literal & 1 and not known.isdisjoint(negations(terms)):
                continue
            if literal in own and not known.isdisjoint(terms):
                literal = builder.all_of([term for term in terms if term not in known]) ^ (literal & 1)
        kept.append(literal)
    return kept


cpdef list factor(GateBuilder builder, list inputs, set own):
    """(a + b)·(a + c) = a + b·c, most widely shared input first, for the inputs in `own`."""
    cdef dict clauses = {x: builder.conjuncts(x) for x in inputs if <int64_t>x & 1 and x in own}
    if len(clauses) < 2:
        return inputs
    cdef dict holders = {}
    cdef set used = set(), common
    cdef list factored = [], group
    for clause, terms in clauses.items():
        for term in terms:
            holders.setdefault(term, []).append(clause)
    for group in sorted([x for x in holders.values() if len(x) > 1], key=len, reverse=True):
        group = [clause for clause in group if clause not in used]
        if len(group) > 1:
            used.update(group)
            common = set(clauses[group[0]]).intersection(*[clauses[x] for x in group[1:]])
            rests = [builder.all_of([term for term in clauses[x] if term not in common]) for x in group]
            factored.append(builder.all_of([*common, builder.any_of(rests)]) ^ 1)
    return [literal for literal in inputs if literal not in used] + factored


cdef GateGraph group_companions(GateGraph graph):
    """Give a gate of their own to inputs that only ever appear together, in AND gates."""
    cdef list readers = [None] * graph.signals, inputs, group, own
    cdef int64_t[::1] signs = graph.zeros(), moved  # 1 if it is read as it is, and 2 if negated
    cdef int64_t signal, literal
    cdef dict companions = {}, group_of
    for signal in range(graph.first, graph.signals):
        gate = graph.gate(signal)
        for literal in inputs_of(gate):
            signs[literal >> 1] |= 1 + (literal & 1) if operator_of(gate) == AND else 3
            if literal >> 1 < graph.first or graph.readers[literal >> 1] > 1:
                if readers[literal >> 1] is None:
                    readers[literal >> 1] = [literal >> 1 < graph.first]
                (<list>readers[literal >> 1]).append(signal)
    for signal in range(graph.signals):
        if readers[signal] is not None and signs[signal] < 3:
            companions.setdefault(tuple(readers[signal]), []).append(2 * signal + signs[signal] - 1)
    group_of = {member: group for group in companions.values() if len(group) > 1 for member in group}
    if not group_of:
        return graph
    cdef GateBuilder builder = GateBuilder(graph.variables)
    moved = graph.unmoved()
    for signal in range(graph.first, graph.signals):
        inputs = []
        for literal in inputs_of(graph.gate(signal)):
            group = group_of.get(literal)
            if group is None:
                inputs.append(moved[literal >> 1] ^ (literal & 1))
            elif literal == group[0]:
                # As a shallow tree, since some measures cost the square of a module's width.
                own = renumbered(group, moved)
                while len(own) > TIER:
                    own = [builder.all_of(own[n:n + TIER]) for n in range(0, len(own), TIER)]
                inputs.append(builder.all_of(own))
        moved[signal] = builder.like(graph.gate(signal), inputs)
    return graph.rebuilt(builder, moved)
