"""Each check of a surface file passes a file just inside its limit, and not one just beyond."""

import numpy as np
import pytest
from hydro_files import Fireball, write

from qstat.events.sources import read_files


@pytest.fixture
def verdict(tmp_path):
    """Return the error or the remarks that some rows draw, as one text."""

    def read(rows, format, **options):
        try:
            reading = read_files([str(write(tmp_path / "a", rows))], format, **options)
        except ValueError as error:
            return f"error: {error}"
        return "; ".join(map(str, reading.remarks))

    return read


def with_rapidity(slope):
    """A fireball whose flow has this multiple of eta as its rapidity along the beam."""
    ball = Fireball()
    across, lag = np.sqrt(1 + (ball.u[:, 1:3] ** 2).sum(axis=1)), (slope - 1) * ball.x[:, 3]
    ball.u[:, 0], ball.u[:, 3] = across * np.cosh(lag), across * np.sinh(lag)
    return ball


@pytest.mark.parametrize(
    ("slope", "start"), [(0.65, ""), (0.55, "the flow's"), (0.45, "the flow's"), (0.35, "error:")]
)
def test_a_flow_that_lags_behind_eta(verdict, slope, start):
    found = verdict(with_rapidity(slope).vhlle(), "vhlle")
    assert found.startswith(start)
    assert bool(found) == bool(start)
