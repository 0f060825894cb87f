# Random numbers, and lives that are drawn from their cumulative hazards.

cdef struct Stream:  # Blackman and Vigna's xoshiro256++
    uint64_t words[4]

cdef struct HazardTable:
    double at_once  # the chance of having failed at age 0, which the hazards leave out
    double rate  # if there are no points
    int64_t points
    double *ages
    double *hazards

cdef struct Clock:  # one life in progress, which ends when it has used up its `budget` of hazard
    HazardTable *table
    double age, hazard, budget, since, pace, factor
    bint is_doomed


# The edges of Marsaglia and Tsang's ziggurat for the exponential distribution, and their heights.
cdef double EDGES[257]
cdef double HEIGHTS[257]


cdef void build_ziggurat() noexcept:
    cdef int i
    EDGES[1] = 7.69711747013104972
    EDGES[0], EDGES[256] = EDGES[1] + 1, 0
    for i in range(1, 255):
        EDGES[i + 1] = -log(EDGES[0] * exp(-EDGES[1]) / EDGES[i] + exp(-EDGES[i]))
    for i in range(257):
        HEIGHTS[i] = exp(-EDGES[i])


build_ziggurat()


cdef inline int64_t bits_of(double value) noexcept nogil:
    cdef int64_t bits = 0
    memcpy(&bits, &value, 8)
    return bits


cdef inline double time_of(int64_t bits) noexcept nogil:
    cdef double value = 0
    memcpy(&value, &bits, 8)
    return value


cdef inline uint64_t scrambled(uint64_t word) noexcept nogil:
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline void seed_stream(Stream *stream, uint64_t seed, uint64_t history) noexcept nogil:
    cdef int i
    for i in range(4):
        stream.words[i] = scrambled(
            scrambled(seed + (i + 1) * 0x9E3779B97F4A7C15ULL) + history * 0x9E3779B97F4A7C15ULL
        )


cdef inline uint64_t next_word(Stream *stream) noexcept nogil:
    cdef uint64_t *s = stream.words
    cdef uint64_t total = s[0] + s[3], shifted = s[1] << 17
    cdef uint64_t found = (total << 23 | total >> 41) + s[0]
    s[2] ^= s[0]
    s[3] ^= s[1]
    s[1] ^= s[2]
    s[0] ^= s[3]
    s[2] ^= shifted
    s[3] = s[3] << 45 | s[3] >> 19
    return found


cdef inline double as_uniform(uint64_t word) noexcept nogil:
    """Above 0 and below 1."""
    return (<int64_t>(word >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline bint happens(Stream *stream, double chance) noexcept nogil:
    return chance > 0 and as_uniform(next_word(stream)) < chance


cdef inline double exponential(Stream *stream) noexcept nogil:
    cdef uint64_t word
    cdef double value, height
    cdef int layer
    while True:
        word = next_word(stream)
        layer = word & 255
        value = as_uniform(word) * EDGES[layer]
        if value < EDGES[layer + 1]:
            return value
        height = as_uniform(next_word(stream))
        if layer == 0:
            return EDGES[1] - log(height)
        if HEIGHTS[layer] + height * (HEIGHTS[layer + 1] - HEIGHTS[layer]) < exp(-value):
            return value


cdef double interpolated(double *given, double *wanted, int64_t points, double x) noexcept nogil:
    """Along straight lines, of which the last goes on."""
    cdef int64_t half, low = 0, span = points - 1
    while span > 1:
        half = span // 2
        low += half if given[low + half] <= x else 0
        span -= half
    if given[low + 1] == given[low]:
        return INFINITY
    x = (x - given[low]) / (given[low + 1] - given[low])
    return wanted[low] + x * (wanted[low + 1] - wanted[low])


cdef inline void start_clock(Clock *clock, HazardTable *table, Stream *stream) noexcept nogil:
    clock.table, clock.budget = table, exponential(stream)
    clock.age = clock.hazard = clock.pace = 0
    clock.is_doomed = happens(stream, table.at_once)


cdef inline double run_clock(Clock *clock, double now, double pace, double factor) noexcept nogil:
    """From now it ages at this pace, with this factor on its hazard. Gives when it will end."""
    cdef HazardTable *table = clock.table
    cdef double hazard, age
    if clock.pace:
        clock.age += clock.pace * (now - clock.since)
        hazard = table.rate * clock.age
        if table.points:
            hazard = interpolated(table.ages, table.hazards, table.points, clock.age)
        clock.budget -= clock.factor * (hazard - clock.hazard)
        clock.hazard = hazard
    clock.since, clock.pace, clock.factor = now, pace, factor
    if pace == 0 or clock.is_doomed:
        return now if pace else INFINITY
    hazard = clock.hazard + clock.budget / factor
    if table.points:
        age = interpolated(table.hazards, table.ages, table.points, hazard)
    else:
        age = hazard / table.rate
    return now + max(age - clock.age, 0) / pace
