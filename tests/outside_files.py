"""Other projects' files, which are not in this repository; see docs/internals/development.md."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("QSTAT_OUTSIDE_FILES") or Path(__file__).parents[2] / "shared")
SURFACES, TABLES, SPECTRA = FOLDER / "surfaces", FOLDER / "particle-tables", FOLDER / "spectra"

needs_outside_files = pytest.mark.skipif(
    not all(folder.is_dir() for folder in (SURFACES, TABLES, SPECTRA)),
    reason="other projects' files are absent: name their folder in QSTAT_OUTSIDE_FILES",
)
