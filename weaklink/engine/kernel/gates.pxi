# The gate graph of engine/logic, while it is made and rewritten.
#
# Signal 0 is false, signals 1 to n are the variables, and the gates follow, each after its inputs.
# A literal is twice a signal, plus 1 if negated. A gate is an Operation.

Operation = namedtuple("Operation", ("operator", "threshold", "inputs"), module=__name__)


cdef inline object operation(int kind, int64_t threshold, tuple inputs):
    return tuple.__new__(Operation, (kind, threshold, inputs))


cdef inline tuple inputs_of(object gate):
    return <tuple>(<tuple>gate)[2]


cdef inline int operator_of(object gate) except -1:
    return (<tuple>gate)[0]


cdef list negations(object literals):
    return [<int64_t>literal ^ 1 for literal in literals]


cdef class GateBuilder:
    """Makes gates, folding constants, repeated inputs and gates that already exist."""

    cdef readonly int64_t variables
    cdef list gates
    cdef dict literals

    def __init__(self, int64_t variables):
        self.variables, self.gates, self.literals = variables, [], {}

    cpdef int64_t all_of(self, inputs) except -1:
        cdef list distinct = []
        cdef int64_t literal, last = TRUE
        for item in sorted(inputs):
            literal = item
            if literal == FALSE or literal ^ 1 == last > TRUE:
                return FALSE
            if literal != last:
                distinct.append(item)
                last = literal
        return last if len(distinct) < 2 else self.add(AND, 0, tuple(distinct))

    cpdef int64_t any_of(self, inputs) except -1:
        return self.all_of(negations(inputs)) ^ 1

    cpdef int64_t odd_of(self, inputs) except -1:
        cdef set odd = set()
        cdef int64_t literal, sign = 0
        for literal in inputs:
            sign ^= literal & 1
            odd ^= {literal & ~1}
        odd.discard(FALSE)
        return (sum(odd) if len(odd) < 2 else self.add(XOR, 0, tuple(sorted(odd)))) ^ sign

    cpdef int64_t at_least(self, int64_t threshold, inputs) except -1:
        """An input that is given twice has two votes."""
        cdef list given = sorted(inputs)
        threshold -= given.count(TRUE)
        cdef list votes = [literal for literal in given if literal > TRUE]
        if not 0 < threshold <= len(votes):
            return TRUE if threshold <= 0 else FALSE
        if threshold == 1:
            return self.any_of(votes)
        return self.all_of(votes) if threshold == len(votes) else self.add(AT_LEAST, threshold, tuple(votes))

    def negated(self, int64_t event):
        return event ^ 1

    cpdef int64_t like(self, gate, inputs) except -1:
        """The same operation on other inputs."""
        cdef int kind = gate[0]
        if kind == AND:
            return self.all_of(inputs)
        return self.odd_of(inputs) if kind == XOR else self.at_least(gate[1], inputs)

    cpdef tuple conjuncts(self, int64_t literal):
        """The inputs of the AND gate behind this literal, whatever its sign; else nothing."""
        cdef int64_t index = (literal >> 1) - self.variables - 1
        if 0 <= index < len(self.gates) and operator_of(self.gates[index]) == AND:
            return inputs_of(self.gates[index])
        return ()

    cpdef tuple reached(self, roots):
        """The gates that these roots reach, and the roots, numbered without the other gates."""
        cdef int64_t first = self.variables + 1, end = first + len(self.gates), signal, literal
        cdef int64_t[::1] moved = array.array("q", bytes(8 * end))
        cdef list kept = []
        for literal in roots:
            if not 0 <= literal < 2 * end:
                raise ValueError("a root is not a signal")
            moved[literal >> 1] = 1
        for signal in range(end - 1, self.variables, -1):
            if moved[signal]:
                for literal in inputs_of(self.gates[signal - first]):
                    moved[literal >> 1] = 1
        for signal in range(end):
            if signal < first:
                moved[signal] = 2 * signal
            elif moved[signal]:
                moved[signal], gate = 2 * (first + len(kept)), self.gates[signal - first]
                if moved[signal] != 2 * signal:
                    gate = operation(gate[0], gate[1], tuple(renumbered(inputs_of(gate), moved)))
                kept.append(gate)
        return tuple(kept), tuple(renumbered(roots, moved))

    cdef int64_t add(self, int kind, int64_t threshold, tuple inputs) except -1:
        """The inputs are in rising order."""
        cdef int64_t literal, fresh = 2 * (1 + self.variables + len(self.gates))
        if not 0 <= <int64_t>inputs[0] <= <int64_t>inputs[len(inputs) - 1] < fresh:
            raise ValueError("a gate comes before its input")
        gate = operation(kind, threshold, inputs)
        literal = self.literals.setdefault(gate, fresh)
        if literal == fresh:
            self.gates.append(gate)
        return literal


cdef inline list renumbered(object literals, int64_t[::1] moved):
    """`moved` has the literal that stands for each signal."""
    cdef int64_t literal
    return [moved[literal >> 1] ^ (literal & 1) for literal in literals]


@cython.final
cdef class GateGraph:
    """A finished graph, with the number of gates that read each signal."""

    cdef int64_t variables, first, signals
    cdef tuple gates, roots
    cdef int64_t[::1] readers

    def __cinit__(self, int64_t variables, tuple gates not None, tuple roots not None):
        self.variables, self.first, self.gates, self.roots = variables, variables + 1, gates, roots
        self.signals = self.first + len(gates)
        self.readers = self.zeros()
        cdef int64_t signal, literal
        for signal in range(self.first, self.signals):
            if not isinstance(self.gates[signal - self.first], Operation):
                raise ValueError("a gate is not an Operation")
            for literal in <tuple?>self.gates[signal - self.first][2]:
                if not 0 <= literal < 2 * signal:
                    raise ValueError("a gate comes before its input")
                self.readers[literal >> 1] += 1
        if not all([0 <= literal < 2 * self.signals for literal in roots]):
            raise ValueError("a root is not a signal")

    cdef object zeros(self):
        """A number for each signal."""
        return array.array("q", bytes(8 * self.signals))

    cdef object unmoved(self):
        return array.array("q", range(0, 2 * self.signals, 2))

    cdef inline object gate(self, int64_t signal):
        return self.gates[signal - self.first]

    cdef GateGraph rebuilt(self, GateBuilder builder, int64_t[::1] moved):
        return GateGraph(self.variables, *builder.reached(renumbered(self.roots, moved)))
