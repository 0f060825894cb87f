# A sparse chain over time, by uniformisation: it steps at the ticks of one Poisson clock.

@cython.final
cdef class Walk:
    """After each step it keeps a row: the chance of having failed, the rate of failing, and the
    chance of each kind of state.

    Once every state's chance changes by the same factor, it `has_settled`, and each later step
    loses the share `decay` of what is left.
    """

    cdef SparseChain chain
    cdef Scratch scratch
    cdef Block rows
    cdef double *now
    cdef double *after
    cdef int64_t columns
    cdef bint can_settle
    cdef readonly double pace, decay
    cdef readonly int64_t steps
    cdef readonly bint has_settled

    def __init__(self, SparseChain chain not None):
        self.chain, self.scratch, self.rows = chain, Scratch(chain.budget), Block(chain.budget)
        self.columns = 2 + len(chain.kinds)
        self.pace = 1.02 * max(chain.leaving, default=0.0) or 1.0  # so that no step is certain
        # Two classes may decay at rates that differ by less than can be seen in one step.
        self.can_settle = chain.classes == 1
        self.now = <double *>self.scratch.take(chain.states, 8)
        self.after = <double *>self.scratch.take(chain.states, 8)
        memcpy(self.now, chain.start.data.as_doubles, 8 * chain.states)
        self.record(chain.lost)

    cdef double record(self, double failed) except -1:
        """Add the present row, and give the chance of being in a state that can be left."""
        cdef double *row = self.new_row()
        cdef double left = 0, moving = 0
        cdef int64_t i
        memset(row, 0, 8 * self.columns)
        row[0] = failed
        for i in range(self.chain.states):
            row[1] += self.now[i] * self.chain.fatal.data.as_doubles[i]
            row[2 + self.chain.kind_of.data.as_ints[i]] += self.now[i]
            left += self.now[i]
            moving += self.now[i] if self.chain.leaving.data.as_doubles[i] else 0
        self.decay = row[1] / left / self.pace if left else 0
        return moving

    cdef inline double *new_row(self) except NULL:
        cdef int64_t before = self.steps * self.columns
        return <double *>self.rows.fit(8 * (before + self.columns)) + before

    def advance(self, int64_t steps):
        """Up to this step; but it stops at the one in which it settles."""
        cdef double *row
        cdef int64_t i
        while self.steps < steps:
            self.steps += 1
            row = self.new_row()
            row[0] = row[-self.columns] + row[1 - self.columns] / self.pace
            if self.has_settled:
                for i in range(1, self.columns):
                    row[i] = row[i - self.columns] * (1 - self.decay)
                spend(self.chain.budget, self.columns)
                continue
            try:
                self.has_settled = self.step()
            except BaseException:
                self.steps -= 1
                raise
            self.has_settled |= self.record(row[0]) == 0
            if self.has_settled:
                return

    cdef int step(self) except -1:
        """Say whether it has settled."""
        cdef SparseChain chain = self.chain
        cdef double *now = self.now
        cdef double *leaving = chain.leaving.data.as_doubles
        cdef double value, low = INFINITY, high = 0, scale = 1 / self.pace
        cdef int64_t state, edge
        for state in range(chain.states):
            value = now[state] * (self.pace - leaving[state])
            for edge in range(chain.first_edge[state], chain.first_edge[state + 1]):
                value += now[chain.sources[edge]] * chain.rates[edge]
            value *= scale
            self.after[state] = value if value > NEGLIGIBLE else 0
            if value > COMPARED:
                low, high = min(low, value / now[state]), max(high, value / now[state])
            spend(chain.budget, 4 + chain.first_edge[state + 1] - chain.first_edge[state])
        self.now, self.after = self.after, self.now
        return self.can_settle and 0 < high <= low * (1 + max(1e-9 / self.steps, 4e-15)) < INFINITY

    def at(self, double time, bint as_slopes=False):
        """The row at a time, or its slopes; and the Poisson weight of the steps not yet taken."""
        cdef array.array found = doubles(self.columns)
        cdef double *sums = found.data.as_doubles
        cdef double *rows = <double *>self.rows.data
        cdef double weight, total = 0, missing = 0, mean = self.pace * time
        cdef int64_t i, step, direction
        for direction in (1, -1):
            step = <int64_t>mean
            weight = 1 if direction > 0 else step / mean if step else 0
            step -= direction < 0
            while weight > NEGLIGIBLE:
                total += weight
                if step + as_slopes > self.steps:
                    missing += weight
                elif as_slopes:
                    for i in range(step * self.columns, (step + 1) * self.columns):
                        sums[i % self.columns] += weight * self.pace * (rows[i + self.columns] - rows[i])
                else:
                    for i in range(self.columns):
                        sums[i] += weight * rows[step * self.columns + i]
                weight *= mean / (step + 1) if direction > 0 else step / mean
                step += direction
                spend(self.chain.budget, self.columns)
        for i in range(self.columns):
            sums[i] /= total
        return found, missing / total
