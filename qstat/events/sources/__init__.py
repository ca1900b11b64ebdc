"""Blast waves and freeze-out surfaces, and the fluid cells that represent both."""

from qstat.events.sources.assembly import COORDINATES
from qstat.events.sources.bad_cells import BAD_CELLS
from qstat.events.sources.blast_wave import BlastWave, QuietWave
from qstat.events.sources.cells import (
    BULK_ROW,
    POTENTIALS,
    Cells,
    Geometry,
    rest_frame_element,
    rest_shear,
)
from qstat.events.sources.files.formats import SURFACE_FORMATS
from qstat.events.sources.files.names import as_columns
from qstat.events.sources.files.reading import NoCells, Reading, name_files, read_files
from qstat.events.sources.matching import matched
from qstat.events.sources.surface import Surface, cells_of

__all__ = [
    "BAD_CELLS", "BULK_ROW", "COORDINATES", "POTENTIALS", "SURFACE_FORMATS",
    "BlastWave", "Cells", "Geometry", "NoCells", "QuietWave", "Reading", "Surface", "as_columns",
    "cells_of", "matched", "name_files", "read_files", "rest_frame_element", "rest_shear",
]  # fmt: skip
