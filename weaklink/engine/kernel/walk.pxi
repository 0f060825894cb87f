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
    cdef int64_t columns, threads
    cdef bint can_settle
    cdef readonly double pace, decay
    cdef readonly int64_t steps
    cdef readonly bint has_settled

    def __init__(self, SparseChain chain not None, int64_t cores):
        self.threads = min(cores, 1 + chain.edges // 1_000_000)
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
        cdef double chance, left = 0, moving = 0, failing = 0
        cdef double *fatal = self.chain.fatal.data.as_doubles
        cdef double *leaving = self.chain.leaving.data.as_doubles
        cdef int64_t i
        memset(row, 0, 8 * self.columns)
        row[0] = failed
        for i in range(self.chain.states):
            chance = self.now[i]
            failing += chance * fatal[i]
            left += chance
            moving += chance if leaving[i] else 0
        row[1] = failing
        if self.columns == 3:
            row[2] = left
        else:
            for i in range(self.chain.states):
                row[2 + self.chain.kind_of.data.as_ints[i]] += self.now[i]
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
        cdef double low, high
        cdef int64_t states = self.chain.states
        spend(self.chain.budget, 4 * states + self.chain.edges)
        if self.threads == 1:
            low, high = self.step_states(0, states)
        else:
            from concurrent.futures import ThreadPoolExecutor

            ends = [states * i // (4 * self.threads) for i in range(4 * self.threads + 1)]
            with ThreadPoolExecutor(self.threads) as pool:
                lows, highs = zip(*pool.map(self.step_states, ends, ends[1:]))
            low, high = min(lows), max(highs)
        self.now, self.after = self.after, self.now
        return self.can_settle and 0 < high <= low * (1 + max(1e-9 / self.steps, 4e-15)) < INFINITY

    def step_states(self, int64_t first, int64_t last):
        """Give the least and the greatest factor by which one's chance changes."""
        cdef double *now = self.now
        cdef double *after = self.after
        cdef double *leaving = self.chain.leaving.data.as_doubles
        cdef double *rates = self.chain.rates
        cdef int32_t *sources = self.chain.sources
        cdef int64_t *first_edge = self.chain.first_edge
        cdef double value, other, low = INFINITY, high = 0, pace = self.pace, scale = 1 / pace
        cdef int64_t state, edge
        with nogil:
            for state in range(first, last):
                value, other, edge = now[state] * (pace - leaving[state]), 0, first_edge[state]
                while edge + 1 < first_edge[state + 1]:  # two sums, so that neither waits
                    value += now[sources[edge]] * rates[edge]
                    other += now[sources[edge + 1]] * rates[edge + 1]
                    edge += 2
                if edge < first_edge[state + 1]:
                    other += now[sources[edge]] * rates[edge]
                value = (value + other) * scale
                after[state] = value if value > NEGLIGIBLE else 0
                if value > COMPARED:
                    value /= now[state]
                    low, high = min(low, value), max(high, value)
        return low, high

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
