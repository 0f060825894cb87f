# A dynamic fault tree within a simulated history. It keeps the time at which each node occurred, and
# works everything out afresh after each instant, so it shares no logic with the tree's states.

@cython.final
cdef class TreeJudge(TreeNodes):
    """The simulator tells it of the events, and asks it how each unit is to age."""

    cdef int32_t root
    cdef int32_t *units  # of the events, or -1
    cdef int32_t *is_awake_at_first
    cdef double *chances
    cdef double *since  # when each node occurred; infinity while it has not
    cdef int32_t *in_use  # each spare gate's edge, or -1
    cdef int32_t *is_awake
    cdef int32_t *is_taken

    def __init__(self, nodes, int32_t root, Budget budget not None):
        self.take(nodes, budget)
        self.root = root
        self.units = copied(self.scratch, [node.unit for node in nodes])
        self.is_awake_at_first = copied(self.scratch, [node.is_awake for node in nodes])
        self.chances = copied_floats(self.scratch, [node.chance for node in nodes])
        self.since = <double *>self.scratch.take(self.count, 8)
        self.in_use = <int32_t *>self.scratch.take(self.count, 4)
        self.is_awake = <int32_t *>self.scratch.take(self.count, 4)
        self.is_taken = <int32_t *>self.scratch.take(self.count, 4)

    cdef void begin(self) noexcept nogil:
        cdef int32_t node
        for node in range(self.count):
            self.since[node], self.in_use[node] = INFINITY, self.first_input[node]
            self.is_awake[node], self.is_taken[node] = self.is_awake_at_first[node], False
        for node in range(self.spare_count):
            self.is_taken[self.inputs[self.in_use[self.spares[node]]]] = True

    cdef inline bint has_occurred(self, int32_t node) noexcept nogil:
        return self.since[node] < INFINITY

    cdef bint holds(self, int32_t node) noexcept nogil:
        """For any node but an event."""
        cdef int32_t edge, count = 0, kind = self.kinds[node], first = self.first_input[node]
        cdef double when, last = 0
        cdef bint is_in_order = True, is_first = True
        if kind == SPARE:
            return self.in_use[node] < 0
        for edge in range(first, self.first_input[node + 1]):
            when = self.since[self.inputs[edge]]
            count += when < INFINITY
            is_in_order &= last <= when
            is_first &= self.since[self.inputs[first]] <= when
            last = when
        if kind == VOTE or kind == PAND:
            return count >= self.thresholds[node] and (kind == VOTE or is_in_order)
        if kind == NEGATION or kind == ODD:
            return count & 1 ^ (kind == NEGATION)
        if kind == EXCLUSION:
            return count > 0
        return self.has_occurred(self.inputs[first]) and (kind != POR or is_first)

    cdef bint pass_spare(self) noexcept nogil:
        """The first gate whose unit has failed, or that has none, looks for one."""
        cdef int32_t i, gate, edge, before
        for i in range(self.spare_count):
            gate = self.spares[i]
            before = self.in_use[gate]
            if before >= 0 and not self.has_occurred(self.inputs[before]):
                continue
            if before >= 0:
                self.is_taken[self.inputs[before]], self.in_use[gate] = False, -1
            for edge in range(self.first_input[gate], self.first_input[gate + 1]):
                if not (self.has_occurred(self.inputs[edge]) or self.is_taken[self.inputs[edge]]):
                    self.is_taken[self.inputs[edge]], self.in_use[gate] = True, edge
                    break
            if self.in_use[gate] != before:
                return True
        return False

    cdef void wake(self) noexcept nogil:
        cdef int32_t gate, edge, wake
        for gate in reversed(range(self.count)):
            if self.kinds[gate] == SPARE and self.is_awake[gate] and self.in_use[gate] >= 0:
                wake = self.wakes[self.inputs[self.in_use[gate]]]
                if wake >= 0:
                    for edge in range(self.first_input[wake] + 1, self.first_input[wake + 1]):
                        self.is_awake[self.inputs[edge]] = True

    cdef bint is_held_back(self, int32_t event, int32_t kind) noexcept nogil:
        """By any WAKE; a WAIT that has not ended; or an EXCLUSION with a member that has failed."""
        cdef int32_t i, owner
        for i in range(self.first_reader[event], self.first_reader[event + 1]):
            owner = self.owners[self.readers[i]]
            if self.kinds[owner] == kind == EXCLUSION and self.holds(owner):
                return True
            if self.kinds[owner] == kind != EXCLUSION and self.readers[i] > self.first_input[owner]:
                if kind == WAKE or not self.has_occurred(owner):
                    return True
        return False
