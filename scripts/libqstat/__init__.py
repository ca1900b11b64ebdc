"""Generate libqstat, the sampler as plain C files, from the package's Cython sources.

The folder `files` holds the parts of the bundle that are written by hand.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = Path(__file__).with_name("files")


class BundleError(Exception):
    """The package's sources break a rule that the generator depends on."""
