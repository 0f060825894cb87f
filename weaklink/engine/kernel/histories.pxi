# Histories of a maintained system, event by event. Nothing here is shared with the Markov chain's
# states, so that each can check the other. engine/solvers/simulation/layout.py names the inputs.

cdef struct Piece:  # a unit, a member of a group, or a group as a whole
    double mttr, mean_life, after_test, dormant_rate, dormant_pace, down_at_start
    int32_t life, loaded, variable, crew, rank, member_of, whole_of
    int32_t first_test, last_test, first_state, state
    bint has_failed, is_down, is_controlled
    bint is_plain  # with a constant rate, repaired at once and by itself
    int32_t duty  # under a dynamic tree: how it was last set to age, or -1
    double means[2]  # of its life and of its repair
    Clock clock, loaded_clock

cdef struct Team:  # a standby or a load-sharing group
    int32_t whole, first, last, switch, first_factor, last_factor, fatal, active, failed
    double switch_fails

cdef struct CrewQueue:
    int32_t size, length
    int32_t *pieces

cdef struct NextEvent:  # of the tournament between the pieces' next events
    int64_t when  # its bits
    int64_t piece

cdef extern from *:
    ctypedef int flag "volatile int"


@cython.final
cdef class Simulator:
    """One thread's copy of a system."""

    cdef Scratch scratch
    cdef Gates gates
    cdef TreeJudge tree  # if there is one, the logic is only its verdict, in the last variable
    cdef int32_t *controlled  # the piece of each of its events that it can act on, or -1
    cdef Stream stream
    cdef double now
    cdef flag is_stopped
    cdef int32_t piece_count, team_count, crew_count, leaves, cause, top
    cdef Piece *pieces
    cdef Team *teams
    cdef CrewQueue *queues
    cdef HazardTable *tables
    cdef NextEvent *tournament
    cdef double *factors
    cdef double *tests  # pairs of a first time and an interval
    cdef double *transition_rates
    cdef int32_t *transition_targets
    cdef int32_t *first_transition
    cdef int32_t *is_failed_state
    cdef int32_t *first_reader
    cdef int32_t *readers
    cdef int32_t *counts  # by signal: a variable's failed pieces, or a gate's true inputs
    cdef int32_t *counts_when_new
    cdef uint8_t *values_when_new
    cdef int32_t *pending

    def __init__(self, logic, layout, Budget budget not None):
        cdef int32_t i
        cdef Piece *piece
        self.scratch, self.gates = Scratch(budget), Gates(logic, budget)
        self.take_logic(logic)
        self.piece_count, self.team_count = len(layout.pieces), len(layout.groups)
        self.crew_count, self.leaves = len(layout.crew_sizes), 1 << (self.piece_count - 1).bit_length()
        self.tournament = <NextEvent *>self.scratch.take(2 * self.leaves, sizeof(NextEvent))
        self.tables = <HazardTable *>self.scratch.take(len(layout.tables), sizeof(HazardTable))
        for i, (at_once, rate, ages, hazards) in enumerate(layout.tables):
            self.tables[i].at_once, self.tables[i].rate = at_once, rate
            self.tables[i].points = len(ages)
            self.tables[i].ages = copied_floats(self.scratch, ages)
            self.tables[i].hazards = copied_floats(self.scratch, hazards)
        self.pieces = <Piece *>self.scratch.take(self.piece_count, sizeof(Piece))
        for i, own in enumerate(layout.pieces):
            piece = self.pieces + i
            piece.life, piece.loaded, piece.variable = own.life, own.loaded, own.variable
            piece.mttr, piece.crew, piece.rank = own.mttr, own.crew, own.rank
            piece.member_of, piece.whole_of = own.member_of, own.whole_of
            piece.dormant_rate, piece.dormant_pace = own.dormant_rate, own.dormant_pace
            piece.first_test, piece.last_test = own.tests
            piece.after_test, piece.down_at_start = own.after_test, own.down_at_start
            piece.first_state = own.first_state
            if piece.life >= 0 and not self.tables[piece.life].at_once:
                piece.mean_life = self.tables[piece.life].rate and 1 / self.tables[piece.life].rate
            piece.is_plain = min(piece.mean_life, piece.mttr) > 0 > max(piece.crew, piece.member_of)
            piece.means[0], piece.means[1] = piece.mean_life, piece.mttr
        if layout.tree:
            self.tree = TreeJudge(layout.tree, layout.root, budget)
            self.controlled = copied(self.scratch, layout.controlled)
            for i in layout.controlled:
                if i >= 0:
                    self.pieces[i].mean_life, self.pieces[i].is_controlled = 0, True
            for i in range(self.piece_count):
                self.pieces[i].is_plain = False
        self.teams = <Team *>self.scratch.take(self.team_count, sizeof(Team))
        for i, own in enumerate(layout.groups):
            self.teams[i].whole, self.teams[i].fatal = own.whole, own.fatal
            self.teams[i].first, self.teams[i].last = own.members
            self.teams[i].first_factor, self.teams[i].last_factor = own.factors
            self.teams[i].switch, self.teams[i].switch_fails = own.switch, own.switch_fails
        self.queues = <CrewQueue *>self.scratch.take(self.crew_count, sizeof(CrewQueue))
        for i in range(self.piece_count):
            if self.pieces[i].crew >= 0:
                self.queues[self.pieces[i].crew].length += 1
        for i, size in enumerate(layout.crew_sizes):
            self.queues[i].size = size
            self.queues[i].pieces = <int32_t *>self.scratch.take(self.queues[i].length, 4)
        self.factors = copied_floats(self.scratch, layout.factors)
        self.tests = copied_floats(self.scratch, layout.tests)
        self.transition_rates = copied_floats(self.scratch, layout.transition_rates)
        self.transition_targets = copied(self.scratch, layout.transition_targets)
        self.first_transition = copied(self.scratch, layout.first_transition)
        self.is_failed_state = copied(self.scratch, layout.is_failed_state)

    cdef int take_logic(self, logic) except -1:
        cdef int32_t gate
        starts, readers = [0], []
        for own in logic.readers():
            readers += own
            starts.append(len(readers))
        self.first_reader, self.readers = copied(self.scratch, starts), copied(self.scratch, readers)
        self.top = logic.root
        self.counts = <int32_t *>self.scratch.take(logic.signals, 4)
        self.counts_when_new = <int32_t *>self.scratch.take(logic.signals, 4)
        self.values_when_new = <uint8_t *>self.scratch.take(logic.signals, 1)
        self.pending = <int32_t *>self.scratch.take(2 * len(readers) + 1, 4)
        self.gates.evaluate()
        memcpy(self.values_when_new, self.gates.values, logic.signals)
        for gate in range(self.gates.count):
            self.counts_when_new[1 + self.gates.variables + gate] = self.gates.true_inputs(gate)
        return 0

    def stop(self):
        """From another thread: make `run` return at once."""
        self.is_stopped = True

    def run(
        self, uint64_t seed, int64_t first, int64_t count, double start, double end,
        bint until_failure, int64_t most_events,
    ):
        """For each history: when the system first failed, whether it is down at the end, and
        since `start` its downtime, its outages, and those of them that stay hidden.

        Also each piece's outages, and the number of events. None if a history has too many.
        """
        cdef array.array outcomes = doubles(5 * count), causes = doubles(self.piece_count)
        cdef int64_t i, own = 0, events = 0
        with nogil:
            for i in range(count):
                seed_stream(&self.stream, seed, first + i)
                own = self.history(
                    start, end, until_failure, most_events,
                    outcomes.data.as_doubles + 5 * i, causes.data.as_doubles,
                )
                if own < 0:
                    break
                events += own
        return None if own < 0 else (outcomes, causes, events)

    cdef int64_t history(
        self, double start, double end, bint until_failure, int64_t most_events,
        double *outcome, double *causes,
    ) noexcept nogil:
        cdef int64_t events = 0
        cdef bint is_down, was_down = False
        cdef double when, down_since = 0
        cdef NextEvent *coming = self.tournament + 1
        outcome[0] = INFINITY
        self.begin()
        while True:
            when = time_of(coming.when)
            if when > self.now and self.tree is not None:
                self.judge()
                when = time_of(coming.when)
            if when > self.now:  # all that happens at this instant has happened
                is_down = self.gates.values[self.top >> 1] ^ (self.top & 1)
                if is_down and not was_down:
                    down_since, outcome[0] = self.now, min(outcome[0], self.now)
                    if until_failure:
                        return events
                    if self.now > start:
                        causes[self.cause] += 1
                        outcome[3] += 1
                        outcome[4] += self.stays_hidden(self.pieces + self.cause)
                elif was_down and not is_down:
                    outcome[2] += max(self.now - max(down_since, start), 0)
                was_down = is_down
                if when > end or when == INFINITY:
                    break
                self.now = when
            if self.pieces[coming.piece].is_plain:
                events += self.plain_events(end)
            else:
                if self.tree is not None:
                    self.cause = coming.piece
                self.happen(coming.piece)
                events += 1
            if events > most_events or self.is_stopped:
                return -1
        if was_down:
            outcome[1] = 1
            outcome[2] += end - max(down_since, start)
        return events

    cdef void judge(self) noexcept nogil:
        """Let the dynamic tree act on all that has happened in this instant."""
        while self.follow_tree() or self.tree.pass_spare():
            pass
        self.tree.wake()
        self.set_paces()
        self.gates.values[self.top >> 1] = self.tree.has_occurred(self.tree.root)

    cdef bint follow_tree(self) noexcept nogil:
        """Says whether a dependency has failed anything."""
        cdef int32_t node, edge, event
        cdef bint holds, has_spread = False
        for node in range(self.tree.count):
            if self.tree.kinds[node] == EVENT:
                holds = self.gates.values[1 + self.tree.units[node]]
            else:
                holds = self.tree.holds(node)
            if holds == self.tree.has_occurred(node):
                continue
            self.tree.since[node] = self.now if holds else INFINITY
            if not holds:
                self.tree.is_awake[node] = not self.tree.is_held_back(node, WAKE)
            elif self.tree.kinds[node] == DEPENDENCY and happens(&self.stream, self.tree.chances[node]):
                for edge in range(self.tree.first_input[node] + 1, self.tree.first_input[node + 1]):
                    event = self.tree.inputs[edge]
                    if not (self.tree.has_occurred(event) or self.tree.is_held_back(event, EXCLUSION)):
                        self.fail(self.controlled[event])
                        self.tree.since[event], has_spread = self.now, True
        return has_spread

    cdef void set_paces(self) noexcept nogil:
        cdef int32_t node, duty
        cdef Piece *piece
        cdef double when
        for node in range(self.tree.count):
            if self.controlled[node] < 0 or self.tree.has_occurred(node):
                continue
            piece, duty = self.pieces + self.controlled[node], 1 + self.tree.is_awake[node]
            if self.tree.is_held_back(node, WAIT) or self.tree.is_held_back(node, EXCLUSION):
                duty = 0
            if duty != piece.duty:
                piece.duty = duty
                when = run_clock(&piece.clock, self.now, piece.dormant_pace if duty == 1 else duty // 2, 1)
                if duty == 1 and piece.dormant_rate:
                    when = self.now + exponential(&self.stream) / piece.dormant_rate
                self.schedule(self.controlled[node], when)

    cdef bint stays_hidden(self, Piece *piece) noexcept nogil:
        """Is it a failure that no repair follows at once?"""
        cdef int32_t i
        if piece.whole_of >= 0:
            for i in range(self.teams[piece.whole_of].first, self.teams[piece.whole_of].last):
                if self.pieces[i].mttr >= 0:
                    return False
        return piece.mttr < 0

    cdef void begin(self) noexcept nogil:
        cdef int32_t i, signals = 1 + self.gates.variables + self.gates.count
        self.now = 0
        if self.tree is not None:
            self.tree.begin()
        memcpy(self.counts, self.counts_when_new, 4 * signals)
        memcpy(self.gates.values, self.values_when_new, signals)
        for i in range(self.leaves):
            self.tournament[i] = self.tournament[self.leaves + i] = NextEvent(bits_of(INFINITY), i)
        for i in range(self.crew_count):
            self.queues[i].length = 0
        for i in range(self.piece_count):
            self.pieces[i].has_failed = self.pieces[i].is_down = False
        for i in range(self.piece_count):
            if self.pieces[i].member_of < 0:
                self.renew(i)
                if happens(&self.stream, self.pieces[i].down_at_start):
                    self.schedule(i, 0)

    cdef inline NextEvent schedule(self, int64_t piece, double when) noexcept nogil:
        """Gives the event that is now the earliest."""
        cdef NextEvent *entries = self.tournament
        cdef int64_t is_beaten, node = self.leaves + piece
        cdef int64_t earliest = bits_of(when)  # times of 0 or more are in the order of their bits
        entries[node] = NextEvent(earliest, piece)
        while node > 1:  # with masks, since no branch here could be predicted
            is_beaten = (entries[node ^ 1].when - earliest) >> 63
            earliest ^= (earliest ^ entries[node ^ 1].when) & is_beaten
            piece ^= (piece ^ entries[node ^ 1].piece) & is_beaten
            node >>= 1
            entries[node].when, entries[node].piece = earliest, piece
        return NextEvent(earliest, piece)

    cdef inline void set_down(self, int32_t piece, bint is_down) noexcept nogil:
        cdef int32_t signal = 1 + self.pieces[piece].variable
        if self.pieces[piece].is_down == is_down or signal == 0:
            return
        self.pieces[piece].is_down = is_down
        self.counts[signal] += 2 * is_down - 1
        if self.counts[signal] == is_down:  # it is the variable's only failed piece, or was
            self.carry(signal, is_down, piece)

    cdef inline void carry(self, int32_t signal, uint8_t value, int32_t cause) noexcept nogil:
        """A signal's change, up through the gates that it changes."""
        cdef int32_t i, gate, count, depth = 0, first_gate = 1 + self.gates.variables
        cdef uint8_t *values = self.gates.values
        while True:
            values[signal] = value
            if signal == self.top >> 1:
                self.cause = cause
            for i in range(self.first_reader[signal], self.first_reader[signal + 1]):
                gate = self.readers[i] >> 1
                count = self.counts[gate] + 2 * (value ^ (self.readers[i] & 1)) - 1
                self.counts[gate] = count
                if self.gates.output(gate - first_gate, count) != values[gate]:
                    self.pending[depth] = gate
                    depth += 1
            while values[signal] == value:
                if not depth:
                    return
                depth -= 1
                signal = self.pending[depth]
                value = self.gates.output(signal - first_gate, self.counts[signal])

    cdef int64_t plain_events(self, double end) noexcept nogil:
        """The next event, and more while they are plain and leave the system as it is.

        Most events are these, and one path for both failure and repair is far quicker.
        """
        cdef Stream stream = self.stream
        cdef Piece *pieces = self.pieces
        cdef uint8_t *top = self.gates.values + (self.top >> 1)
        cdef NextEvent coming = self.tournament[1]
        cdef int64_t now, number, events = 0, last = min(bits_of(end), bits_of(INFINITY) - 1)
        cdef uint8_t before = top[0]
        cdef double wait = exponential(&stream)
        cdef bint is_down
        while True:
            now, number = coming.when, coming.piece
            is_down = pieces[number].has_failed = not pieces[number].has_failed
            wait = time_of(now) + pieces[number].means[is_down] * wait
            coming = self.schedule(number, time_of(max(bits_of(wait), now + 1)))
            wait = exponential(&stream)
            self.set_down(number, is_down)
            events += 1
            if top[0] != before or coming.when > last or events == 4096:
                break
            if not pieces[coming.piece].is_plain:
                break
        self.now, self.stream = time_of(now), stream
        return events

    cdef inline void happen(self, int32_t number) noexcept nogil:
        cdef Piece *piece = self.pieces + number
        if piece.has_failed:
            piece.has_failed = False
            if piece.crew >= 0:
                self.leave_queue(number)
            if piece.member_of >= 0:
                self.member_repaired(number)
            else:
                self.set_down(number, False)
                self.renew(number)
        elif piece.first_state >= 0:
            self.enter_state(number, self.next_state(piece.state))
        else:
            self.fail(number)
            if piece.member_of >= 0:
                self.member_failed(number)

    cdef inline void renew(self, int32_t number) noexcept nogil:
        cdef Piece *piece = self.pieces + number
        if piece.mean_life:
            self.schedule(number, self.now + piece.mean_life * exponential(&self.stream))
        elif piece.whole_of >= 0:
            self.renew_group(self.teams + piece.whole_of)
        elif piece.first_state >= 0:
            self.enter_state(number, piece.first_state)
        else:
            start_clock(&piece.clock, self.tables + piece.life, &self.stream)
            piece.duty = -1
            if not piece.is_controlled:
                self.schedule(number, run_clock(&piece.clock, self.now, 1, 1))
            else:
                self.schedule(number, self.now if piece.clock.is_doomed else INFINITY)

    cdef inline void fail(self, int32_t number) noexcept nogil:
        cdef Piece *piece = self.pieces + number
        cdef double first, interval, found = INFINITY
        cdef int32_t i
        piece.has_failed = True
        self.set_down(number, True)
        if piece.crew >= 0:
            self.join_queue(number)
        elif piece.mttr >= 0:
            self.start_repair(number)
        else:
            for i in range(piece.first_test, piece.last_test):
                first, interval = self.tests[2 * i], self.tests[2 * i + 1]
                first += max(floor((self.now - first) / interval) + 1, 0) * interval
                found = min(found, first if first > self.now else first + interval)
            self.schedule(number, found + piece.after_test)

    cdef inline void start_repair(self, int32_t number) noexcept nogil:
        """Even one that takes no time ends after the failure has been seen."""
        cdef double end = self.now + self.pieces[number].mttr * exponential(&self.stream)
        self.schedule(number, end if end > self.now else nextafter(self.now, INFINITY))

    cdef void join_queue(self, int32_t number) noexcept nogil:
        cdef CrewQueue *queue = self.queues + self.pieces[number].crew
        cdef int32_t place = queue.length
        while place and self.pieces[queue.pieces[place - 1]].rank > self.pieces[number].rank:
            queue.pieces[place] = queue.pieces[place - 1]
            place -= 1
        queue.pieces[place] = number
        queue.length += 1
        if place >= queue.size:
            self.schedule(number, INFINITY)
            return
        self.start_repair(number)
        if queue.length > queue.size:
            self.schedule(queue.pieces[queue.size], INFINITY)

    cdef void leave_queue(self, int32_t number) noexcept nogil:
        cdef CrewQueue *queue = self.queues + self.pieces[number].crew
        cdef int32_t i, place = 0
        while queue.pieces[place] != number:
            place += 1
        queue.length -= 1
        for i in range(place, queue.length):
            queue.pieces[i] = queue.pieces[i + 1]
        if queue.length >= queue.size:
            self.start_repair(queue.pieces[queue.size - 1])

    cdef int32_t next_state(self, int32_t state) noexcept nogil:
        """The rates are running sums."""
        cdef int32_t i = self.first_transition[state], last = self.first_transition[state + 1] - 1
        cdef double drawn = as_uniform(next_word(&self.stream)) * self.transition_rates[last]
        while i < last and self.transition_rates[i] < drawn:
            i += 1
        return self.transition_targets[i]

    cdef void enter_state(self, int32_t number, int32_t state) noexcept nogil:
        cdef int32_t last = self.first_transition[state + 1] - 1
        self.pieces[number].state = state
        self.set_down(number, self.is_failed_state[state])
        if last >= self.first_transition[state]:
            self.schedule(number, self.now + exponential(&self.stream) / self.transition_rates[last])
        elif self.is_failed_state[state]:
            self.fail(number)
        else:
            self.schedule(number, INFINITY)

    cdef void renew_group(self, Team *team) noexcept nogil:
        cdef int32_t i
        self.schedule(team.whole, INFINITY)
        team.active, team.failed = team.first, 0
        for i in range(team.first, team.last + (team.switch >= 0)):
            self.pieces[i].has_failed = False
            start_clock(&self.pieces[i].clock, self.tables + self.pieces[i].life, &self.stream)
            self.put_to_use(team, i)

    cdef void put_to_use(self, Team *team, int32_t number) noexcept nogil:
        """Let a sound member work or wait, as its group now needs."""
        cdef Piece *piece = self.pieces + number
        cdef double when, factor = 1
        if team.first_factor < team.last_factor:
            factor = self.factors[min(team.first_factor + team.failed, team.last_factor - 1)]
        if piece.loaded >= 0 and team.failed:
            run_clock(&piece.clock, self.now, 0, 1)
            start_clock(&piece.loaded_clock, self.tables + piece.loaded, &self.stream)
            when = run_clock(&piece.loaded_clock, self.now, 1, 1)
        elif team.fatal or number == team.active or number == team.switch:
            when = run_clock(&piece.clock, self.now, 1, factor)
        else:
            when = run_clock(&piece.clock, self.now, piece.dormant_pace, 1)
            if piece.dormant_rate:
                when = self.now + exponential(&self.stream) / piece.dormant_rate
        self.schedule(number, when)

    cdef void share_load(self, Team *team) noexcept nogil:
        cdef int32_t i
        for i in range(team.first, team.last):
            if not self.pieces[i].has_failed:
                self.put_to_use(team, i)

    cdef void start_first_sound(self, Team *team) noexcept nogil:
        cdef int32_t i
        for i in range(team.first, team.last):
            if not self.pieces[i].has_failed:
                team.active = i
                self.put_to_use(team, i)
                return

    cdef void member_failed(self, int32_t number) noexcept nogil:
        cdef Team *team = self.teams + self.pieces[number].member_of
        cdef int32_t i
        if team.fatal:
            team.failed += 1
            self.share_load(team)
        elif number == team.active:
            team.active = -1
            if not (team.switch >= 0 and self.pieces[team.switch].has_failed):
                if not happens(&self.stream, team.switch_fails):
                    self.start_first_sound(team)
        if team.failed >= team.fatal if team.fatal else team.active < 0:
            self.set_down(team.whole, True)
            if self.pieces[team.whole].mttr >= 0:
                for i in range(team.first, team.last + (team.switch >= 0)):
                    self.schedule(i, INFINITY)
                self.fail(team.whole)

    cdef void member_repaired(self, int32_t number) noexcept nogil:
        cdef Piece *piece = self.pieces + number
        cdef Team *team = self.teams + piece.member_of
        start_clock(&piece.clock, self.tables + piece.life, &self.stream)
        if team.fatal:
            team.failed -= 1
            self.share_load(team)
            self.set_down(team.whole, team.failed >= team.fatal)
            return
        if team.active < 0 and number == team.switch:
            self.start_first_sound(team)
        elif team.active < 0:
            team.active = number
        self.put_to_use(team, number)
        self.set_down(team.whole, team.active < 0)
