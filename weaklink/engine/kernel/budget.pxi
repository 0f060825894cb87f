# Memory accounting, and the heartbeat through which limits, progress and Ctrl-C reach the loops.

cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    /* Hash tables are probed at random, and with small pages most probes also miss the TLB. */
    static void prefer_huge_pages(void *start, size_t size) {
    #if defined(MADV_HUGEPAGE)
        size_t skew = (size_t)start % 4096;
        if (size >= ((size_t)2 << 20)) madvise((char *)start - skew, size + skew, MADV_HUGEPAGE);
    #endif
    }
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address) ((void)0)
    #endif
    """
    void prefer_huge_pages(void *start, size_t size) noexcept nogil
    void prefetch(const void *address) noexcept nogil

cdef enum:
    STEPS_PER_BEAT = 1 << 18


class OutOfSteps(Exception):
    """The work has gone past its budget's `last_step`."""


cdef class Budget:
    """The bytes that one job may hold. `beat` is called every few milliseconds of work."""

    cdef readonly int64_t limit, used, steps, last_step
    cdef public bint refused  # the limit, not the system, has denied an allocation
    cdef int64_t next_beat
    cdef Budget parent

    def __init__(self, int64_t limit):
        self.limit, self.last_step = limit, INT64_MAX

    def stop_after(self, int64_t step):
        """Raise OutOfSteps as soon as `steps` passes this."""
        self.last_step, self.next_beat = step, self.steps

    def beat(self):
        """Override to report progress, or raise to stop the work."""
        if self.parent is not None:
            self.parent.beat()

    def branch(self):
        """For work in another thread. It counts its own steps, and its memory counts here."""
        cdef Budget other = Budget(self.limit)
        other.parent = self if self.parent is None else self.parent
        return other

    def spend(self, int64_t steps):
        """Count steps that a branch has taken."""
        spend(self, steps)

    cdef int pulse(self) except -1 nogil:
        self.next_beat = min(self.steps + STEPS_PER_BEAT - 1, self.last_step) + 1
        with gil:
            if self.steps > self.last_step:
                raise OutOfSteps
            PyErr_CheckSignals()
            self.beat()
        return 0

    cdef int charge(self, int64_t size) except -1:
        if size > 0 and self.used + size > self.limit:
            self.refused = True
            raise MemoryError
        self.used += size
        return 0


cdef inline int spend(Budget budget, int64_t steps) except -1 nogil:
    budget.steps += steps
    if budget.steps >= budget.next_beat:
        budget.pulse()
    return 0


cdef inline int keep_beating(Budget budget, int64_t index) except -1 nogil:
    """For the loops of housekeeping, which count as no steps."""
    return budget.pulse() if index & 0xFFFFF == 0 else 0


cdef int wipe(Budget budget, void *data, int64_t size) except -1 nogil:
    """Zero memory in pieces: touching a fresh gigabyte takes long enough to delay Ctrl-C."""
    cdef int64_t piece = 1 << 25
    while size > piece:
        size -= piece
        memset(<char *>data + size, 0, piece)
        budget.pulse()
    memset(data, 0, size)
    return 0


@cython.final
@cython.no_gc_clear
cdef class Block:
    """Raw memory that counts against a budget for as long as it lives."""

    cdef Budget budget
    cdef void *data
    cdef int64_t size

    def __cinit__(self, Budget budget not None):
        self.budget = budget if budget.parent is None else budget.parent

    def __dealloc__(self):
        free(self.data)
        if self.budget is not None:
            self.budget.used -= self.size

    cdef void *resize(self, int64_t size) except NULL:
        """Keep the contents; on failure nothing changes."""
        self.budget.charge(size - self.size)
        cdef void *data = realloc(self.data, size + 1)
        if data == NULL:
            self.budget.used -= size - self.size
            raise MemoryError
        prefer_huge_pages(data, size)
        self.data, self.size = data, size
        return data

    cdef inline void *fit(self, int64_t size) except NULL nogil:
        """At least this size, with room to spare so that repeated growth stays cheap."""
        if size > self.size:
            with gil:
                self.resize(size + size // 2)
        return self.data

    cdef void *zeros(self, int64_t size) except NULL:
        wipe(self.budget, self.resize(size), size)
        return self.data


@cython.final
cdef class Scratch:
    """Zeroed arrays that are freed together."""

    cdef Budget budget
    cdef list blocks

    def __cinit__(self, Budget budget not None):
        self.budget, self.blocks = budget, []

    cdef void *take(self, int64_t count, int64_t item_size) except NULL:
        cdef Block block = Block(self.budget)
        self.blocks.append(block)
        return block.zeros(count * item_size)


cdef array.array INTS = array.array("i"), DOUBLES = array.array("d")


def side_by_side(first, second, bint at_once, Budget branch=None):
    """Call both, and give what they give. If `at_once`, the second has a thread of its own.

    It may count its steps only in the `branch`, through which it is stopped if the first fails.
    """
    if not at_once:
        return first(), second()
    from threading import Thread

    results, errors = [], []

    def run():
        try:
            results.append(second())
        except BaseException as error:
            errors.append(error)

    thread = Thread(target=run)
    try:
        thread.start()
    except RuntimeError:  # the system has no thread to spare
        return first(), second()
    try:
        results.insert(0, first())
        thread.join()
    except BaseException:
        if branch is not None:
            branch.stop_after(-1)
        thread.join()
        errors.clear()  # whose traceback would hold on to the work's memory
        raise
    if errors:
        raise errors.pop()
    return tuple(results)
