"""The cimport API, from extensions that are compiled here with no flags."""

import itertools
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from domain import mixture
from extensions import HERE, run
from numpy.testing import assert_array_equal
from oracle import ALPHA, DATA, Gas

import qstat
from qstat import Sampler, capi
from qstat._core import status as codes
from qstat._core.laws.rejection.grid import default_axes

PIONS = (0.13957, 0.155, 0.1)
U, WALL = np.array([0.3, -0.4, 1.2]), np.array([0.1, 1.0, 0.0, 0.0])
FRESH_SOLVE, ENVELOPE_ONLY, BAD_ARGUMENT, NOT_PREPARED = 1, 2, 13, 14


def pions(**options):
    return Sampler.from_physical(*PIONS, statistics="bose", weight="energy", rng=1, **options)


@pytest.mark.parametrize(
    ("options", "same"),
    [
        (0, {"method": "strips"}),
        (ENVELOPE_ONLY, {"method": "envelope"}),
        (ENVELOPE_ONLY | FRESH_SOLVE, {"method": "envelope", "table": None}),
    ],
)
def test_a_prepared_law_gives_the_bits_of_sampler(client, options, same):
    assert client.prepare(5, 1, 30, 1, 0, 0) == client.prepare(*PIONS, -1, 1, options) == 0
    sampler, p, four = pions(**same), np.empty(9000), np.empty((1000, 4))
    assert client.draw(p[:3001]) == client.fill(p[3001:], 4002) == client.draw(p[7003:]) == 0
    assert_array_equal(p, sampler.sample(9000))
    for u, dsigma in [(None, None), (U, None), (None, WALL), (U, WALL)]:
        assert client.four(u, dsigma, four[0]) == client.fill_four(u, dsigma, four[1:]) == 0
        assert_array_equal(four, sampler.four_momenta(1000, u=u, dsigma=dsigma))


def test_the_heaviest_particles_give_the_bits_of_python(client):
    law, p = (1e30, 1, 1e30), np.empty(500)
    assert client.prepare(*law, -1, 0, 0) == client.draw(p) == 0
    sampler = Sampler.from_physical(*law, statistics=-1, method="strips", rng=1)
    assert_array_equal(p, sampler.sample(500))
    client.borrow(source := np.random.PCG64(2))
    for i in range(500):
        assert client.draw_once(*law, -1, 0, p[i:]) == 0
    assert_array_equal(p, qstat.sample(*law, statistics=-1, size=500, rng=2))
    assert source.random_raw() == np.random.PCG64(2).random_raw(501)[-1]


def test_draws_made_ahead_never_outlive_their_law(client):
    """Here mu changes by one ulp, in the same Law object, after streaks of many lengths."""
    mus, p = (np.nextafter(1e12, 0), 1e12), np.empty(5000)
    samplers = [
        Sampler.from_physical(1e12, 1, mu, statistics=-1, method="strips", rng=1) for mu in mus
    ]
    expected, start = [sampler.sample(5000) for sampler in samplers], 0
    for turn, n in enumerate([1, 7, 8, 9, 100, 1, 700, 3, 2000]):
        client.prepare(1e12, 1, mus[turn % 2], -1, 0, 0)
        client.draw(p[start : start + n])
        assert_array_equal(p[start : start + n], expected[turn % 2][start : start + n])
        start += n


def test_split_is_spawn_and_seed_starts_again(client):
    client.prepare(*PIONS, -1, 1, 0)
    first, again = np.empty(700), np.empty(700)
    client.split(3)
    client.draw(first)
    assert_array_equal(first, pions(method="strips").spawn(4)[3].sample(700))
    client.seed(*np.random.PCG64(1).random_raw(2).tolist())
    client.draw(again)
    assert_array_equal(again, pions(method="strips").sample(700))


def test_new_laws_from_a_bitgen_give_the_bits_of_qstat_sample(client):
    laws, source, twin = mixture(2000, 1), np.random.PCG64(5), np.random.PCG64(5)
    client.borrow(source)
    p, four, rows = np.empty(2000), np.empty((2000, 4)), list(zip(*laws.values(), strict=True))
    assert not any(client.draw_once(*law, 0, p[i:]) for i, law in enumerate(rows))
    assert_array_equal(p, qstat.sample(**laws, rng=twin))
    assert not any(client.four_once(*law, 1, U, WALL, four[i]) for i, law in enumerate(rows))
    assert_array_equal(
        four, qstat.four_momenta(**laws, weight="energy", u=U, dsigma=WALL, rng=twin)
    )


