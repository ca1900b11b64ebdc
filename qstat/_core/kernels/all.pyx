"""All kernels in one module, which setup.py builds once for each vector width.

The included files share one namespace, so the names that they define must differ. A new kernel
needs a field in Kernels, HadronKernels or FluidKernels, and an assignment below.
"""

from cpython.pycapsule cimport PyCapsule_New

from ..hadrons.batch cimport HadronKernels
from ..hadrons.fluid cimport FluidKernels
from ..structs cimport Kernels

include "candidates.pyx"
include "columns.pyx"
include "crossing.pyx"
include "decays.pyx"
include "envelope_loop.pyx"
include "extras.pyx"
include "generator.pyx"
include "hadron_cells.pyx"
include "kinematics.pyx"
include "lookup.pyx"
include "medium.pyx"
include "pointwise.pyx"
include "series.pyx"
include "strip_loop.pyx"
include "surface.pyx"
include "viscous.pyx"


cdef HadronKernels for_hadrons
for_hadrons.pick = pick
for_hadrons.fetch = fetch
for_hadrons.place = place
for_hadrons.blast_cells = blast_cells
for_hadrons.patch_cells = patch_cells
for_hadrons.weigh_fluxes = weigh_fluxes
for_hadrons.weigh_laws = weigh_laws
for_hadrons.weigh_masses = weigh_masses
for_hadrons.more_words = more_words
for_hadrons.rapidities = rapidities
for_hadrons.split_at_rest = split_at_rest
for_hadrons.wrap_leaves = wrap_leaves

cdef FluidKernels for_fluids
for_fluids.mapped_momenta = mapped_momenta
for_fluids.weighted_momenta = weighted_momenta
for_fluids.add_chances = add_chances
for_fluids.occupy = occupy
for_fluids.exp_series = exp_series
for_fluids.add_moments = add_moments
for_fluids.apply_formula = apply_formula


cdef void list_kernels(Kernels* table) noexcept nogil:
    """Enter the kernels that draw momenta. libqstat has these kernels, and no others."""
    table.words = words
    table.draw_strips = draw_strips
    table.draw_blocks = draw_blocks
    table.draw_envelope = draw_envelope
    table.densities = densities
    table.densities_in_bin = densities_in_bin
    table.kinetic_energies = kinetic_energies
    table.place_in_bin = place_in_bin
    table.check_extras = check_extras
    table.scale_extras = scale_extras
    table.bin_envelopes = bin_envelopes
    table.check_gases = check_gases
    table.scale_gases = scale_gases
    table.look_up = look_up
    table.plain_frames = plain_frames
    table.rest_frames = rest_frames
    table.check_frames = check_frames
    table.flux_envelopes = flux_envelopes
    table.draw_crossing = draw_crossing
    table.directions = directions
    table.orient = orient


cdef Kernels table
list_kernels(&table)
table.hadrons = &for_hadrons
table.fluids = &for_fluids

TABLE = PyCapsule_New(&table, b"qstat.Kernels", NULL)
