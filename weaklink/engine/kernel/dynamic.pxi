# The states of a dynamic fault tree's module. engine/tree.py says what each kind of node means.
#
# A state has a word for each node. What can no longer matter is forgotten, and states are the same
# if what is left of them has the same shape, so alike parts are counted and not named.

cdef enum:
    EVENT, VOTE, NEGATION, ODD, PAND, POR, SPARE, DEPENDENCY, WAIT, EXCLUSION, WAKE

cdef enum:
    UNDECIDED, OCCURRED, IMPOSSIBLE, FORGOTTEN
    STATUS = 3
    AWAKE = 4
    TAKEN = 8  # by a spare gate
    COUNTER = 16  # the phases that an event has left, or the place of a spare gate's input in use

cdef struct Coloured:
    uint64_t colour
    int32_t node


cdef int by_colour(const void *one, const void *other) noexcept nogil:
    cdef uint64_t a = (<Coloured *>one).colour, b = (<Coloured *>other).colour
    return (<Coloured *>one).node - (<Coloured *>other).node if a == b else 1 if a > b else -1


cdef class TreeNodes:
    """The nodes, each after its inputs. A reader is kept as the edge by which it reads."""

    cdef Scratch scratch
    cdef int32_t count, spare_count
    cdef int32_t *kinds
    cdef int32_t *thresholds
    cdef int32_t *first_input
    cdef int32_t *inputs
    cdef int32_t *owners
    cdef int32_t *first_reader
    cdef int32_t *readers
    cdef int32_t *spares  # in the order in which they claim
    cdef int32_t *wakes  # the WAKE node of each spare gate's input, or -1

    cdef int take(self, nodes, Budget budget) except -1:
        self.scratch, self.count = Scratch(budget), len(nodes)
        starts, inputs, owners, readers = [0], [], [], [[] for _ in nodes]
        wakes, spares = [-1] * len(nodes), []
        for number, node in enumerate(nodes):
            for source in node.inputs:
                readers[source].append(len(inputs))
                inputs.append(source)
                owners.append(number)
            starts.append(len(inputs))
            if node.kind == WAKE:
                wakes[node.inputs[0]] = number
            elif node.kind == SPARE:
                spares.append((node.rank, number))
        self.kinds = copied(self.scratch, [node.kind for node in nodes])
        self.thresholds = copied(self.scratch, [node.threshold for node in nodes])
        self.first_input, self.inputs = copied(self.scratch, starts), copied(self.scratch, inputs)
        self.owners, self.wakes = copied(self.scratch, owners), copied(self.scratch, wakes)
        self.spares = copied(self.scratch, [number for _, number in sorted(spares)])
        self.spare_count, starts, inputs = len(spares), [0], []
        for own in readers:
            inputs += own
            starts.append(len(inputs))
        self.first_reader, self.readers = copied(self.scratch, starts), copied(self.scratch, inputs)
        return 0


