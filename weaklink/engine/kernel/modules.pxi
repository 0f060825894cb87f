# Independent modules: gates that share nothing with the rest (Dutuit and Rauzy, 1996).

@cython.final
cdef class Modules:
    """`tops` are the gates that are roots, and under no other."""

    cdef GateGraph graph
    cdef int64_t[::1] is_module, is_root, local
    cdef readonly list tops

    def __cinit__(self, int64_t variables, tuple gates, tuple roots):
        cdef GateGraph graph = GateGraph(variables, gates, roots)
        cdef int64_t signal
        self.graph, self.is_module, self.is_root, self.local = graph, graph.zeros(), graph.zeros(), graph.zeros()
        self.tops = sorted({root >> 1 for root in roots if root >> 1 > variables})
        for signal in self.tops:
            self.is_root[signal] = True
        if len(self.tops) > 1:
            self.tops = [signal for signal in self.tops if not graph.readers[signal]]

    def find(self):
        """The gates whose parts a depth-first walk meets only between entering and leaving them."""
        cdef GateGraph graph = self.graph
        cdef int64_t[::1] opened = graph.zeros(), closed = graph.zeros(), last = graph.zeros()
        cdef int64_t signal, literal, earliest, latest, clock = 0
        cdef list pending = list(self.tops), found = []
        while pending:
            signal, clock = pending.pop(), clock + 1
            if signal < 0:
                closed[~signal] = last[~signal] = clock
                continue
            last[signal] = clock
            if not opened[signal]:
                opened[signal] = clock
                if signal >= graph.first:
                    pending.append(~signal)
                    for literal in inputs_of(graph.gate(signal)):
                        pending.append(literal >> 1)
        # From here on: the first and last visit to a signal or to anything below it.
        for signal in range(graph.first, graph.signals):
            earliest, latest = INT64_MAX, 0
            for literal in inputs_of(graph.gate(signal)):
                earliest, latest = min(earliest, opened[literal >> 1]), max(latest, last[literal >> 1])
            if opened[signal] < earliest and latest < closed[signal]:
                self.is_module[signal] = True
                found.append(signal)
            opened[signal], last[signal] = min(earliest, opened[signal]), max(latest, last[signal])
        return found

    def under(self, list tops):
        """The fields of the Module from these gates down to the variables and the modules found."""
        cdef GateGraph graph = self.graph
        cdef list leaves = [], gates = list(tops), operations = []
        cdef int64_t signal, literal, index = 0
        for signal in gates:
            if not graph.first <= signal < graph.signals:
                raise ValueError("a top is not a gate")
            self.local[signal] = -1
        while index < len(gates):
            for literal in inputs_of(graph.gate(gates[index])):
                signal = literal >> 1
                if not self.local[signal]:
                    self.local[signal] = -1
                    (leaves if signal < graph.first or self.is_module[signal] else gates).append(signal)
            index += 1
        leaves.sort()
        gates.sort()
        for index, signal in enumerate(leaves + gates):
            self.local[signal] = 2 * index + 2
        for signal in gates:
            gate = graph.gate(signal)
            operations.append(operation(gate[0], gate[1], tuple(renumbered(inputs_of(gate), self.local))))
        last = gates.pop()
        roots = tuple([(signal, self.local[signal] >> 1) for signal in gates if self.is_root[signal]])
        for signal in (*leaves, *gates, last):
            self.local[signal] = 0
        return last, leaves, operations, roots
