# A binary heap of integers, largest on top. The caller keeps the count.

cdef inline void heap_push(int64_t *heap, int64_t count, int64_t value) noexcept nogil:
    while count and heap[(count - 1) // 2] < value:
        heap[count] = heap[(count - 1) // 2]
        count = (count - 1) // 2
    heap[count] = value


cdef inline int64_t heap_pop(int64_t *heap, int64_t count) noexcept nogil:
    cdef int64_t top = heap[0], value = heap[count - 1], hole = 0, child = 1
    count -= 1
    while child < count:
        if child + 1 < count and heap[child + 1] > heap[child]:
            child += 1
        if heap[child] <= value:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = value
    return top
