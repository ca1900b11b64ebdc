# Sampling the Breit-Wigner distribution without an arc tangent.
#
# With x = (m^2 - M^2)/(M Gamma) the measure is dx/(1 + x^2). With g = x/(1 + |x|), which lies in
# (-1, 1), the measure is dg times a factor between 1 and 2, called the excess. So g is drawn
# uniformly, and kept with a probability proportional to the excess.

from ..simd.vector cimport absolute, maximum, splat, sqrt, vec


cdef inline vec g_of(vec mass, vec pole, vec width) noexcept nogil:
    cdef vec offset = (mass - pole) * (mass + pole)
    return offset / (pole * width + absolute(offset))


cdef inline vec mass_of(vec g, vec pole, vec width) noexcept nogil:
    return sqrt(maximum(pole * (pole + width * g / (1.0 - absolute(g))), splat(1e-200)))


cdef inline vec inverse_excess(vec g) noexcept nogil:
    cdef vec rest = 1.0 - absolute(g)
    return rest * rest + g * g
