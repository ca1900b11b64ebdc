"""Decays, to the end of each chain.

The decay trees of some hundred hadrons grow together, in passes. Each tree has its own generator
and uses it in the same order whatever its neighbours are, so the grouping changes nothing.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memcpy

from qstat._core.hadrons.batch cimport FOR_DECAYS, Batch, HadronKernels
from qstat._core.hadrons.emission cimport Stage, kept_candidates
from qstat._core.hadrons.records cimport (
    INDEPENDENT, UNLIKE, Channel, FinalHadron, Hadron, Origin, Species, State,
)
from qstat._core.hadrons.splits cimport FOREST, Leaves, Splits
from qstat._core.simd.dispatch cimport kernels_for
from qstat._core.simd.vector cimport absolute, maximum, prefetch, sqrt
from qstat._core.structs cimport BATCH, ROOM, WIDEST
from qstat.events.gas.decays.levels cimport (
    count_open, daughter_level, primordial_level, spare_levels
)
from .phase_space cimport draw_mass, draw_systems, uniform, word


cdef struct Root:  # a primordial hadron
    uint64_t rng[4]
    const State* state
    double boost  # e^y of the boost back from the frame in which its tree grows
    int64_t row  # its number of final particles; in write_finals, the row for the next of them


cdef struct Node:
    double p[4]
    double x[4]  # where the particle is produced
    double mass
    double least  # the least mass that leaves room for the particle's own decays
    const State* state
    int root
    int level
    int first  # the index of its first daughter among the nodes
    int count
    int is_long  # whether it ends as K_L, if it is a neutral kaon


cdef struct Link:  # the nodes of a split, which is one two-body step of a decay
    int parent
    int first
    int second


cdef struct Forest:
    Splits splits
    Leaves leaves
    Root roots[FOREST]
    Node nodes[FOREST]
    Link links[FOREST]
    int unstable[FOREST + 1]  # nodes, with parents before their daughters
    int final[FOREST + 1]  # the other nodes
    int undecayed[FOREST + 1]  # roots that do not decay, and have no node
    int root_count
    int node_count
    int link_count
    int unstable_count
    int final_count
    int undecayed_count


cdef inline double to_zero_rapidity(Node* node, double tau) noexcept nogil:
    """Boost a hadron at proper time tau to zero rapidity, and return the boost back, as e^y.

    In that frame t - z and t + z both keep their precision, however wide the rapidity window is.
    """
    cdef double transverse = sqrt(
        node.mass * node.mass + node.p[1] * node.p[1] + node.p[2] * node.p[2]
    )
    cdef double boosts[2]
    cdef double cone[2]
    cdef int backward = node.p[3] < 0.0, behind = node.x[3] < 0.0
    boosts[backward] = (node.p[0] + absolute(node.p[3])) / transverse
    boosts[1 - backward] = transverse / (node.p[0] + absolute(node.p[3]))
    cone[behind] = node.x[0] + absolute(node.x[3])
    cone[1 - behind] = tau * tau / cone[behind]
    cdef double plus = cone[0] * boosts[1], minus = cone[1] * boosts[0]
    node.x[0], node.x[3] = 0.5 * (plus + minus), 0.5 * (plus - minus)
    node.p[0], node.p[3] = transverse, 0.0
    return boosts[0]


cdef void add_roots(
    Forest* forest, const Hadron* hadrons, const Origin* origins, bint has_window
) noexcept nogil:
    """Give a node to each root that decays."""
    cdef const Hadron* h
    cdef Root* root
    cdef Node* node
    cdef int i, decays, count = 0, undecayed = 0
    for i in range(forest.root_count):
        decays = forest.roots[i].state.channels > 0
        forest.unstable[count] = forest.undecayed[undecayed] = i
        forest.roots[i].row = 1 - decays
        count += decays
        undecayed += 1 - decays
    forest.node_count = forest.unstable_count = count
    forest.undecayed_count = undecayed
    for i in range(count):
        node = &forest.nodes[i]
        node.root, forest.unstable[i] = forest.unstable[i], i
        h, root = hadrons + node.root, &forest.roots[node.root]
        memcpy(root.rng, origins[node.root].seed, sizeof(root.rng))
        node.state, node.mass, node.level = root.state, h.mass, primordial_level(root.state, h.mass)
        node.p[0], node.p[1], node.p[2], node.p[3] = h.E, h.px, h.py, h.pz
        node.x[0], node.x[1], node.x[2], node.x[3] = h.t, h.x, h.y, h.z
        if has_window:
            root.boost = to_zero_rapidity(node, origins[node.root].tau)


cdef inline const Channel* choose_channel(
    const Node* node, const Channel* channels, uint64_t* rng
) noexcept nogil:
    cdef const Channel* channel = channels + node.state.first_channel
    cdef int half, count = count_open(node.state, channel, node.level)
    cdef double share = uniform(rng) * channel[count - 1].cumulative
    while count > 1:
        half = count // 2
        channel += half * (channel[half - 1].cumulative < share)
        count -= half
    return channel


cdef inline const State* as_flavour(const State* state, int is_long) noexcept nogil:
    """Return the state of K_S for a neutral kaon that becomes one and decays, or else `state`."""
    return state + state.to_short * (1 - is_long)


cdef void grow_trees(Forest* forest, const State* states, const Channel* channels) noexcept nogil:
    """Choose every channel, and then find the least mass of each node."""
    cdef const Channel* channel
    cdef const State* state
    cdef Root* root
    cdef Node* node
    cdef Node* daughter
    cdef uint64_t flavours
    cdef double total
    cdef int i = 0, j, spare, is_final
    cdef int size = forest.node_count, unstable = forest.unstable_count, final = 0
    while i < unstable:
        node = &forest.nodes[forest.unstable[i]]
        root = &forest.roots[node.root]
        channel = choose_channel(node, channels, root.rng)
        spare, flavours = spare_levels(channel, node.level), word(root.rng)
        if channel.kaons != INDEPENDENT:
            flavours = (3 * (flavours & 1)) ^ (channel.kaons == UNLIKE)
        node.first, node.count = size, channel.count
        for j in range(channel.count):
            daughter = &forest.nodes[size]
            daughter.is_long = flavours >> j & 1
            state = as_flavour(states + channel.daughters[j], daughter.is_long)
            daughter.state, daughter.root, daughter.least = state, node.root, state.lowest
            daughter.level = daughter_level(state, spare)
            is_final = state.channels == 0
            forest.unstable[unstable] = forest.final[final] = size
            unstable += 1 - is_final
            final += is_final
            root.row += is_final
            size += 1
        i += 1
    for i in range(unstable - 1, forest.unstable_count - 1, -1):
        node, total = &forest.nodes[forest.unstable[i]], 0.0
        for j in range(node.first, node.first + node.count):
            total += forest.nodes[j].least
        node.least = maximum(node.least, total)
    forest.node_count, forest.unstable_count, forest.final_count = size, unstable, final


cdef inline void choose_masses(
    double mass, Node* daughters, int n, bint widths, uint64_t* rng
) noexcept nogil:
    """Use pole masses if widths are off and they fit, or else draw broad masses in random order."""
    cdef double total = 0.0, others
    cdef bint fits = not widths
    cdef int i, j, k, broad = 0
    cdef int order[5]
    for j in range(n):
        daughters[j].mass = daughters[j].state.mass
        total += daughters[j].state.mass
        fits &= daughters[j].least <= daughters[j].state.mass
        order[broad] = j
        broad += daughters[j].state.is_broad
    if not broad or fits and total < mass:
        return
    for k in range(broad):
        daughters[order[k]].mass = daughters[order[k]].least
    for k in range(broad):
        if k < broad - 1:
            i = k + <int>(uniform(rng) * (broad - k))
            order[k], order[i] = order[i], order[k]
        i, others = order[k], 0.0
        for j in range(n):
            others += daughters[j].mass * (j != i)
        daughters[i].mass = draw_mass(daughters[i].state, daughters[i].least, mass, others, rng)


cdef void choose_all_masses(Forest* forest, bint widths, const char* out) noexcept nogil:
    """Give every node its mass, and write its decay as splits. Also prefetch the output."""
    cdef Splits* splits = &forest.splits
    cdef double masses[5]
    cdef double systems[5]
    cdef uint64_t* rng
    cdef const Node* node
    cdef Node* daughters
    cdef double lifetime
    cdef int i, j, k, parent, n = 0
    for i in range(forest.unstable_count):
        for k in range(4):
            prefetch(out + 256 * i + 64 * k)
        parent = forest.unstable[i]
        node = &forest.nodes[parent]
        daughters, rng = &forest.nodes[node.first], forest.roots[node.root].rng
        choose_masses(node.mass, daughters, node.count, widths, rng)
        systems[0], systems[1], lifetime = daughters[0].mass, node.mass, node.state.lifetime
        if node.count > 2:
            for j in range(node.count):
                masses[j] = daughters[j].mass
            draw_systems(node.mass, masses, node.count, systems, rng)
        # Daughters split off from the last to the second. The first one's node holds the rest.
        for j in range(node.count - 1, 0, -1):
            forest.links[n] = Link(parent, node.first + j, node.first)
            # On a threshold, a system of photons can have no mass, and boost() divides by it.
            splits.mass[n], splits.flight[n] = maximum(systems[j], 1e-30), lifetime
            splits.first[n], splits.second[n] = daughters[j].mass, systems[j - 1]
            for k in range(3):
                splits.words[k][n] = word(rng)
            parent, lifetime = node.first, 0.0
            n += 1
    forest.link_count = n
    for i in range(n, n + WIDEST):
        splits.mass[i] = splits.first[i] = splits.second[i] = splits.flight[i] = 1.0


cdef inline double energy_of(const double* p, double mass) noexcept nogil:
    return sqrt((p[1] * p[1] + p[2] * p[2]) + (p[3] * p[3] + mass * mass))


cdef void boost(Forest* forest) noexcept nogil:
    """Boost each split from its rest frame to the frame in which its tree grows."""
    cdef const Splits* splits = &forest.splits
    cdef const Node* parent
    cdef Node* first
    cdef Node* second
    cdef double p[4]
    cdef double mass, along, shift
    cdef int i, k
    for i in range(forest.link_count):
        parent, mass = &forest.nodes[forest.links[i].parent], splits.mass[i]
        first, second = &forest.nodes[forest.links[i].first], &forest.nodes[forest.links[i].second]
        for k in range(4):
            p[k] = parent.p[k]
        for k in range(4):
            first.x[k] = second.x[k] = parent.x[k] + splits.flight[i] * p[k]
        along = p[1] * splits.q[1][i] + p[2] * splits.q[2][i] + p[3] * splits.q[3][i]
        shift = (splits.q[0][i] * (p[0] + mass) + along) / (mass * (p[0] + mass))
        for k in range(1, 4):
            first.p[k] = splits.q[k][i] + shift * p[k]
            second.p[k] = p[k] - first.p[k]
        # Use the mass shell: boosting the energy of a backward particle would lose precision.
        first.p[0] = energy_of(first.p, splits.first[i])
        second.p[0] = energy_of(second.p, splits.second[i])


cdef void wrap_rapidity(Forest* forest, const HadronKernels* kernels, double y_max) noexcept nogil:
    cdef Leaves* leaves = &forest.leaves
    cdef Node* node
    cdef int i
    for i in range(forest.final_count + WIDEST):
        node = &forest.nodes[forest.final[i if i < forest.final_count else 0]]
        leaves.transverse[i] = node.mass * node.mass + node.p[1] * node.p[1] + node.p[2] * node.p[2]
        leaves.boost[i] = forest.roots[node.root].boost
        leaves.E[i], leaves.pz[i] = node.p[0], node.p[3]
        leaves.t[i], leaves.z[i] = node.x[0], node.x[3]
    kernels.wrap_leaves(leaves, y_max, forest.final_count)
    for i in range(forest.final_count):
        node = &forest.nodes[forest.final[i]]
        node.p[0], node.p[3] = leaves.E[i], leaves.pz[i]
        node.x[0], node.x[3] = leaves.t[i], leaves.z[i]


cdef inline int64_t code_of(const State* state, int is_long) noexcept nogil:
    """Return the PDG code, with a neutral kaon as K_S (310) or K_L (130), without a branch."""
    return state.pdg + state.is_neutral_kaon * (310 - 180 * is_long - state.pdg)


cdef int64_t write_finals(
    Forest* forest, const Hadron* hadrons, const Origin* origins, FinalHadron* out
) noexcept nogil:
    """Write the final particles, in the order of their roots, and count them."""
    cdef const Node* node
    cdef Root* root
    cdef Hadron* h
    cdef int64_t rows = 0
    cdef int i, k
    for i in range(forest.root_count):
        forest.roots[i].row, rows = rows, rows + forest.roots[i].row
    for k in range(forest.undecayed_count):
        i = forest.undecayed[k]
        root = &forest.roots[i]
        out[root.row].hadron, out[root.row].ancestor = hadrons[i], hadrons[i].pdg
        out[root.row].hadron.pdg = code_of(root.state, origins[i].seed[0] & 1)
    for k in range(forest.final_count):
        node = &forest.nodes[forest.final[k]]
        root = &forest.roots[node.root]
        out[root.row].ancestor, h = hadrons[node.root].pdg, &out[root.row].hadron
        root.row += 1
        h.pdg, h.charge = code_of(node.state, node.is_long), node.state.charge
        h.t, h.x, h.y, h.z = node.x[0], node.x[1], node.x[2], node.x[3]
        h.E, h.px, h.py, h.pz = node.p[0], node.p[1], node.p[2], node.p[3]
        h.mass, h.event = node.mass, hadrons[node.root].event
    return rows


@cython.final
cdef class Cascade:
    """The workspace in which one thread decays hadrons.

    `places` has the index of each species' state. A `y_max` of 0 means no rapidity window.
    """

    cdef const State[::1] states
    cdef const Channel[::1] channels
    cdef const int32_t[::1] places
    cdef bint widths
    cdef double y_max
    cdef unsigned char[::1] memory

    def __init__(self, states, channels, places, bint widths, double y_max):
        self.states = states
        self.channels = channels
        self.places = places
        self.widths, self.y_max = widths, y_max
        self.memory = np.empty(sizeof(Forest) + 64, np.uint8)

    @cython.wraparound(False)
    def run(self, const Hadron[::1] hadrons, const Origin[::1] origins, unsigned char[::1] room):
        """Decay hadrons while their rows are sure to fit. Return the numbers of both."""
        cdef const HadronKernels* kernels = <const HadronKernels*>kernels_for(WIDEST).hadrons
        cdef Forest* forest = <Forest*>((<uintptr_t>&self.memory[0] + 63) // 64 * 64)
        cdef FinalHadron* out = <FinalHadron*>&room[0]
        cdef Py_ssize_t done = 0, rows = 0, capacity = room.shape[0] // sizeof(FinalHadron)
        with nogil:
            while done < hadrons.shape[0]:
                forest.root_count = self.take(
                    forest.roots, &origins[done], hadrons.shape[0] - done,
                    min(capacity - rows, <Py_ssize_t>FOREST),
                )
                if not forest.root_count:
                    break
                add_roots(forest, &hadrons[done], &origins[done], self.y_max > 0.0)
                forest.final_count = 0
                if forest.unstable_count:
                    grow_trees(forest, &self.states[0], &self.channels[0])
                    choose_all_masses(forest, self.widths, <const char*>(out + rows))
                    kernels.split_at_rest(&forest.splits, forest.link_count)
                    boost(forest)
                    if self.y_max:
                        wrap_rapidity(forest, kernels, self.y_max)
                rows += write_finals(forest, &hadrons[done], &origins[done], out + rows)
                done += forest.root_count
        return done, rows

    @cython.wraparound(False)
    cdef int take(
        self, Root* roots, const Origin* origins, Py_ssize_t waiting, Py_ssize_t nodes
    ) noexcept nogil:
        """Take roots while their largest possible trees fit into `nodes`, and count them."""
        cdef const State* state
        cdef int count = 0
        while count < waiting:
            state = &self.states[self.places[origins[count].species]]
            nodes -= state.most_nodes
            if nodes < 0:
                break
            roots[count].state = as_flavour(state, origins[count].seed[0] & 1)
            count += 1
        return count


@cython.final
cdef class Origins(Stage):
    """The stage after `Placing` that notes each hadron's species and seeds its decay tree."""

    cdef const Species[::1] species

    def __init__(self, species):
        self.species = species

    @cython.wraparound(False)
    cdef void apply(self, Batch* batch) noexcept nogil:
        cdef uint64_t seeds[4][ROOM]
        cdef int kept[BATCH]
        cdef int i, j, k
        for j in range(2):
            batch.hadron_kernels.more_words(
                batch.cipher, batch.tickets, FOR_DECAYS, j, seeds[2 * j], seeds[2 * j + 1],
                batch.padded,
            )
        for k in range(kept_candidates(batch, kept)):
            i = kept[k]
            for j in range(4):
                batch.origins[k].seed[j] = seeds[j][i]
            batch.origins[k].tau = batch.cells[i].position[0]
            batch.origins[k].species = batch.species[i] - &self.species[0]
