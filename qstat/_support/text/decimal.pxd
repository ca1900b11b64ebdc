# What parsing and printing share: powers of ten in 128 bits, and text in words of eight bytes.

from libc.stdint cimport uint64_t


cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>

    typedef struct { uint64_t high, low; } qstat_wide;

    static inline qstat_wide qstat_wide_product(uint64_t a, uint64_t b) {
    #ifdef __SIZEOF_INT128__
        unsigned __int128 whole = (unsigned __int128)a * b;
        qstat_wide product = {(uint64_t)(whole >> 64), (uint64_t)whole};
    #else
        uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
        uint64_t cross = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (uint32_t)cross;
        qstat_wide product = {a1 * b1 + (cross >> 32) + (other >> 32), a * b};
    #endif
        return product;
    }

    #if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    #define qstat_little(word) __builtin_bswap64(word)
    #else
    #define qstat_little(word) (word)
    #endif

    static inline uint64_t qstat_load_word(const void *text) {
        uint64_t word;
        memcpy(&word, text, 8);
        return qstat_little(word);
    }

    static inline void qstat_store_word(void *text, uint64_t word) {
        word = qstat_little(word);
        memcpy(text, &word, 8);
    }
    """
    ctypedef struct Wide "qstat_wide":
        uint64_t high
        uint64_t low

    Wide product "qstat_wide_product"(uint64_t a, uint64_t b) noexcept nogil
    # The first character is the word's lowest byte.
    uint64_t load_word "qstat_load_word"(const void* text) noexcept nogil
    void store_word "qstat_store_word"(void* text, uint64_t word) noexcept nogil
    int leading_zeros "__builtin_clzll"(uint64_t word) noexcept nogil
    int trailing_zeros "__builtin_ctzll"(uint64_t word) noexcept nogil
    bint rarely "unlikely"(bint condition) noexcept nogil

    const uint64_t ZEROS "0x3030303030303030ULL"  # eight times the character 0
    const uint64_t SPACES "0x2020202020202020ULL"
    const uint64_t TOP_BITS "0x8080808080808080ULL"


cdef enum:
    LEAST_POWER = -326
    GREATEST_POWER = 324
    POWERS = 651


cdef inline int binary_exponent(int power) noexcept nogil:
    """floor(log2(10^power)), for the powers of the table."""
    return (power * 1741647) >> 19


cdef inline int fill_powers(Wide* table) except -1:
    """The leading 128 bits of each power of ten, rounded down."""
    cdef int power, shift
    cdef object one = 1, ten = 10
    for power in range(LEAST_POWER, GREATEST_POWER + 1):
        shift = 127 - binary_exponent(power)
        size = ten ** <object>abs(power)
        if power < 0:
            bits = (one << shift) // size
        else:
            bits = size << shift if shift >= 0 else size >> -shift
        table[power - LEAST_POWER].high, table[power - LEAST_POWER].low = divmod(bits, one << 64)
    return 0
