# Which way the system can move when one component fails, decided on the function itself.
#
# A function never falls as a variable rises if, at each of that variable's nodes, the low branch
# implies the high one.

cdef struct Claim:
    # That edge a implies edge b.
    int32_t a
    int32_t b

cdef struct ClaimFrame:
    Claim whole
    Claim high
    bint has_low


cdef inline int32_t cofactor(Diagram diagram, int32_t edge, int32_t variable,
                             bint failed) noexcept nogil:
    if edge <= TRUE or diagram.variables[edge >> 1] != variable:
        return edge
    return (diagram.highs[edge >> 1] if failed else diagram.lows[edge >> 1]) ^ (edge & 1)


@cython.final
cdef class Implications:
    """Decides whether one edge of a module implies another, without making any node."""

    cdef Diagram diagram
    cdef Budget budget
    cdef Block proof_block, frame_block
    cdef Claim *proofs  # a lossy cache of the claims that hold
    cdef int64_t bits, stored

    def __cinit__(self, Diagram diagram not None, Budget budget not None):
        self.diagram, self.budget = diagram, budget
        self.proof_block, self.frame_block = Block(budget), Block(budget)
        self.allocate(FIRST_BITS)

    cdef int allocate(self, int64_t bits) except -1 nogil:
        with gil:
            self.proofs = <Claim *>self.proof_block.zeros(sizeof(Claim) << bits)
        self.bits, self.stored = bits, 0
        return 0

    cdef inline Claim *proof(self, Claim claim) noexcept nogil:
        return self.proofs + (scramble(claim.a, claim.b) >> (64 - self.bits))

    cdef int holds(self, int32_t a, int32_t b) except -1 nogil:
        cdef Claim claim = Claim(a, b)
        cdef Claim *known
        cdef ClaimFrame *frame
        cdef int64_t depth = 0
        cdef int32_t variable
        while True:
            a, b = claim.a, claim.b
            if a != FALSE and b != TRUE and a != b:
                if a == TRUE or b == FALSE or a == b ^ 1:
                    return False
                known = self.proof(claim)
                if known.a != a or known.b != b:
                    variable = self.diagram.variables[max(a, b) >> 1]
                    depth += 1
                    frame = <ClaimFrame *>self.frame_block.fit(depth * sizeof(ClaimFrame))
                    frame += depth - 1
                    frame.whole, frame.has_low = claim, False
                    frame.high.a = cofactor(self.diagram, a, variable, True)
                    frame.high.b = cofactor(self.diagram, b, variable, True)
                    claim.a = cofactor(self.diagram, a, variable, False)
                    claim.b = cofactor(self.diagram, b, variable, False)
                    spend(self.budget, 1)
                    continue
            while depth:
                frame = <ClaimFrame *>self.frame_block.data + depth - 1
                if not frame.has_low:
                    break
                self.stored += 1
                if self.stored >> self.bits:
                    self.allocate(self.bits + 1)
                self.proof(frame.whole)[0] = frame.whole
                depth -= 1
            if not depth:
                return True
            claim, frame.has_low = frame.high, True


def restoring(Diagram diagram not None, suspects, Budget budget not None):
    """Those of the `suspects`, a list of components, whose failure can end the system's."""
    cdef Scratch scratch = Scratch(budget)
    cdef Implications implications = Implications(diagram, budget)
    cdef int64_t node, variable, side, fall, low, high, n = diagram.components
    cdef uint8_t *asked = <uint8_t *>scratch.take(n + diagram.size, 1)  # by variable
    # By variable: whether its rise can raise the root, and lower it. A node is reached plain or
    # complemented, which for a module's root means the same, so the two share their entries.
    cdef uint8_t *moves = <uint8_t *>scratch.take(2 * (n + diagram.size), 1)
    cdef uint8_t *reached = moves + 2 * n
    for variable in suspects:
        if not 0 <= variable < n:
            raise ValueError("a suspect is not a component")
        asked[variable] = True
    with nogil:
        for node in range(1, diagram.size):
            asked[n + node] = (asked[diagram.variables[node]] | asked[n + (diagram.lows[node] >> 1)]
                               | asked[n + (diagram.highs[node] >> 1)])
        reached[diagram.root] = True
        for node in range(diagram.size - 1, 0, -1):
            variable = diagram.variables[node]
            for side in range(2):
                if not reached[2 * node + side]:
                    continue
                low, high = diagram.lows[node] ^ side, diagram.highs[node] ^ side
                reached[low] = reached[high] = True
                if not asked[variable]:
                    continue
                if not moves[2 * variable + 1]:
                    # The branches differ, so one that never lowers the root can raise it.
                    fall = not implications.holds(low, high)
                    moves[2 * variable + fall] = True
                if variable > n and not moves[2 * variable]:
                    moves[2 * variable] = not implications.holds(high, low)
            spend(budget, 1)
    return [variable for variable in range(n) if moves[2 * variable + 1]]
