# Non-negative numbers with an exponent of their own. A family can have 1e600 sets of probability
# 1e-600 each, and the sum of those must not pass through a float.

cdef struct Wide:
    # mantissa * SCALE^exponent, with a mantissa that is 0 or between the two roots below
    double mantissa
    int32_t exponent

cdef enum:
    SCALE_BITS = 512

cdef double SCALE = 2.0 ** 512, SHRINK = 2.0 ** -512
cdef double SCALE_ROOT = 2.0 ** 256, SHRINK_ROOT = 2.0 ** -256


cdef inline Wide widen(double mantissa, int32_t exponent) noexcept nogil:
    if mantissa >= SCALE_ROOT:
        return Wide(mantissa * SHRINK, exponent + 1)
    while 0 < mantissa < SHRINK_ROOT:
        mantissa, exponent = mantissa * SCALE, exponent - 1
    return Wide(mantissa, exponent if mantissa else 0)


cdef inline Wide times(Wide a, Wide b) noexcept nogil:
    return widen(a.mantissa * b.mantissa, a.exponent + b.exponent)


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    if a.exponent == b.exponent:
        return widen(a.mantissa + b.mantissa, a.exponent)
    if a.mantissa == 0 or b.mantissa != 0 and b.exponent > a.exponent:
        a, b = b, a
    if b.exponent != a.exponent - 1:
        return a
    return widen(a.mantissa + b.mantissa * SHRINK, a.exponent)


cdef tuple in_binary(Wide value):
    """The mantissa, and the power of 2 that it stands beside."""
    return value.mantissa, SCALE_BITS * <int64_t>value.exponent
