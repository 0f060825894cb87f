# Builds the BDD of one module in one variable order, a slice of work at a time.

cdef enum:
    AND = 0
    XOR = 1
    AT_LEAST = 2
    WIDE_GATE = 32


cdef int ascending(const void *a, const void *b) noexcept nogil:
    cdef int64_t x = (<const int64_t *>a)[0], y = (<const int64_t *>b)[0]
    return (x > y) - (x < y)


@cython.final
cdef class Builder:
    """The gates of a module, in dependency order, turned into a BDD.

    Signal 0 is false, signals 1 to n are the leaves, and the gates follow; an input is twice a
    signal, plus 1 if negated. `leaves` gives each leaf's literal in `writer`: twice its variable,
    plus 1 if negated, where the terminal's variable stands for a constant. `order` lists the
    leaves, counted from 0, from the top level down. `kept` are the signals of the gates whose
    BDDs are wanted beside the last one's.
    """

    cdef Budget budget
    cdef Scratch scratch
    cdef Writer writer
    cdef Table table
    cdef Apply apply
    cdef list kept
    cdef int32_t leaves, gates, widest
    cdef int32_t *variables  # by level
    cdef int32_t *operators
    cdef int32_t *thresholds
    cdef int32_t *starts
    cdef int32_t *inputs
    cdef int32_t *readers   # of each signal: the gates that still need it
    cdef int32_t *edges     # of each signal, followed by `operands` and `counts`: all that is live
    cdef int32_t *operands  # of the current gate
    cdef int32_t *counts    # of a voting gate: "at least j of the operands so far"
    cdef int64_t *keys
    cdef int64_t *finished  # the step count at which each input so far was dealt with
    cdef int64_t live, stop, steps, others  # `others`: the budget's steps that are not ours
    cdef int32_t position, inner  # how far the current gate has got; position -1: not begun
    cdef readonly int32_t done  # gates
    cdef int32_t joined  # inputs

    def __init__(self, gates, leaves, order, Writer writer not None, Budget budget not None,
                 kept=()):
        self.budget, self.scratch, self.writer = budget, Scratch(budget), writer
        self.leaves, self.gates, self.position = len(order), len(gates), -1
        cdef int32_t index, literal, total = 0, signals = 1 + self.leaves + self.gates
        for gate in gates:
            total += len(gate[2])
            self.widest = max(self.widest, len(gate[2]))
        self.live = signals + 2 * self.widest + 2
        self.keys = <int64_t *>self.scratch.take(self.widest + total, sizeof(int64_t))
        self.finished = self.keys + self.widest
        self.edges = <int32_t *>self.scratch.take(
            self.live + signals + self.leaves + 3 * self.gates + 1 + total, sizeof(int32_t)
        )
        self.operands = self.edges + signals
        self.counts = self.operands + self.widest
        self.readers = self.edges + self.live
        self.variables = self.readers + signals
        self.operators = self.variables + self.leaves
        self.thresholds = self.operators + self.gates
        self.starts = self.thresholds + self.gates
        self.inputs = self.starts + self.gates + 1
        total = 0
        for index, (operator, threshold, inputs) in enumerate(gates):
            if not inputs or not 0 <= threshold <= len(inputs):
                raise ValueError("a gate has too few inputs")
            self.operators[index], self.thresholds[index] = operator, threshold
            for literal in inputs:
                if not 0 <= literal >> 1 <= self.leaves + index:
                    raise ValueError("a gate comes before its input")
                self.inputs[total] = literal
                self.readers[literal >> 1] += 1
                total += 1
            self.starts[index + 1] = total
        self.kept = list(kept)
        for index in self.kept:
            if not 0 <= index < signals:
                raise ValueError("a kept signal is not in the module")
            self.readers[index] += 1
        self.table = Table(budget)
        self.apply = Apply(self.table, self.leaves)
        if len(set(order)) != len(leaves) or not 0 <= min(order) <= max(order) < self.leaves:
            raise ValueError("the order is not a permutation of the leaves")
        for index, leaf in enumerate(order):
            literal = leaves[leaf]
            self.variables[index] = literal >> 1
            self.edges[1 + leaf] = literal & 1
            if literal >> 1 != writer.components:
                self.edges[1 + leaf] ^= bdd_node(self.table, index, FALSE, TRUE)

    def run(self, int64_t steps, Budget budget not None):
        """Work until about this many steps are spent in all. True once the last gate is built.

        The steps count in `budget`, which is the builder's own or a branch of it.
        """
        if self.table is None:
            raise ValueError("the builder is closed")
        self.budget = self.table.budget = budget
        self.others = self.budget.steps - self.steps
        self.stop = self.others + steps
        with nogil:
            while self.done < self.gates and self.advance():
                pass
        self.steps = self.budget.steps - self.others
        return self.done == self.gates

    def progress(self, int64_t steps):
        """How many inputs it had joined within so many steps, and how many steps it had to spare."""
        cdef int32_t joined = self.joined
        while joined and self.finished[joined - 1] > steps:
            joined -= 1
        return joined, steps - (self.finished[joined - 1] if joined else 0)

    def export(self):
        """Append the BDDs of the last gate and the kept ones, close, and return their edges."""
        if self.done < self.gates or self.table is None:
            raise ValueError("there is no finished diagram")
        cdef Table table = self.table
        table.budget = self.writer.budget
        self.close()
        cdef list kept = []
        for signal in self.kept:
            kept.append(self.edges[<int32_t>signal])
        last = table.export(
            self.edges[self.leaves + self.gates], self.variables, self.leaves, self.writer, kept
        )
        return [last, *kept]

    def close(self):
        """Give back the memory."""
        self.table = self.apply = None

    cdef int advance(self) except -1 nogil:
        """Finish the current gate, or return 0 if the allowance runs out first."""
        cdef int32_t count = self.starts[self.done + 1] - self.starts[self.done]
        if self.position < 0:
            self.begin(count)
        cdef int32_t result = (
            self.vote(count) if self.operators[self.done] == AT_LEAST else self.fold(count)
        )
        if result == PAUSED:
            return 0
        memset(self.operands, 0, count * sizeof(int32_t))
        memset(self.counts, 0, (count + 1) * sizeof(int32_t))
        self.done += 1
        self.edges[self.leaves + self.done] = result
        self.position = -1
        return 1

    cdef inline void note_input(self) noexcept nogil:
        self.finished[self.joined] = self.budget.steps - self.others
        self.joined += 1

    cdef void begin(self, int32_t count) noexcept nogil:
        """Take the operands, deepest first: one that lies above the rest joins them in one step."""
        cdef int32_t index, literal, edge
        for index in range(count):
            literal = self.inputs[self.starts[self.done] + index]
            edge = self.edges[literal >> 1] ^ (literal & 1)
            self.keys[index] = <int64_t>self.table.nodes[edge >> 1].level << 32 | edge
            self.readers[literal >> 1] -= 1
            if not self.readers[literal >> 1]:
                self.edges[literal >> 1] = FALSE
        qsort(self.keys, count, sizeof(int64_t), ascending)
        for index in range(count):
            self.operands[index] = <int32_t>self.keys[count - 1 - index]
        self.position = self.inner = 0
        self.counts[0] = TRUE

    cdef int32_t combine(self, bint is_xor, const int32_t *a, const int32_t *b,
                         int flip) except -1 nogil:
        """Start or resume an operation. Operands are pointers because collecting moves nodes."""
        if not self.apply.busy:
            if self.table.is_crowded():
                self.table.collect(self.edges, self.live)
            self.apply.start(is_xor, 1)
            self.apply.ask(a[0] ^ flip, b[0] ^ flip, 0)
        return self.apply.resume(self.stop)

    cdef int32_t fold(self, int32_t count) except -1 nogil:
        """AND or XOR. A wide gate is halved round by round, so that it never takes n² steps."""
        cdef int32_t result, left, right, stride
        while True:
            stride = 1 << self.inner
            left = 2 * stride * self.position
            right = left + stride
            if count <= WIDE_GATE * stride:
                left, right = 0, stride * (self.position + 1)
                if right >= count:
                    return self.operands[0]
            elif right >= count:
                self.position, self.inner = 0, self.inner + 1
                continue
            result = self.combine(
                self.operators[self.done] == XOR, self.operands + left, self.operands + right, 0
            )
            if result == PAUSED:
                return PAUSED
            self.operands[left], self.operands[right] = result, FALSE
            self.position += 1
            self.note_input()

    cdef int32_t vote(self, int32_t count) except -1 nogil:
        """At least k: only the counts that can still decide the vote are kept up to date."""
        cdef int32_t result, j, k = self.thresholds[self.done]
        cdef int32_t *carry = self.counts + k + 1
        while self.position < count:
            j = min(k, self.position + 1) - self.inner // 2
            if j < max(1, k - (count - 1 - self.position)):
                self.position, self.inner = self.position + 1, 0
                self.note_input()
                continue
            if self.inner % 2 == 0 and self.lies_above(self.operands[self.position], j):
                self.counts[j] = self.choose(
                    self.operands[self.position], self.counts[j], self.counts[j - 1]
                )
                self.inner += 2
                continue
            # counts[j] = (operand AND counts[j - 1]) OR counts[j], in two turns of the loop
            if self.inner % 2 == 0:
                result = self.combine(False, self.operands + self.position, self.counts + j - 1, 0)
            else:
                result = self.combine(False, carry, self.counts + j, 1)
            if result == PAUSED:
                return PAUSED
            if self.inner % 2 == 0:
                carry[0] = result
            else:
                carry[0], self.counts[j] = FALSE, result ^ 1
            self.inner += 1
        return self.counts[k]

    cdef inline bint lies_above(self, int32_t operand, int32_t j) noexcept nogil:
        """Is the operand one variable, above all that the counts j and j - 1 depend on?"""
        cdef Node *nodes = self.table.nodes
        cdef Node top = nodes[operand >> 1]
        return (top.low <= TRUE and top.high <= TRUE
                and top.level < nodes[self.counts[j] >> 1].level
                and top.level < nodes[self.counts[j - 1] >> 1].level)

    cdef inline int32_t choose(self, int32_t literal, int32_t if_false,
                               int32_t if_true) except -1 nogil:
        spend(self.budget, 1)
        if literal & 1:
            if_false, if_true = if_true, if_false
        return bdd_node(self.table, self.table.nodes[literal >> 1].level, if_false, if_true)
