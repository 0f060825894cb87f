# The states of a Markov chain, found from those of its machines and of the queues for its crews.
#
# A state is a row of words: each machine's own state, and then for each crew the length of its
# queue and the jobs in it. The first `size` jobs of a queue are being worked on.

cdef struct Transition:
    double rate
    int32_t target
    int32_t adds  # the machine's job that joins its queue, or -1
    int32_t ends  # the job that leaves, or -1. The rate is then for each such job in progress.
    bint is_momentary  # one more unit fails, and is replaced at once

cdef struct Local:
    int32_t failed, first_move, last_move
    bint is_known


cdef inline uint64_t hash_words(const int32_t *words, int64_t count) noexcept nogil:
    cdef uint64_t found = 0
    cdef int64_t i
    for i in range(count):
        found = (found + <uint32_t>words[i] + 1) * 0x9E3779B97F4A7C15ULL
        found ^= found >> 29
    return found


cdef int32_t *copied(Scratch scratch, items) except NULL:
    cdef int32_t *words = <int32_t *>scratch.take(len(items), sizeof(int32_t))
    cdef int64_t i
    for i, item in enumerate(items):
        words[i] = item
    return words


cdef double *copied_floats(Scratch scratch, items) except NULL:
    cdef double *values = <double *>scratch.take(len(items), sizeof(double))
    cdef int64_t i
    for i, item in enumerate(items):
        values[i] = item
    return values


@cython.final
cdef class Gates:
    """A logic, for evaluating one state. `values` has a byte for each signal."""

    cdef Scratch scratch
    cdef int32_t variables, count, root_count
    cdef int32_t *operators
    cdef int32_t *thresholds
    cdef int32_t *first_input
    cdef int32_t *inputs
    cdef int32_t *roots
    cdef uint8_t *values

    def __cinit__(self, logic, Budget budget not None):
        self.scratch = Scratch(budget)
        self.variables, self.count = logic.variables, len(logic.gates)
        self.root_count = len(logic.roots)
        starts, inputs = [0], []
        for gate in logic.gates:
            inputs += gate.inputs
            starts.append(len(inputs))
        self.operators = copied(self.scratch, [gate.operator for gate in logic.gates])
        self.thresholds = copied(
            self.scratch, [gate.threshold or len(gate.inputs) for gate in logic.gates]
        )
        self.first_input, self.inputs = copied(self.scratch, starts), copied(self.scratch, inputs)
        self.roots = copied(self.scratch, logic.roots)
        self.values = <uint8_t *>self.scratch.take(logic.signals, 1)

    cdef inline uint8_t output(self, int32_t gate, int32_t true_inputs) noexcept nogil:
        if self.operators[gate] == 1:  # XOR
            return true_inputs & 1
        return true_inputs >= self.thresholds[gate]

    cdef inline int32_t true_inputs(self, int32_t gate) noexcept nogil:
        cdef int32_t i, found = 0
        for i in range(self.first_input[gate], self.first_input[gate + 1]):
            found += self.values[self.inputs[i] >> 1] ^ (self.inputs[i] & 1)
        return found

    cdef uint64_t evaluate(self) noexcept nogil:
        """A bit for each root, from the variables' values."""
        cdef int32_t i
        cdef uint64_t found = 0
        for i in range(self.count):
            self.values[1 + self.variables + i] = self.output(i, self.true_inputs(i))
        for i in range(self.root_count):
            found |= <uint64_t>(self.values[self.roots[i] >> 1] ^ (self.roots[i] & 1)) << i
        return found


