"""A table changes the speed of set-up, and never the law."""

import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from oracle import ALPHA, Gas, acceptance, assert_bounds

from qstat import Sampler, Table, TableError, solve_envelope
from qstat.table import defaults

DEFAULTS = sorted(Path(defaults.FOLDER).glob("*.npz"))
WEIGHTS = ["number", "energy"]


@pytest.fixture(scope="module")
def pions():
    return Table.precompute(
        A=np.geomspace(0.1, 100, 200), M=np.linspace(0, 0.99, 100), statistics="bose"
    )


def test_nodes_hold_what_a_fresh_solve_gives(pions):
    fresh = solve_envelope(pions.A[70], pions.M[93], statistics="bose")
    assert {name: values[70, 93] for name, values in pions.parameters.items()} == vars(fresh)
    assert not pions.parameters["x_m"].flags.writeable
    assert "200 A from 0.1 to 100, 100 M from 0 to 0.99" in repr(pickle.loads(pickle.dumps(pions)))


@pytest.mark.parametrize(
    ("A", "M", "source"),
    [
        (0.9, 0.3, "table"),
        *((A, M, "table") for A in (0.1, 100) for M in (0, 0.99)),
        *(
            (A, M, "solve")
            for A, M in [(0.0999, 0.3), (100.1, 0.3), (1, -0.001), (1, 0.991), (1, 1)]
        ),
    ],
)
def test_inside_and_outside_the_grid(pions, A, M, source):
    sampler = Sampler(A, M, statistics="bose", table=pions, method="envelope", rng=1)
    assert sampler.envelope_source == source
    assert Gas.dimensionless(A, M, statistics="bose").fit(sampler.sample(10**6)) > ALPHA


def test_the_table_argument(pions, tmp_path):
    pions.save(tmp_path / "pions.npz")
    samplers = [
        Sampler.from_physical(0.14, 0.155, 0.05, statistics="bose", table=table, rng=1)
        for table in (pions, tmp_path / "pions.npz", str(tmp_path / "pions.npz"))
    ]
    assert len({(s.envelope_source, s.sample()) for s in samplers}) == 1
    assert Sampler(1, statistics="bose").envelope_source == "table"
    assert Sampler.from_physical(0, 1, statistics="bose").envelope_source == "table"
    assert Sampler(1, statistics="bose", table=None).envelope_source == "solve"
    assert Sampler(1, 100, statistics="fermi").envelope_source == "solve"
    for other in ({"statistics": "fermi"}, {"statistics": "bose", "weight": "energy"}):
        with pytest.raises(TableError, match="is for statistics='bose' and weight='number'"):
            Sampler(1, table=pions, **other)


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize(
    ("statistics", "A", "M", "least"),
    [
        pytest.param(
            "bose",
            np.geomspace(0.05, 50, 13),
            [0.9, 0.99, 0.9999, 1 - 1e-9, 1],
            0.3,
            id="condensation",
        ),
        pytest.param(
            "bose",
            np.linspace(0.03, 0.55, 14),
            1 - np.geomspace(0.13, 1e-4, 12),
            0.5,
            id="three roots",
        ),
        pytest.param(
            "fermi", np.geomspace(1, 1000, 12), np.linspace(0.98, 1.1, 13), 0.05, id="Fermi edge"
        ),
        pytest.param(
            "fermi", [1e3, 1.1e3, 1e4], [2, 2 + 1e-5, 2.1, 1e3, 1.1e3], 0.03, id="degenerate"
        ),
        pytest.param("fermi", [1e-12, 1, 1e12], [-1e30, 0, 1], 0.03, id="absurdly coarse"),
        pytest.param("boltzmann", np.geomspace(1e-3, 1e6, 20), [-5, 5], 0.3, id="Boltzmann"),
    ],
)
def test_between_nodes_the_envelope_is_a_bound(statistics, A, M, least, weight):
    kind = {"statistics": statistics, "weight": weight}
    table, rng, used = Table.precompute(A, M, **kind), np.random.default_rng(1), 0
    for row in range(len(A) - 1):
        for column in range(len(M) - 1):
            for s, t in [*rng.random((3, 2)), (1e-9, 1 - 1e-9), (1 - 1e-9, 1e-9), (0, 1)]:
                point = A[row] ** (1 - s) * A[row + 1] ** s, (1 - t) * M[column] + t * M[column + 1]
                sampler = Sampler(*point, **kind, table=table)
                gas, envelope = Gas.dimensionless(*point, **kind), sampler._cursor.law.envelope
                assert_bounds(gas, envelope, points=20)
                assert acceptance(gas, envelope) > least
                used += sampler.envelope_source == "table"
    assert used >= (len(A) - 1) * (len(M) - 1) * (6 if least > 0.1 else 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": []}, "A has shape (0,)"),
        ({"A": [[1, 2]]}, "A has shape (1, 2)"),
        ({"A": [1, 3, 2]}, "A[2]=2.0 follows 3.0"),
        ({"M": [0, 0]}, "strictly increasing"),
        ({"M": [0, np.nan]}, "M[1]=nan"),
        ({"A": [0, 1]}, "A=0.0"),
        ({"A": [1, 1e13]}, "1e12"),
        ({"M": [0, 1.1]}, "bosons need M <= 1"),
        ({"A": np.arange(1, 1002), "M": np.linspace(0, 1, 1000)}, "limit of 1000000"),
    ],
)
def test_bad_grids(changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Table.precompute(**{"A": [1, 2], "M": [0], "statistics": "bose"} | changes)


class TestDefaultTables:
    def test_they_are_all_there_and_small(self):
        assert len(DEFAULTS) == 6
        assert sum(path.stat().st_size for path in DEFAULTS) < 2_000_000

    def test_they_are_what_the_command_regenerates(self, cli, tmp_path):
        assert cli("precompute --defaults -o fresh")[0] == 0
        for path in DEFAULTS:
            Table.load(path)  # every number, against a fresh solve
            with np.load(path) as shipped, np.load(tmp_path / "fresh" / path.name) as fresh:
                assert shipped.files == fresh.files
                for axis in ("A", "gap"):
                    np.testing.assert_allclose(shipped[axis], fresh[axis], rtol=1e-14)

    def test_one_is_read_once_a_process(self, monkeypatch):
        Sampler(1, statistics="fermi")
        monkeypatch.setattr(defaults, "FOLDER", "nowhere")
        assert Sampler(2, statistics="fermi").envelope_source == "table"

    def test_a_changed_byte_fails_the_checksum(self, monkeypatch, tmp_path):
        shutil.copytree(defaults.FOLDER, tmp_path / "tables")
        with open(tmp_path / "tables" / "bose-number.npz", "r+b") as file:
            file.seek(100_000)
            file.write(b"\x7f\x7f")
        monkeypatch.setattr(defaults, "FOLDER", str(tmp_path / "tables"))
        with pytest.raises(TableError, match="checksum"):
            defaults.default_grid.__wrapped__(-1, 0)