@pytest.mark.parametrize("options", [0, ENVELOPE_ONLY])
@pytest.mark.parametrize("floats_only", [False, True])
def test_a_callers_generator_gives_the_law(client, options, floats_only):
    source, p = np.random.MT19937(1), np.empty(10**6)
    client.borrow(source, floats_only)
    client.prepare(*PIONS, -1, 0, options)
    assert client.draw(p[:1000]) == client.fill(p[1000:], p.size - 1000) == 0
    assert Gas(*PIONS, statistics="bose").fit(p) > ALPHA


def test_children_of_a_bitgen_depend_on_it(module):
    def first_draw(seed):
        client, source, p = module.Client(), np.random.PCG64(seed), np.empty(1)
        client.borrow(source)
        client.split(0)
        client.draw_once(1, 1, 0, 0, 0, p)
        return p[0]

    assert first_draw(1) == first_draw(1) != first_draw(2)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ((-1, 1, 0, 0, 0), "mass must"),
        ((1, np.nan, 0, 0, 0), "T must"),
        ((1, 1, np.inf, 0, 0), "mu must"),
        ((1, 1, 0, 2, 0), "statistics must"),
        ((1, 0, 2, 1, 0), "T must be positive"),
        ((1e31, 1, 0, 0, 0), "mass/T"),
        ((1, 1, 2, -1, 0), "bosons need"),
        ((1, 1, 2e9, 1, 0), "fermions need"),
        ((1, 1, 0, 0, 2), "weight must"),
    ],
)
def test_a_bad_law_is_a_status(module, client, law, message):
    p = np.zeros(4)
    client.prepare(1, 1, 0, 0, 0, 0)
    (status,) = {
        client.prepare(*law, 0),
        client.draw_once(*law, p),
        client.four_once(*law, U, None, p),
    }
    assert message in module.explain(status)
    assert client.draw(p) == client.fill(p, 4) == client.four(None, None, p) == NOT_PREPARED
    assert not p.any()


def test_other_faults_draw_nothing(module, client):
    p = np.zeros(4)
    assert client.draw(p) == NOT_PREPARED
    assert client.prepare(*PIONS, -1, 1, 4) == BAD_ARGUMENT
    client.prepare(*PIONS, -1, 1, 0)
    assert client.with_null_pointers() == {client.fill(p, -1)} == {BAD_ARGUMENT}
    for u, dsigma, message in [
        (U * np.nan, None, "u must"),
        (U, WALL * np.nan, "dsigma must"),
        (None, 0 * WALL, "emits nothing"),
        (None, np.array([-0.9999999, 0, 0, 1]), "too little"),
    ]:
        assert message in module.explain(client.four(u, dsigma, p))
    assert not p.any()
    assert module.explain(-5) == module.explain(99) == "unknown status"
    client.draw(p)
    assert p[0] == pions(method="strips").sample()


def constants(path):
    return dict(re.findall(r"^    ([A-Z_]+) = (-?\d+)", path.read_text(), re.MULTILINE))


def test_the_exported_interface_is_pinned():
    """Compiled extensions check these strings on import. Lines may be added, and never changed."""
    signatures = {name: repr(capsule).split('"')[1] for name, capsule in capi.__pyx_capi__.items()}
    exported = signatures | constants(Path(capi.__file__).with_name("capi.pxd"))
    pinned = dict(line.split(": ") for line in (DATA / "capi.txt").read_text().splitlines())
    assert exported == pinned


def test_status_codes_agree_across_the_layers():
    public = constants(Path(capi.__file__).with_name("capi.pxd"))
    private = {name: str(value) for name, value in vars(codes).items() if name.isupper()}
    for name in ("BOUNDED_FLUX", "BAD_DEGENERACY"):  # only Python meets these
        del private[name]
    assert len(private) == 23
    assert private.items() <= public.items()


def test_the_example_package_on_one_thread_and_on_several(tmp_path):
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
    (tmp_path / "probe.c").write_text("#include <omp.h>\nint main(void) { return 0; }\n")
    if subprocess.run([*compiler, "-fopenmp", "probe.c"], cwd=tmp_path).returncode:
        pytest.skip(f"{compiler[0]} has no OpenMP")
    folder = shutil.copytree(HERE.parents[1] / "examples" / "cimport_demo", tmp_path / "example")
    run(folder, "setup.py", "build_ext", "--inplace", CFLAGS="-O0 -fopenmp", LDFLAGS="-fopenmp")
    assert run(folder, "demo.py", OMP_NUM_THREADS="1") == run(
        folder, "demo.py", OMP_NUM_THREADS="4"
    )


