# A variable order that draws the signals of each gate together (FORCE: Aloul, Markov and Sakallah, 2003).

cdef struct Pull:
    double place
    int32_t signal


cdef int by_place(const void *a, const void *b) noexcept nogil:
    cdef Pull x = (<const Pull *>a)[0], y = (<const Pull *>b)[0]
    return (x.place > y.place) - (x.place < y.place) or x.signal - y.signal


def drawn_together(list order, list gates, int rounds, Budget budget not None):
    """Move each signal to the mean centre of its gates, round after round, and give the leaves.

    Signals are numbered as for a `Builder`. `order` has the leaves, counted from 0, as they stand at
    first, and `gates` the signals that each gate reads.
    """
    cdef int32_t leaves = len(order), count = len(gates), signals = 1 + leaves + count
    cdef int32_t gate, signal, index, end = 0
    if sorted(order) != list(range(leaves)):
        raise ValueError("the order is not a permutation of the leaves")
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t *starts = <int32_t *>scratch.take(count + 1, sizeof(int32_t))
    cdef int32_t *members = <int32_t *>scratch.take(count + sum(map(len, gates)), sizeof(int32_t))
    cdef int32_t *uses = <int32_t *>scratch.take(signals, sizeof(int32_t))
    cdef double *place = <double *>scratch.take(signals, sizeof(double))
    cdef Pull *pulls = <Pull *>scratch.take(signals, sizeof(Pull))
    cdef double centre
    for index, signal in enumerate(order):
        place[signal + 1] = index
    for gate, inputs in enumerate(gates):
        if not (inputs and 0 <= min(inputs) <= max(inputs) <= leaves + gate):
            raise ValueError("a gate has no input, or comes before one")
        place[1 + leaves + gate] = sum([place[<int32_t>x] for x in inputs]) / len(inputs)
        for signal in (1 + leaves + gate, *inputs):
            members[end], uses[signal], end = signal, uses[signal] + 1, end + 1
        starts[gate + 1] = end
    for _ in range(rounds):
        budget.pulse()
        for signal in range(signals):
            pulls[signal] = Pull(0, signal)
        for gate in range(count):
            centre = 0
            for index in range(starts[gate], starts[gate + 1]):
                centre += place[members[index]]
            centre /= starts[gate + 1] - starts[gate]
            for index in range(starts[gate], starts[gate + 1]):
                pulls[members[index]].place += centre
        for signal in range(signals):
            pulls[signal].place /= max(uses[signal], 1)
        qsort(pulls + 1, signals - 1, sizeof(Pull), by_place)
        for index in range(1, signals):
            place[pulls[index].signal] = index - 1
    return [leaf for _, leaf in sorted([(place[signal + 1], signal) for signal in range(leaves)])]
