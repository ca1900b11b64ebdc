"""Walker's alias method: a choice among n weights in constant time."""


cdef void build_aliases(
    const double* weights, Alias* table, int64_t* stack, int64_t n
) noexcept nogil:
    """Fill the alias table by Vose's method. `stack` is scratch space for n indices."""
    # Light slots (share < 1) are stacked from one end, and heavy slots from the other.
    cdef double total = 0.0
    cdef int64_t i, heavy, light = 0, first_heavy = n
    for i in range(n):
        total += weights[i]
    for i in range(n):
        table[i] = Alias(weights[i] / total * n, i)
        if table[i].share < 1.0:
            stack[light] = i
            light += 1
        else:
            first_heavy -= 1
            stack[first_heavy] = i
    # A slot left on the stack at the end is full up to rounding, and stays its own alias.
    while light and first_heavy < n:
        light -= 1
        i, heavy = stack[light], stack[first_heavy]
        table[i].other = heavy
        table[heavy].share -= 1.0 - table[i].share
        if table[heavy].share < 1.0:
            first_heavy += 1
            stack[light] = heavy
            light += 1