@pytest.mark.parametrize("options", [0, ENVELOPE_ONLY])
def test_single_calls_in_any_order_give_the_bits_of_batches(client, options):
    """What is made ahead for one kind of call must not reach another, or outlast a new seed."""
    rng, p = np.random.default_rng(1), np.empty(4)
    client.prepare(*PIONS, -1, 1, options)
    for seed in (1, 2):
        client.seed(*np.random.PCG64(seed).random_raw(2).tolist())
        method = "envelope" if options else "strips"
        twin = Sampler.from_physical(
            *PIONS, statistics=-1, weight="energy", method=method, rng=seed
        )
        for kind in rng.choice(6, 1500 if seed == 1 else 40, p=[0.1, 0.01, 0.01, 0.2, 0.2, 0.48]):
            u, dsigma = rng.normal(size=3), np.array([1.5, *rng.normal(size=3)])
            if kind < 2:
                n = 1 + 2 * kind
                assert (client.fill(p, n) if kind else client.draw(p[:1])) == 0
                assert_array_equal(p[:n], twin.sample(n))
            elif kind == 2:
                assert client.four_once(*PIONS, 0, 0, u, dsigma, p) == 0
                twin.sample()
            else:
                u, dsigma = (u if kind > 3 else None), (dsigma if kind > 4 else None)
                assert client.four(u, dsigma, p) == 0
                assert_array_equal(p, twin.four_momenta(u=u, dsigma=dsigma, out=np.empty(4)))


@pytest.mark.parametrize(("u", "dsigma"), [(None, None), (U, None), (U, WALL + np.eye(4)[0])])
def test_single_four_momenta_from_new_laws_give_the_bits_of_a_batch(client, u, dsigma):
    laws, source, four = mixture(3000, 2), np.random.PCG64(5), np.empty((3000, 4))
    client.borrow(source)
    rows = enumerate(zip(*laws.values(), strict=True))
    assert not any(client.four_once(*law, 0, u, dsigma, four[i]) for i, law in rows)
    assert_array_equal(four, qstat.four_momenta(**laws, u=u, dsigma=dsigma, rng=5))


def hard_frames(n):
    """Flows and elements of every kind, among them light-like, huge, faint and faulty ones."""
    rng = np.random.default_rng(1)
    u = rng.normal(size=(n, 3)) * rng.choice([0, 1e-200, 0.1, 1, 1, 1, 1, 1e4, 1e8], (n, 1))
    dsigma = rng.normal(size=(n, 4)) * rng.choice([0, 1, 1, 1, 1], (n, 4))
    dsigma[::7, 0] = np.copysign(np.linalg.norm(dsigma[::7, 1:], axis=1), dsigma[::7, 0])
    dsigma *= rng.choice([1e-300, 1, 1, 1, 1e300], (n, 1))
    u[::101, 1], dsigma[::103, 2], dsigma[::107, 0] = np.nan, np.inf, np.nan
    return [(None if i % 11 == 0 else u[i], None if i % 13 == 0 else dsigma[i]) for i in range(n)]


@pytest.mark.parametrize("options", [0, ENVELOPE_ONLY])
@pytest.mark.parametrize("weight", [0, 1])
def test_a_single_call_has_the_bits_and_faults_of_a_batch(module, on_every_path, options, weight):
    laws = [(*PIONS, -1), *zip(*mixture(19, 3).values(), strict=True)]

    def outcomes(call):
        client, p, statuses = module.Client(1, 2), np.zeros((len(laws), 300, 1, 4)), []
        for law, rows in zip(laws, p, strict=True):
            assert client.prepare(*law, weight, options) == 0
            statuses += [
                call(client, *f, row) for f, row in zip(hard_frames(300), rows, strict=True)
            ]
        return statuses, p.tobytes()

    expected = outcomes(lambda client, u, dsigma, row: client.fill_four(u, dsigma, row))
    faults = {codes.BAD_FLOW, codes.BAD_SURFACE, codes.NO_FLUX, codes.FAINT_FLUX}
    assert set(expected[0]) == {codes.OK, *faults}
    for found in on_every_path(
        lambda: outcomes(lambda client, u, dsigma, row: client.four(u, dsigma, row[0]))
    ):
        assert found == expected


@pytest.mark.parametrize("q", [-1, 0, 1])
def test_draw_once_finds_the_cells_of_a_batch_at_their_borders(client, q):
    """Single draws look the column up by the gap, in steps of 1/512."""
    borders = [np.arange(2100) / 512, default_axes(-1)[1], default_axes(1)[1], [1e300]]
    nudged = itertools.product(np.abs(np.concatenate(borders)), [1 - 4e-16, 1, 1 + 4e-16, 1.0001])
    mu = -np.array([gap * nudge for gap, nudge in nudged])
    p, source = np.empty(mu.size), np.random.PCG64(1)
    client.borrow(source)
    assert not any(client.draw_once(0, 1, mu[i], q, 0, p[i:]) for i in range(mu.size))
    assert_array_equal(p, qstat.sample(0, 1, mu, statistics=q, rng=1))
