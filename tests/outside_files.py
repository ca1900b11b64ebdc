"""Other projects' files, which are not in this repository.

surfaces/
    osu-hydro.dat, osu-hydro-contravariant.dat, vhlle-slice.dat.xz, and five named music-*.dat.
    These are the test surfaces of frzout and iSS, and runs of vHLLE and MUSIC. The tests pin their
    yields, so other runs will not do.
particle-tables/smash/
    SMASH's particles.txt and decaymodes.txt.
particle-tables/thermal-fist/
    Thermal-FIST's list.dat and decays.dat.
particle-tables/iss/
    iSS's pdg-SMASH.dat, pdg-s95pv1.dat and pdg-urqmd_v3.3+.dat.
spectra/
    alice-pbpb-2760.csv, with ALICE's spectra in the form that examples/blast_wave_fit.py reads.
"""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("QSTAT_OUTSIDE_FILES") or Path(__file__).parents[2] / "shared")
SURFACES, TABLES, SPECTRA = FOLDER / "surfaces", FOLDER / "particle-tables", FOLDER / "spectra"

needs_outside_files = pytest.mark.skipif(
    not all(folder.is_dir() for folder in (SURFACES, TABLES, SPECTRA)),
    reason="other projects' files are absent: name their folder in QSTAT_OUTSIDE_FILES",
)