@cython.final
cdef class TreeStates(TreeNodes):
    """`events` has each node's phases, and their rates while it works and while it waits.

    Nodes with the same `classes` number may change places. That is wrong if a tie has to be broken
    by name, so afterwards see `had_tie`; `had_race` says that it was over a spare.
    """

    cdef Budget budget
    cdef dict numbers
    cdef list known, outputs
    cdef readonly bint had_tie, had_race
    cdef double *rates
    cdef double *waiting_rates
    cdef int32_t *classes
    cdef int32_t *first_words
    cdef int32_t *words
    cdef int32_t *matters  # 1 if it does; 2 if it also matters who claims it
    cdef int32_t *pending
    cdef int32_t *places  # of each edge among its node's live ones, or -1
    cdef int32_t *key
    cdef uint64_t *colours
    cdef Coloured *order

    def __init__(self, nodes, events, classes, outputs, Budget budget not None):
        self.take(nodes, budget)
        self.budget, self.numbers, self.known, self.outputs = budget, {}, [], list(outputs)
        self.rates = copied_floats(self.scratch, [own[1] for own in events])
        self.waiting_rates = copied_floats(self.scratch, [own[2] for own in events])
        self.classes = copied(self.scratch, classes)
        words = [own[0] * COUNTER + AWAKE * node.is_awake for node, own in zip(nodes, events)]
        for node in nodes:
            if node.kind == SPARE:
                words[node.inputs[0]] |= TAKEN
        self.first_words, self.words = copied(self.scratch, words), copied(self.scratch, words)
        cdef int64_t edges = self.first_input[self.count]
        self.matters = <int32_t *>self.scratch.take(self.count, 4)
        self.pending = <int32_t *>self.scratch.take(2 * self.count, 4)
        self.places = <int32_t *>self.scratch.take(edges, 4)
        self.key = <int32_t *>self.scratch.take(1 + 3 * self.count + 2 * edges, 4)
        self.colours = <uint64_t *>self.scratch.take(self.count, 8)
        self.order = <Coloured *>self.scratch.take(self.count + edges, sizeof(Coloured))

    def start(self, failed):
        """The state at time 0, if these events have failed by then."""
        memcpy(self.words, self.first_words, 4 * self.count)
        for node in failed:
            self.fail(node)
        return self.settled()

    def describe(self, int64_t number):
        """A state's pattern, which has a bit for each output, and its moves."""
        cdef bytes state = self.known[number]
        cdef const int32_t *words = <const int32_t *><const char *>state
        cdef int32_t node
        cdef double rate
        moves = []
        for node in range(self.count):
            if self.kinds[node] != EVENT or words[node] & STATUS != UNDECIDED:
                continue
            memcpy(self.words, words, 4 * self.count)
            rate = self.rates[node] if words[node] & AWAKE else self.waiting_rates[node]
            if rate and not self.is_subject_to(node, WAIT):
                self.words[node] -= COUNTER
                if self.words[node] < COUNTER:
                    self.fail(node)
                moves.append((self.settled(), rate, -1, -1, False))
        memcpy(self.words, words, 4 * self.count)
        return self.pattern(), moves

    cdef inline int32_t status(self, int32_t node) noexcept:
        return self.words[node] & STATUS

    cdef int32_t pattern(self) except -1:
        cdef int32_t found = 0
        for node in reversed(self.outputs):
            found = 2 * found + (self.status(node) == OCCURRED)
        return found

    cdef bint is_subject_to(self, int32_t event, int32_t kind) noexcept:
        cdef int32_t i, owner
        for i in range(self.first_reader[event], self.first_reader[event + 1]):
            owner = self.owners[self.readers[i]]
            if self.kinds[owner] == kind and self.status(owner) == UNDECIDED:
                if kind == EXCLUSION or self.readers[i] > self.first_input[owner]:
                    return True
        return False

    cdef void fail(self, int32_t event) noexcept:
        cdef int32_t i, edge, owner
        if self.status(event) != UNDECIDED:
            return
        self.words[event] |= OCCURRED
        for i in range(self.first_reader[event], self.first_reader[event + 1]):
            owner = self.owners[self.readers[i]]
            if self.kinds[owner] == EXCLUSION and self.status(owner) == UNDECIDED:
                self.words[owner] |= OCCURRED
                for edge in range(self.first_input[owner], self.first_input[owner + 1]):
                    if self.status(self.inputs[edge]) == UNDECIDED:
                        self.words[self.inputs[edge]] |= IMPOSSIBLE

    cdef int32_t inputs_that_are(self, int32_t node, int32_t status) noexcept:
        cdef int32_t edge, found = 0
        for edge in range(self.first_input[node], self.first_input[node + 1]):
            found += self.status(self.inputs[edge]) == status
        return found

    cdef int64_t settled(self) except -1:
        """The number of the state in which this instant ends."""
        while self.spread() or self.claim():
            pass
        self.close()
        self.forget()
        cdef bytes key = (<char *>self.key)[:4 * self.write_key()]
        number = self.numbers.setdefault(key, len(self.known))
        if number == len(self.known):
            self.budget.charge(len(key) + 4 * self.count + 200)
            self.known.append((<char *>self.words)[:4 * self.count])
        spend(self.budget, 20 * self.first_input[self.count])
        return number

    cdef bint spread(self) noexcept:
        """Up through the gates. Says whether a dependency has failed anything."""
        cdef int32_t node, kind, edge, first
        cdef bint occurs, has_spread = False
        for node in range(self.count):
            kind, first = self.kinds[node], self.first_input[node]
            if self.status(node) != UNDECIDED:
                continue
            if kind == VOTE or kind == PAND:
                occurs = self.inputs_that_are(node, OCCURRED) >= self.thresholds[node]
            else:
                occurs = kind in (POR, DEPENDENCY, WAIT) and self.status(self.inputs[first]) == OCCURRED
            self.words[node] |= occurs
            if occurs and kind == DEPENDENCY:
                has_spread = True
                for edge in range(first + 1, self.first_input[node + 1]):
                    self.had_tie |= self.is_subject_to(self.inputs[edge], EXCLUSION)
                    self.fail(self.inputs[edge])
        return has_spread

    cdef inline int32_t in_use(self, int32_t gate) noexcept:
        return self.first_input[gate] + self.words[gate] // COUNTER

    cdef inline bint is_in_need(self, int32_t gate) noexcept:
        return self.status(gate) == UNDECIDED and self.status(self.inputs[self.in_use(gate)]) == OCCURRED

    cdef inline bint is_free(self, int32_t node) noexcept:
        return self.status(node) != OCCURRED and not self.words[node] & TAKEN

    cdef bint claim(self) noexcept:
        """The first gate that needs a spare takes one, or occurs."""
        cdef int32_t i, j, gate, edge, spare, rival
        for i in range(self.spare_count):
            gate = self.spares[i]
            if not self.is_in_need(gate):
                continue
            for edge in range(self.in_use(gate) + 1, self.first_input[gate + 1]):
                spare = self.inputs[edge]
                if self.is_free(spare):
                    self.words[gate] += (edge - self.in_use(gate)) * COUNTER
                    self.words[spare] |= TAKEN
                    for j in range(self.first_reader[spare], self.first_reader[spare + 1]):
                        rival = self.owners[self.readers[j]]
                        if self.kinds[rival] == SPARE and self.is_in_need(rival):
                            self.had_tie = self.had_race = True
                    return True
            self.words[gate] |= OCCURRED
            return True
        return False

    cdef void close(self) noexcept:
        """At the end of an instant: rule out what is now out of order, and wake what is in use."""
        cdef int32_t node, kind, edge, first, last, wake
        cdef bint is_out
        for node in range(self.count):
            kind, first, last = self.kinds[node], self.first_input[node], self.first_input[node + 1]
            if self.status(node) != UNDECIDED:
                continue
            is_out = False
            if kind == EVENT:
                is_out = not (self.rates[node] or self.waiting_rates[node])
                is_out = is_out and not self.is_subject_to(node, DEPENDENCY)
            elif kind == VOTE or kind == PAND:
                is_out = last - first - self.inputs_that_are(node, IMPOSSIBLE) < self.thresholds[node]
                for edge in range(first + 1, last if kind == PAND else first):
                    if self.status(self.inputs[edge]) == OCCURRED:
                        is_out |= self.status(self.inputs[edge - 1]) != OCCURRED
            elif kind == POR or kind == DEPENDENCY:
                is_out = self.status(self.inputs[first]) == IMPOSSIBLE
                is_out |= kind == POR and self.inputs_that_are(node, OCCURRED) > 0
            elif kind == WAKE:
                is_out = self.status(self.inputs[first]) == OCCURRED
            self.words[node] |= IMPOSSIBLE * is_out
        for node in reversed(range(self.count)):
            if self.kinds[node] == SPARE and self.words[node] & (STATUS | AWAKE) == AWAKE:
                wake = self.wakes[self.inputs[self.in_use(node)]]
                if wake >= 0 and self.status(wake) == UNDECIDED:
                    self.words[wake] |= OCCURRED
                    for edge in range(self.first_input[wake] + 1, self.first_input[wake + 1]):
                        self.words[self.inputs[edge]] |= AWAKE

    cdef inline bint is_live(self, int32_t edge) noexcept:
        """Can what happens at this input of an open node still make a difference?"""
        cdef int32_t node = self.owners[edge], source = self.inputs[edge], kind = self.kinds[node]
        if kind == SPARE:
            return edge == self.in_use(node) or (edge > self.in_use(node) and self.is_free(source))
        if kind in (WAIT, WAKE) and edge == self.first_input[node]:
            return True
        return self.status(source) == UNDECIDED and not (kind == WAKE and self.words[source] & AWAKE)

    cdef inline bint is_target(self, int32_t edge) noexcept:
        """Does the node act on this input, rather than read it?"""
        cdef int32_t node = self.owners[edge]
        return self.kinds[node] in (DEPENDENCY, WAIT, WAKE) and edge > self.first_input[node]

    cdef inline int32_t mark(self, int32_t node, int32_t level, int32_t waiting) noexcept:
        if self.matters[node] >= level:
            return waiting
        self.matters[node], self.pending[waiting] = level, node
        return waiting + 1

    cdef int forget(self) except -1:
        """Keep only what can bear on an output that is still open."""
        cdef int32_t node, kind, i, edge, owner, waiting = 0
        cdef bint is_claimed, acts
        memset(self.matters, 0, 4 * self.count)
        for node in self.outputs:
            if self.status(node) == UNDECIDED:
                waiting = self.mark(node, 1, waiting)
        while waiting:
            waiting -= 1
            node = self.pending[waiting]
            kind = self.kinds[node]
            for edge in range(self.first_input[node], self.first_input[node + 1]):
                if self.status(node) == UNDECIDED and self.is_live(edge) and not self.is_target(edge):
                    is_claimed = kind == WAKE or (kind == SPARE and edge > self.in_use(node))
                    waiting = self.mark(self.inputs[edge], 1 + is_claimed, waiting)
            for i in range(self.first_reader[node], self.first_reader[node + 1]):
                edge = self.readers[i]
                owner = self.owners[edge]
                acts = self.is_target(edge) or self.kinds[owner] == EXCLUSION
                acts |= self.kinds[owner] == SPARE and self.matters[node] == 2
                if acts and self.status(owner) == UNDECIDED and self.is_live(edge):
                    waiting = self.mark(owner, 1, waiting)
        for node in range(self.count):
            if self.status(node) == UNDECIDED and not self.matters[node]:
                self.words[node] |= FORGOTTEN
        return 0

    cdef int32_t label(self, int32_t node) noexcept:
        """All that counts of a node's own state."""
        if self.status(node) != UNDECIDED:
            return -1
        if self.kinds[node] == VOTE:
            return self.thresholds[node] - self.inputs_that_are(node, OCCURRED)
        if self.kinds[node] == EVENT:
            return self.words[node] & ~TAKEN
        return self.words[node] & AWAKE if self.kinds[node] == SPARE else 0

    cdef int64_t write_key(self) except -1:
        """What matters, in full, with the nodes in an order that follows from its shape alone.

        Colours are refined, and ties broken one at a time. Should that miss a likeness, there is
        only a state too many.
        """
        cdef int32_t node, kind, edge, i, place, live, size = 0, length = 1
        for node in range(self.count):
            if not self.matters[node]:
                continue
            kind, place = self.kinds[node], 0
            for edge in range(self.first_input[node], self.first_input[node + 1]):
                self.places[edge] = -1
                if self.status(node) == UNDECIDED and self.matters[self.inputs[edge]] and self.is_live(edge):
                    self.places[edge] = place
                    place += kind in (PAND, SPARE) or (place == 0 and kind not in (VOTE, EXCLUSION))
            self.colours[node] = scrambled(<uint64_t>self.classes[node] << 32 ^ <uint32_t>self.label(node))
            self.order[size].node = node
            size += 1
        while self.refine(size):
            pass
        for i in range(size):
            self.pending[self.order[i].node] = i
        self.key[0] = self.pattern()
        cdef Coloured *edges = self.order + size
        for i in range(size):
            node, live = self.order[i].node, 0
            for edge in range(self.first_input[node], self.first_input[node + 1]):
                if self.places[edge] >= 0:
                    edges[live] = Coloured(self.places[edge], self.pending[self.inputs[edge]])
                    live += 1
            qsort(edges, live, sizeof(Coloured), by_colour)
            self.key[length], self.key[length + 1] = self.classes[node], self.label(node)
            self.key[length + 2] = live
            length += 3
            for edge in range(live):
                self.key[length], self.key[length + 1] = edges[edge].colour, edges[edge].node
                length += 2
        return length

    cdef int refine(self, int32_t size) except -1:
        """Pass the colours up and down, and sort by them. Says whether a tie was left to break."""
        cdef int32_t node, edge, i
        cdef uint64_t total
        for _ in range(2):
            for node in range(self.count):
                if self.matters[node]:
                    total = 0
                    for edge in range(self.first_input[node], self.first_input[node + 1]):
                        if self.places[edge] >= 0:
                            total += scrambled(self.colours[self.inputs[edge]] + self.places[edge])
                    self.colours[node] = scrambled(3 * self.colours[node] + total)
            for node in reversed(range(self.count)):
                if self.matters[node]:
                    total = 0
                    for i in range(self.first_reader[node], self.first_reader[node + 1]):
                        edge = self.readers[i]
                        if self.matters[self.owners[edge]] and self.places[edge] >= 0:
                            total += scrambled(self.colours[self.owners[edge]] + self.places[edge])
                    self.colours[node] = scrambled(5 * self.colours[node] + total)
        for i in range(size):
            self.order[i].colour = self.colours[self.order[i].node]
        qsort(self.order, size, sizeof(Coloured), by_colour)
        spend(self.budget, 10 * self.first_input[self.count])
        for i in range(size - 1):
            if self.order[i].colour == self.order[i + 1].colour:
                self.colours[self.order[i].node] += 1
                return True
        return False
