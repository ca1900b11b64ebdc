"""Sums over the hadrons of each species, filled faster than events are made."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t


cpdef enum:  # the last axis of the sums
    NUMBER = 0  # all but EVERYWHERE are over the window of rapidity
    PT = 1
    COS = 2  # of twice the azimuth
    EVERYWHERE = 3  # in the batches: the number at any rapidity
    PT_SQUARED = 3  # in the bins
    COS_SQUARED = 4
    SIN = 5
    COS_SIN = 6
    SUMS = 7


@cython.wraparound(False)
def fill_spectra(
    hadrons, const int64_t[::1] codes, double sinh_y, double width, double[:, :, ::1] bins,
    double[:, :, ::1] batches,
):
    """Add hadrons to the rows of their sorted `codes`, up to the first that has none. Count them.

    Bins of pT start at 0, and the last one is open. Events take turns among the batches.
    """
    cdef const int64_t[:] pdg = hadrons["pdg"]
    cdef const int32_t[:] event = hadrons["event"]
    cdef const double[:] px = hadrons["px"], py = hadrons["py"], pz = hadrons["pz"]
    cdef const double[:] mass = hadrons["mass"]
    cdef Py_ssize_t done = 0, kind, left, half
    cdef double square, inside, pt, cosine, sine, scaled
    cdef double last = bins.shape[1] - 1, scale = 1 / width
    cdef double* bin
    cdef double* batch
    if not (codes.shape[0] == bins.shape[0] == batches.shape[0] and last >= 0 and width > 0):
        raise ValueError("every code needs its bins and its batches")
    if not (bins.shape[2] == batches.shape[2] == SUMS and batches.shape[1]):
        raise ValueError("there is no room for the sums")
    with nogil:
        while done < pdg.shape[0] and codes.shape[0]:
            kind, left = 0, codes.shape[0]
            while left > 1:  # without a branch, which random species would defeat
                half = left >> 1
                kind += half & -<Py_ssize_t>(codes[kind + half] <= pdg[done])
                left -= half
            if codes[kind] != pdg[done]:
                break
            square = px[done] * px[done] + py[done] * py[done]
            inside = pz[done] * pz[done] <= sinh_y * sinh_y * (square + mass[done] * mass[done])
            pt = inside * sqrt(square)
            scaled = inside / (square + 1e-300)
            cosine = scaled * (px[done] * px[done] - py[done] * py[done])
            sine = scaled * 2.0 * px[done] * py[done]
            bin = &bins[kind, <Py_ssize_t>(pt * scale if pt * scale < last else last), 0]
            batch = &batches[kind, <unsigned int>event[done] % <unsigned int>batches.shape[1], 0]
            bin[<int>NUMBER] += inside
            bin[<int>COS] += cosine
            bin[<int>PT_SQUARED] += pt * pt
            bin[<int>COS_SQUARED] += cosine * cosine
            bin[<int>SIN] += sine
            bin[<int>COS_SIN] += cosine * sine
            batch[<int>NUMBER] += inside
            batch[<int>PT] += pt
            batch[<int>COS] += cosine
            batch[<int>SIN] += sine
            batch[<int>EVERYWHERE] += 1
            done += 1
    return done
