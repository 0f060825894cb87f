# The probability that each component's state decides the system's, in either direction.
#
# For a monotone function this is the gradient. Otherwise the gradient is a difference of the two
# directions, and their sum needs the probability that the branches of each node disagree.

@cython.final
cdef class Disagreements:
    """P(a differs from b) for two edges of one module."""

    cdef Values values
    cdef Block memo_block, frame_block
    cdef Gap *memos  # a lossy cache that grows with the work
    cdef int64_t bits, stored

    def __cinit__(self, Values values not None):
        self.values = values
        self.memo_block, self.frame_block = Block(values.budget), Block(values.budget)
        self.allocate(FIRST_BITS)

    cdef int allocate(self, int64_t bits) except -1 nogil:
        with gil:
            self.memos = <Gap *>self.memo_block.zeros(sizeof(Gap) << bits)
        self.bits, self.stored = bits, 0
        return 0

    cdef double between(self, int32_t a, int32_t b) except -1 nogil:
        cdef Gap *memo
        cdef GapFrame *frame
        cdef int64_t depth = 0
        cdef int32_t variable
        cdef double result
        while True:
            a, b = min(a, b), max(a, b)
            a, b = a & ~1, b ^ (a & 1)
            memo = self.memos + (scramble(a, b) >> (64 - self.bits))
            if a == FALSE:
                result = self.values.edge(b)[0]
            elif a >> 1 == b >> 1:
                result = a ^ b
            elif memo.a == a and memo.b == b:
                result = memo.value
            else:
                depth += 1
                frame = <GapFrame *>self.frame_block.fit(depth * sizeof(GapFrame)) + depth - 1
                variable = self.values.diagram.variables[b >> 1]
                frame.a, frame.b, frame.variable, frame.has_low = a, b, variable, False
                frame.next_a = cofactor(self.values.diagram, a, variable, True)
                frame.next_b = cofactor(self.values.diagram, b, variable, True)
                a = cofactor(self.values.diagram, a, variable, False)
                b = cofactor(self.values.diagram, b, variable, False)
                spend(self.values.budget, 1)
                continue
            while depth:
                frame = <GapFrame *>self.frame_block.data + depth - 1
                if not frame.has_low:
                    break
                result = (self.values.outcome(frame.variable, True)[0] * result
                          + self.values.outcome(frame.variable, False)[0] * frame.low)
                self.stored += 1
                if self.stored >> self.bits:
                    self.allocate(self.bits + 1)
                memo = self.memos + (scramble(frame.a, frame.b) >> (64 - self.bits))
                memo[0] = Gap(frame.a, frame.b, 0, result)
                depth -= 1
            if not depth:
                return result
            frame.low, frame.has_low = result, True
            a, b = frame.next_a, frame.next_b


def decisive(Diagram diagram, failed, working, Budget budget):
    """By component: the probability that changing its state would change the system's."""
    cdef Values values = Values(diagram, failed, working, 1, budget)
    cdef Disagreements disagreements = Disagreements(values)
    cdef int64_t node, n = diagram.components
    # By variable. A node's entry is the chance that it is reached and its module is decisive.
    cdef double *chances = <double *>values.scratch.take(n + diagram.size, sizeof(double))
    cdef double reach
    cdef int32_t variable, low, high
    with nogil:
        values.load(0)
        chances[n + (diagram.root >> 1)] = 1
        for node in range(diagram.size - 1, 0, -1):
            variable, low, high = diagram.variables[node], diagram.lows[node], diagram.highs[node]
            reach = chances[n + node]
            chances[n + (low >> 1)] += reach * values.outcome(variable, False)[0]
            chances[n + (high >> 1)] += reach * values.outcome(variable, True)[0]
            if reach:
                chances[variable] += reach * disagreements.between(low, high)
    return array.array("d", [chances[node] for node in range(n)])