@cython.final
cdef class Explorer:
    """Finds the states breadth first. A state's pattern has a bit for each root of the logic.

    A machine is its variables, of which the first so many have failed, and each job's crew and
    rank. `describe` gives a machine's own state as its failed units and its moves. If `absorbing`,
    a state with any pattern but 0 is not kept: a move to it is fatal. With no logic, there is one
    machine, and `describe` gives the pattern itself.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Gates gates
    cdef object describe
    cdef bint absorbing
    cdef readonly int64_t states
    cdef int64_t edges, slot_count, move_count, local_count
    cdef int32_t machines, crews
    cdef int32_t *first_variable
    cdef int32_t *variables
    cdef int32_t *first_job
    cdef int32_t *job_crews
    cdef int32_t *job_ranks
    cdef int32_t *sizes
    cdef int32_t *has_ranks
    cdef Block locals, moves, words, first_word, slots, patterns, source_row, row
    cdef Block first_edge, targets, rates, movers, fatal

    def __init__(self, logic, machines, sizes, describe, bint absorbing, Budget budget not None):
        self.budget, self.scratch = budget, Scratch(budget)
        self.gates = logic and Gates(logic, budget)
        self.describe, self.absorbing = describe, absorbing
        self.machines, self.crews = len(machines), len(sizes)
        first_variable, variables, first_job, jobs = [0], [], [], []
        for own_variables, own_jobs in machines:
            first_job.append(len(jobs))
            jobs += own_jobs
            variables += own_variables
            first_variable.append(len(variables))
        ranked = {crew for crew, rank in jobs if rank}
        self.first_variable = copied(self.scratch, first_variable)
        self.variables = copied(self.scratch, variables)
        self.first_job, self.sizes = copied(self.scratch, first_job), copied(self.scratch, sizes)
        self.job_crews = copied(self.scratch, [job[0] for job in jobs])
        self.job_ranks = copied(self.scratch, [job[1] for job in jobs])
        self.has_ranks = copied(self.scratch, [crew in ranked for crew in range(self.crews)])
        self.locals, self.moves, self.words = Block(budget), Block(budget), Block(budget)
        self.first_word, self.slots, self.patterns = Block(budget), Block(budget), Block(budget)
        self.source_row, self.row, self.first_edge = Block(budget), Block(budget), Block(budget)
        self.targets, self.rates = Block(budget), Block(budget)
        self.movers, self.fatal = Block(budget), Block(budget)
        self.first_word.zeros(8)
        self.first_edge.zeros(8)
        self.rehash(256)

    def chain(self, starts):
        """`starts` are the machines' states, with no job waiting, and their chances."""
        cdef int64_t i, length = self.machines + self.crews
        cdef int32_t *row
        chances = {}
        for own, chance in starts:
            row = <int32_t *>self.row.zeros(4 * length)
            for i in range(self.machines):
                row[i] = own[i]
            i = self.number_of(row, length)
            chances[i] = chances.get(i, 0.0) + chance
            spend(self.budget, 100 * length)
        i = 0
        while i < self.states:
            self.expand(i)
            i += 1
        self.slots = None
        if self.absorbing:
            self.words = None
        return SparseChain(self, chances)

    cdef inline Local local(self, int32_t number) except *:
        if number >= self.local_count or not (<Local *>self.locals.data)[number].is_known:
            self.learn(number)
        return (<Local *>self.locals.data)[number]

    cdef int learn(self, int32_t number) except -1:
        failed, moves = self.describe(number)
        cdef Local *known = <Local *>self.locals.fit((number + 1) * sizeof(Local))
        while self.local_count <= number:
            known[self.local_count].is_known = False
            self.local_count += 1
        self.moves.fit((self.move_count + len(moves) + 1) * sizeof(Transition))
        cdef Transition *own = <Transition *>self.moves.data
        known[number] = Local(failed, self.move_count, self.move_count + len(moves), True)
        for target, rate, adds, ends, is_momentary in moves:
            own[self.move_count] = Transition(rate, target, adds, ends, is_momentary)
            self.move_count += 1
        self.budget.charge(400)  # for what the caller keeps of it
        return spend(self.budget, 5000)

    cdef uint64_t pattern(self, const int32_t *row, int32_t changed, int32_t more) except? 0:
        """With `more` failed units in one machine than the state has."""
        cdef int32_t machine, i, failed
        if self.gates is None:
            return self.local(row[0]).failed
        for machine in range(self.machines):
            failed = self.local(row[machine]).failed + (more if machine == changed else 0)
            for i in range(self.first_variable[machine], self.first_variable[machine + 1]):
                self.gates.values[1 + self.variables[i]] = i - self.first_variable[machine] < failed
        spend(self.budget, self.gates.variables + self.gates.first_input[self.gates.count])
        return self.gates.evaluate()

    cdef int rehash(self, int64_t count) except -1:
        cdef Block fresh = Block(self.budget)
        cdef uint64_t *old = <uint64_t *>self.slots.data
        cdef uint64_t *slots = <uint64_t *>fresh.zeros(8 * count)
        cdef int64_t i, place
        for i in range(self.slot_count):
            if old[i]:
                place = (old[i] >> 32) & (count - 1)
                while slots[place]:
                    place = (place + 1) & (count - 1)
                slots[place] = old[i]
            keep_beating(self.budget, i + 1)
        self.slots, self.slot_count = fresh, count
        return 0

    cdef int64_t number_of(self, const int32_t *row, int64_t length) except -2:
        """It is added if it is new. A fatal state is -1. A slot has half a hash and a number."""
        cdef uint64_t *slots = <uint64_t *>self.slots.data
        cdef int64_t *first = <int64_t *>self.first_word.data
        cdef uint64_t key = hash_words(row, length) >> 32
        cdef int64_t state, place = key & (self.slot_count - 1)
        while slots[place]:
            state = <uint32_t>slots[place] - 1
            if slots[place] >> 32 == key and first[state + 1] - first[state] == length:
                if memcmp(<int32_t *>self.words.data + first[state], row, 4 * length) == 0:
                    return state
            place = (place + 1) & (self.slot_count - 1)
        cdef uint64_t pattern = self.pattern(row, -1, 0)
        if pattern and self.absorbing:
            return -1
        state = self.states
        if state == 1 << 30:
            raise MemoryError
        first = <int64_t *>self.first_word.fit(8 * (state + 2))
        first[state + 1] = first[state] + length
        memcpy(<int32_t *>self.words.fit(4 * first[state + 1] + 4) + first[state], row, 4 * length)
        (<uint64_t *>self.patterns.fit(8 * (state + 1)))[state] = pattern
        slots[place] = key << 32 | (state + 1)
        self.states += 1
        if 2 * self.states > self.slot_count:
            self.rehash(2 * self.slot_count)
        return state

    cdef int expand(self, int64_t state) except -1:
        cdef int64_t *first = <int64_t *>self.first_word.data
        cdef int64_t target, size, length = first[state + 1] - first[state]
        cdef int32_t *source = <int32_t *>self.source_row.fit(4 * length + 4)
        cdef int32_t *row = <int32_t *>self.row.fit(4 * length + 8)
        cdef int32_t machine, i, in_progress
        cdef double fatal = 0
        cdef Local own
        cdef Transition move
        memcpy(source, <int32_t *>self.words.data + first[state], 4 * length)
        for machine in range(self.machines):
            own = self.local(source[machine])
            for i in range(own.first_move, own.last_move):
                move = (<Transition *>self.moves.data)[i]
                memcpy(row, source, 4 * length)
                row[machine], size = move.target, length
                if move.ends >= 0:
                    in_progress = self.end_job(row, size, self.first_job[machine] + move.ends)
                    if not in_progress:
                        continue
                    move.rate *= in_progress
                    size -= 1
                if move.adds >= 0:
                    self.add_job(row, size, self.first_job[machine] + move.adds)
                    size += 1
                if move.is_momentary and self.absorbing and self.pattern(source, machine, 1):
                    target = -1
                else:
                    target = self.number_of(row, size)
                if target < 0:
                    fatal += move.rate
                elif target != state:
                    self.add_edge(target, move.rate, machine)
            spend(self.budget, length * (1 + own.last_move - own.first_move))
        (<double *>self.fatal.fit(8 * (state + 1)))[state] = fatal
        (<int64_t *>self.first_edge.fit(8 * (state + 2)))[state + 1] = self.edges
        return 0

    cdef inline int add_edge(self, int32_t target, double rate, int32_t machine) except -1:
        (<int32_t *>self.targets.fit(4 * (self.edges + 1)))[self.edges] = target
        (<double *>self.rates.fit(8 * (self.edges + 1)))[self.edges] = rate
        if not self.absorbing:
            (<int32_t *>self.movers.fit(4 * (self.edges + 1)))[self.edges] = machine
        self.edges += 1
        return 0

    cdef int32_t *queue_of(self, int32_t *row, int32_t crew) noexcept:
        cdef int32_t *queue = row + self.machines
        for _ in range(crew):
            queue += queue[0] + 1
        return queue

    cdef void sort_in_progress(self, int32_t *queue, int32_t crew) noexcept:
        """With no priorities, it no longer matters in which order these came."""
        cdef int32_t i, j
        if not self.has_ranks[crew]:
            for i in range(2, min(queue[0], self.sizes[crew]) + 1):
                j = i
                while j > 1 and queue[j] < queue[j - 1]:
                    queue[j], queue[j - 1] = queue[j - 1], queue[j]
                    j -= 1

    cdef int32_t end_job(self, int32_t *row, int64_t length, int32_t job) noexcept:
        """How many such jobs were in progress. If any were, one is taken out."""
        cdef int32_t i, place = 0, found = 0, crew = self.job_crews[job]
        cdef int32_t *queue = self.queue_of(row, crew)
        for i in range(1, min(queue[0], self.sizes[crew]) + 1):
            if queue[i] == job:
                place, found = i, found + 1
        if found:
            memmove(queue + place, queue + place + 1, 4 * (row + length - queue - place - 1))
            queue[0] -= 1
            self.sort_in_progress(queue, crew)
        return found

    cdef void add_job(self, int32_t *row, int64_t length, int32_t job) noexcept:
        cdef int32_t *queue = self.queue_of(row, self.job_crews[job])
        cdef int32_t place = queue[0] + 1
        while place > 1 and self.job_ranks[queue[place - 1]] > self.job_ranks[job]:
            place -= 1
        memmove(queue + place + 1, queue + place, 4 * (row + length - queue - place))
        queue[place] = job
        queue[0] += 1
        self.sort_in_progress(queue, self.job_crews[job])

    def changes(self, array.array chances not None):
        """Two sums over the states, each by a pattern before, a pattern after, and a machine.

        The first is how often the machine makes that change. The second is the chance of being
        where one failed unit of it makes that difference, counted for each such unit.
        """
        cdef uint64_t *patterns = <uint64_t *>self.patterns.data
        cdef int64_t *first = <int64_t *>self.first_edge.data
        cdef int64_t state, edge
        cdef int32_t machine, failed
        cdef int32_t *row
        cdef uint64_t other
        cdef double chance
        flows, critical = {}, {}
        for state in range(self.states):
            chance = chances.data.as_doubles[state]
            for edge in range(first[state], first[state + 1]):
                other = patterns[(<int32_t *>self.targets.data)[edge]]
                if other != patterns[state]:
                    key = patterns[state], other, (<int32_t *>self.movers.data)[edge]
                    flows[key] = flows.get(key, 0.0) + chance * (<double *>self.rates.data)[edge]
            row = <int32_t *>self.words.data + (<int64_t *>self.first_word.data)[state]
            for machine in range(self.machines if patterns[state] else 0):
                failed = self.local(row[machine]).failed
                other = self.pattern(row, machine, -1) if failed else patterns[state]
                if other != patterns[state]:
                    key = other, patterns[state], machine
                    critical[key] = critical.get(key, 0.0) + chance * failed
            spend(self.budget, 10 * (1 + first[state + 1] - first[state]))
        return flows, critical
