# Formulas that the set-up applies to columns of numbers, such as those of a surface's cells.
#
# A formula reads one row of BATCH doubles for each argument, and overwrites the first rows with its
# results. The comments below list arguments -> results.

cpdef enum:
    EXP  # x
    EXPM1  # x
    LOG  # x
    REST_ELEMENT  # u, sigma -> s0, s, s^2 - s0^2
    VOLUME  # u, sigma -> the volume, and the side of a cube as large as the element at rest
    PAIRED_VOLUME  # u, sigma -> the volume with a viscous correction, s^2 - s0^2
    REST_SHEAR  # ten components of pi, u -> six in the rest frame, their norm, pi's inconsistency
    REST_SHEAR_FROM_MILNE  # as REST_SHEAR, with t and z as further arguments


cdef enum:
    MOST_COLUMNS = 15
