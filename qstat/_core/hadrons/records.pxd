# What is kept of a cell, a species and a hadron. Units are GeV and fm.

from libc.stdint cimport int32_t, int64_t, uint64_t


cpdef enum:  # geometries: how a cell extends along the beam; pickles hold these numbers
    CARTESIAN = 0  # in z, at fixed t
    MILNE = 1  # in eta, at fixed tau
    BOOST_INVARIANT = 2  # over all eta, with a window in the hadron's rapidity
    BLAST_WAVE = 3  # over a window in eta


cpdef enum:
    LEVELS_PER_GEV = 1024
    MOST_NODES = 1024  # particles in the tree of one primordial hadron


cpdef enum:  # how the neutral kaons of a channel end
    INDEPENDENT = 0
    ALIKE = 1
    UNLIKE = 2


cdef struct Cell:  # the fields of Cells in events/sources/cells.py
    double position[4]
    double u[3]
    double sigma[4]
    double size
    double span
    double T
    double mu[3]
    int64_t group


cdef struct Patch:  # a part of a blast wave's ellipse, with its three mirror images
    double area  # the square of the scaled radius, from here
    double area_range
    double slope  # the tangent of half the angle on the unstretched circle, from here
    double slope_range
    double bound  # on gamma / (1 + slope^2)


cdef struct Species:
    double mass
    double q
    int64_t pdg
    int64_t baryon_number
    int32_t strangeness
    int32_t charge


cdef struct MassBin:  # a part of a Breit-Wigner law, in the variables of breit_wigner.pxd
    double g  # from here
    double g_range  # 0 for a species that stays at its pole
    double bound  # on the excess
    double pole
    double width


cdef struct State:  # a particle that decays can reach; the decays' levels.pxd explains levels
    double mass
    double width
    double reach  # how far above its pole a daughter's mass may lie
    double lowest  # mass as a daughter
    double lifetime
    int64_t pdg
    int32_t charge
    int32_t is_broad
    int32_t is_neutral_kaon  # and so ends as K_S or K_L
    int32_t lowest_level
    int32_t first_channel
    int32_t channels  # none if it is final
    int64_t most_nodes  # of its tree


cdef struct Channel:  # those of a state are in the order in which they open
    double cumulative  # ratio, up to and with this one
    int32_t opens  # at this level
    int32_t cost  # the level above which there is mass to spare
    int32_t sharing  # how many daughters share that
    int32_t kaons  # one of the codes above
    int32_t count
    int32_t daughters[5]  # their places among the states


cdef struct Origin:  # what decays need to know of a primordial hadron, beyond its row
    uint64_t seed[4]
    double tau  # of its cell, if that is boost-invariant
    int64_t species  # its place among those that were picked from


cdef struct Hadron:  # a row of an event, as users and campaigns' shards have it
    int64_t pdg
    double t
    double x
    double y
    double z
    double E
    double px
    double py
    double pz
    double mass
    int32_t charge
    int32_t event


cdef struct FinalHadron:  # a row of an event with decays
    Hadron hadron
    int64_t ancestor
