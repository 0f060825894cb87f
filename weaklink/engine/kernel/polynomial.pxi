# The reliability as a polynomial in one common p, with exact integer coefficients.
#
# A node's polynomial is held as its value at p = 2^width, so that Python's big integers add and
# shift whole polynomials. The coefficients are then that integer's digits, which may be negative.

cdef enum:
    BITS_PER_STEP = 256
    STEPS_PER_CALL = 32  # what Python's arithmetic costs on the smallest integers


cdef int64_t digit_width(int64_t degree) noexcept:
    """Whole bytes that hold any coefficient with its sign. Each choice, p * A + (1 - p) * B, at
    most triples the total size of the coefficients."""
    return 8 * ((degree * 1585 // 1000 + 2) // 8 + 1)


cdef list digits_of(value, int64_t degree, int64_t width):
    cdef int64_t index, size = width // 8
    half = (<object>1) << (width - 1)
    offset = int.from_bytes(half.to_bytes(size, "little") * (degree + 1), "little")
    packed = (value + offset).to_bytes(size * (degree + 1), "little")
    return [
        int.from_bytes(packed[index * size:(index + 1) * size], "little") - half
        for index in range(degree + 1)
    ]


cdef int64_t product_steps(int64_t degree, int64_t other, int64_t width) noexcept:
    """By Horner's rule over the `degree` + 1 coefficients, which are about `degree` bits long."""
    cdef double length = STEPS_PER_CALL + (degree + other + 1) * width // BITS_PER_STEP
    return <int64_t>min((degree + 1) * (1 + degree // 64) * length, 1e12)


cdef list module_polynomial(Diagram diagram, int32_t first, int32_t root, const int32_t *degrees,
                            const int32_t *last_reader, dict modules, Budget budget):
    """The coefficients of the probability that the module's root node is false."""
    cdef int32_t node, child, low, high, variable = -1
    cdef int64_t width = digit_width(degrees[root]), held = 0, work = 0, size
    cdef dict values = {0: 1}
    cdef list factor
    try:
        for node in range(first, root + 1):
            if diagram.variables[node] != variable:
                variable = diagram.variables[node]
                factor = modules.pop(variable) if variable > diagram.components else [0, 1]
            low, high = diagram.lows[node], diagram.highs[node]
            size = 64 + degrees[node] * width // 7
            budget.charge(size)
            held += size
            if_failed = 1 - values[high >> 1] if high & 1 else values[high >> 1]
            gain = (1 - values[low >> 1] if low & 1 else values[low >> 1]) - if_failed
            total = 0
            for coefficient in reversed(factor):
                total <<= width
                if coefficient:
                    term = gain if coefficient == 1 else coefficient * gain
                    total = total + term if total else term
                work += size
                if work > 16 * STEPS_PER_BEAT:
                    work = 0
                    budget.pulse()
            values[node] = total + if_failed
            for child in {low >> 1, high >> 1}:
                if child and last_reader[child] == node:
                    del values[child]
                    size = 64 + degrees[child] * width // 7
                    budget.charge(-size)
                    held -= size
    finally:
        budget.charge(-held)
    return digits_of(values[root], degrees[root], width)


def polynomial(Diagram diagram not None, Budget budget not None):
    """The coefficients of R(p), from p^0 up. All the steps are spent before the work starts, so
    that a budget which cannot afford them stops it at once."""
    if diagram.root <= TRUE:
        return [1 - diagram.root]
    cdef Scratch scratch = Scratch(budget)
    cdef int32_t n = diagram.components, node, root, low, high, own
    cdef int32_t *starts = diagram.module_starts(scratch)
    cdef int32_t *last_reader = <int32_t *>scratch.take(diagram.size, sizeof(int32_t))
    cdef int32_t *degrees = <int32_t *>scratch.take(diagram.size, sizeof(int32_t))  # at most
    cdef dict modules = {}
    for node in range(1, diagram.size):
        low, high = diagram.lows[node] >> 1, diagram.highs[node] >> 1
        own = degrees[diagram.variables[node] - n] if diagram.variables[node] > n else 1
        degrees[node] = own + max(degrees[low], degrees[high])
        last_reader[low] = last_reader[high] = node
    for root in range(1, diagram.size):
        for node in range(starts[root] or root + 1, root + 1):
            own = degrees[diagram.variables[node] - n] if diagram.variables[node] > n else 1
            spend(budget, product_steps(own, degrees[node] - own, digit_width(degrees[root])))
    for root in range(1, diagram.size):
        if starts[root]:
            modules[n + root] = module_polynomial(
                diagram, starts[root], root, degrees, last_reader, modules, budget
            )
    coefficients = modules[n + (diagram.root >> 1)]
    if diagram.root & 1:
        coefficients = [-coefficient for coefficient in coefficients]
        coefficients[0] += 1
    while not coefficients[len(coefficients) - 1]:
        coefficients.pop()
    return coefficients
