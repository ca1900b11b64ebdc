# The records of cells, species, decay tables and hadrons. Units are GeV and fm.

from libc.stdint cimport int32_t, int64_t, uint64_t


cpdef enum:  # geometries: how a cell extends along the beam; pickles hold these numbers
    CARTESIAN = 0  # in z, at fixed t
    MILNE = 1  # in eta, at fixed tau
    BOOST_INVARIANT = 2  # over all eta, with a window in the hadron's rapidity
    BLAST_WAVE = 3  # over a window in eta


cpdef enum:
    LEVELS_PER_GEV = 1024
    MOST_NODES = 1024  # the most particles in the decay tree of one primordial hadron


cpdef enum:  # how a channel's neutral kaons are correlated when they become K_S or K_L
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
    double area  # the lower end of the range of the squared scaled radius
    double area_range
    double slope  # the lower end of the range of tan(angle/2) on the unstretched circle
    double slope_range
    double bound  # an upper bound on gamma / (1 + slope^2)


cdef struct Species:
    double mass
    double q
    int64_t pdg
    int64_t baryon_number
    int32_t strangeness
    int32_t charge


cdef struct MassBin:  # a mass range of a Breit-Wigner, in the variables of breit_wigner.pxd
    double g  # the lower end of the bin
    double g_range  # 0 for a species that stays at its pole
    double bound  # an upper bound on the excess
    double pole
    double width


cdef struct State:  # a particle that decays can reach; the decays' levels.pxd explains levels
    double mass
    double width
    double reach  # how far above its pole a daughter's mass may lie
    double lowest  # the lowest mass as a daughter
    double lifetime
    int64_t pdg
    int32_t charge
    int32_t is_broad
    int32_t is_neutral_kaon  # a neutral kaon ends as K_S or K_L
    int32_t lowest_level
    int32_t first_channel
    int32_t channels  # the number of channels, 0 for a final particle
    int32_t to_short  # for a neutral kaon, how many states further on K_S is, if that decays; or 0
    int32_t most_nodes  # the most particles in this particle's decay tree


cdef struct Channel:  # a decay channel; a state's channels are sorted by `opens`
    double cumulative  # the sum of the branching ratios up to and including this channel
    int32_t opens  # the lowest level at which the channel is open
    int32_t cost  # the level above which there is mass to spare
    int32_t sharing  # the number of broad daughters, which share the spare mass
    int32_t poles_fit  # the lowest level at which the daughters fit at their poles
    int32_t shares_suffice  # the lowest level at which equal shares open all that the poles do
    int32_t kaons  # INDEPENDENT, ALIKE or UNLIKE
    int32_t count
    int32_t daughters[5]  # indices into the states


cdef struct Origin:  # what decays need to know of a primordial hadron, beyond its row
    uint64_t seed[4]
    double tau  # the proper time of the hadron's cell, if the source is boost-invariant
    int64_t species  # an index into Choices.species


cdef struct Hadron:  # a row of an event, as users see it and campaigns' shards store it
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
