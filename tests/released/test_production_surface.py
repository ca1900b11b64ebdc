"""A surface that takes many blocks, groups and boxes gives the numbers of the release 2840644.

That release made the digests. Never regenerate them.
"""

import numpy as np
import pytest
from digests import digest
from hydro_files import production_rows, write

from qstat.events import HadronGas, Surface, generate, yields

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

JOBS = {
    "ideal": (90_000, {}),
    "linear": (90_000, {"viscosity": "linear"}),
    "ptb": (90_000, {"viscosity": "ptb"}),
    "mean": (20_000, {"conserve": "mean"}),
    "all": (600, {"viscosity": "ptb", "widths": True, "conserve": "mean"}),
}
PINNED = {
    "ideal": "88f925f52f3cb3da",
    "linear": "34164adc64578955",
    "ptb": "d9e383293611faad",
    "mean": "56963fbe72650c4b",
    "all": "e2713b52cc6bbab3",
    (None, 20000): "8b956a772a4aebdf",
    ("ptb", 600): "1b56f04bf1249963",
    ("linear", 200): "d727b6a72cd7ca2d",
}


def events_of(path, threads, options):
    surface = Surface.read(path, threads=threads)
    return generate(surface, HadronGas.standard(), 3, rng=1, threads=threads, **options).particles


@pytest.mark.parametrize("job", JOBS)
def test_events_on_every_path_and_on_threads(tmp_path, on_every_path, job):
    cells, options = JOBS[job]
    path = write(tmp_path / "surface", production_rows(cells).tobytes())
    found = on_every_path(lambda: digest(events_of(path, 3, options), length=16))
    assert {*found, digest(events_of(path, 1, options), length=16)} == {PINNED[job]}


@pytest.mark.parametrize(("cells", "viscosity"), [(20_000, None), (600, "ptb"), (200, "linear")])
def test_the_means_that_exact_charges_depend_on(tmp_path, on_every_path, cells, viscosity):
    surface = Surface.read(write(tmp_path / "surface", production_rows(cells).tobytes()))

    def means():
        found = yields(surface, HadronGas.standard(), viscosity=viscosity)
        return digest(np.array(list(found.values())), length=16)

    assert set(on_every_path(means)) == {PINNED[viscosity, cells]}
