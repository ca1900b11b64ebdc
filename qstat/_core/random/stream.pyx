"""Sources of tickets (one random word for each draw): qstat's streams, and NumPy's generators."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcpy

from ..simd.dispatch cimport kernels_for
from ..simd.vector cimport philox, uvec
from ..structs cimport BLOCK, WIDEST


cdef void stream_words(const Key* key, uint64_t start, void* out, Py_ssize_t n) noexcept nogil:
    """Write the words start, ..., start + n - 1 of a stream to `out`."""
    cdef uint64_t ragged[BLOCK]
    cdef uint64_t* target = <uint64_t*>out
    cdef int taken, offset, skip, rows
    while n:
        offset = start % BLOCK
        taken = <int>min(n, BLOCK - offset)
        skip = offset // WIDEST
        rows = (offset + taken + WIDEST - 1) // WIDEST - skip
        if taken == rows * WIDEST:
            kernels_for(WIDEST).words(key, start // BLOCK, skip, rows, target)
        else:
            kernels_for(WIDEST).words(key, start // BLOCK, skip, rows, ragged)
            memcpy(target, ragged + offset % WIDEST, taken * sizeof(uint64_t))
        start += taken
        target += taken
        n -= taken


cdef void outside_words(bitgen_t* source, void* out, Py_ssize_t n) noexcept nogil:
    """Write n words from a caller's generator to `out`.

    Without next_uint64, three doubles make a word: many generators fill only 24 bits of a double.
    """
    cdef bitgen_t own = source[0]
    cdef uint64_t* words = <uint64_t*>out
    cdef Py_ssize_t i
    cdef int _
    if own.next_uint64:
        for i in range(n):
            words[i] = own.next_uint64(own.state)
        return
    for i in range(n):
        words[i] = 0
        for _ in range(3):
            words[i] = (words[i] << 22) ^ <uint64_t>(own.next_double(own.state) * 4194304.0)


cdef Key child_key(const Key* key, uint64_t index) noexcept nogil:
    """Derive a child stream's key, from a Philox counter with bit 63 set: seeding never uses it."""
    cdef uvec cipher, name
    philox(10, key.cipher, index | (1ULL << 63), key.name, &cipher, &name)
    return Key(cipher, name)


cdef bitgen_t* unwrap(bit_generator) except NULL:
    return <bitgen_t*>PyCapsule_GetPointer(bit_generator.capsule, b"BitGenerator")


def key_from(bit_generator):
    """Return the next two words of a NumPy bit generator, as a stream's key."""
    cdef uint64_t words[2]
    with bit_generator.lock:
        outside_words(unwrap(bit_generator), words, 2)
    return words[0], words[1]


def split_key(tuple key, uint64_t index):
    cdef Key parent = Key(key[0], key[1])
    cdef Key child = child_key(&parent, index)
    return child.cipher, child.name


def own_tickets(tuple key, uint64_t start, uint64_t[::1] out):
    cdef Key stream = Key(key[0], key[1])
    with nogil:
        stream_words(&stream, start, &out[0], out.shape[0])


def numpy_tickets(bit_generator, uint64_t[::1] out):
    """Fill `out` with words from a NumPy bit generator. The caller holds the generator's lock."""
    cdef bitgen_t* source = unwrap(bit_generator)
    with nogil:
        outside_words(source, &out[0], out.shape[0])
