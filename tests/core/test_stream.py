"""The promises of docs/internals/streams.md."""

import copy
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from digests import digest
from domain import mixture
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from oracle import ALPHA, DATA, LAWS, arguments, fit_uniform

import qstat
from qstat import Sampler
from qstat._core.random import stream
from qstat._core.simd import dispatch

METHODS = ["auto", "envelope", "strips"]
M32, M64 = 2**32 - 1, 2**64 - 1


def pions(rng=1, method="auto", **options):
    return Sampler(0.9, 0.2, statistics="bose", method=method, rng=rng, **options)


def philox(rounds, counter, key):
    (a, b, c, d), (k0, k1) = counter, key
    for _ in range(rounds):
        p, q = a * 0xD2511F53, c * 0xCD9E8D57
        a, b, c, d = q >> 32 ^ b ^ k0, q & M32, p >> 32 ^ d ^ k1, p & M32
        k0, k1 = k0 + 0x9E3779B9 & M32, k1 + 0xBB67AE85 & M32
    return a, b, c, d


def philox_words(rounds, key, low, high):
    a, b, c, d = philox(
        rounds, (low & M32, low >> 32, high & M32, high >> 32), (key & M32, key >> 32)
    )
    return [a | b << 32, c | d << 32]


def xoshiro(s, n):
    def rotate(x, by):
        return (x << by | x >> 64 - by) & M64

    for _ in range(n):
        yield rotate(s[0] + s[3] & M64, 23) + s[0] & M64
        t = s[1] << 17 & M64
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotate(s[3], 45)


def block_of(key, block):
    lanes = []
    for counter in range(16 * block, 16 * block + 8):
        state = [
            word for more in (0, 8) for word in philox_words(10, key[0], counter + more, key[1])
        ]
        lanes.append(list(xoshiro(state, 64)))
    return np.array(lanes, np.uint64).T.ravel()


class TestKnownAnswers:
    """The Python generators above give the published answers, and the kernels give theirs."""

    def test_philox(self):
        pi = (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344), (0xA4093822, 0x299F31D0)
        assert philox(10, (0,) * 4, (0, 0)) == (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)
        assert philox(10, (M32,) * 4, (M32, M32)) == (
            0x408F276D,
            0x41C83B0E,
            0xA20BC7C6,
            0x6D5451FD,
        )
        assert philox(10, *pi) == (0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1)
        assert philox(7, *pi) == (0x4DFCCABA, 0x190A87F0, 0xC47362BA, 0xB6B5242A)

    def test_xoshiro(self):
        words = list(xoshiro([1, 2, 3, 4], 10))
        assert words[:3] == [41943041, 58720359, 3588806011781223]
        assert words[-1] == 10450023813501588000

    @pytest.mark.parametrize("block", [0, 2**28 - 1, 2**53])
    def test_words(self, block, on_every_path):
        key = (0x299F31D0A4093822, 0xFEDCBA9876543210)

        def words():
            out = np.empty(1000, np.uint64)
            stream.own_tickets(key, 512 * block + 13, out)
            return out

        expected = np.concatenate([block_of(key, block), block_of(key, block + 1)])[13:1013]
        for found in on_every_path(words):
            assert_array_equal(found, expected)

    def test_enciphered_tickets(self, on_every_path):
        key = np.random.PCG64(1).random_raw(2).tolist()
        cipher = key[0] + key[1] * 0x9E3779B97F4A7C15 + 0x6A09E667F3BCC909 & M64
        words = [
            philox_words(7, cipher, ticket, 2 << 32)[0] for ticket in block_of(key, 0).tolist()
        ]
        for p in on_every_path(lambda: pions().four_momenta(512)):
            cosine = p[:, 3] / np.linalg.norm(p[:, 1:], axis=1)
            np.testing.assert_allclose(cosine, np.array(words, float) / 2**63 - 1, atol=2e-15)


def every_kind_of_draw():
    """Draws through every kernel, from inputs that are the same bits on every platform."""
    draws = []
    for law in LAWS:
        for method in METHODS:
            draws.append(Sampler.from_physical(**arguments(law), method=method, rng=1).sample(6001))
    rng = np.random.Generator(np.random.PCG64(3))
    mass, T = np.ldexp(rng.random(5003), np.arange(5003) % 16 - 6), 0.5 + rng.random(5003)
    q = np.arange(5003) % 3 - 1
    mu = mass * rng.random(5003) * np.where(q > 0, 2, 1)
    frames = {
        "u": 2 * rng.random((5003, 3)) - 1,
        "dsigma": rng.random((5003, 4)) / 2 + [0, 0, 0, 0.25],
    }
    for weight in ("number", "energy"):
        laws = {"statistics": q, "weight": weight, "rng": 2}
        draws += [
            qstat.sample(mass, T, mu, **laws),
            qstat.four_momenta(mass / 64, T, **laws, **frames),
        ]
    draws += [
        pions().four_momenta(5003),
        pions().four_momenta(**frames),
        pions().kinetic_energies(5003),
    ]
    draws.append(pions().spawn(2)[1].four_momenta(5003, velocity=(0.1, 0.2, -0.7)))
    return digest(*(d.astype("<f8") for d in draws), length=64)


def test_every_path_gives_the_bits_of_this_stream_version(on_every_path):
    """If this fails after a deliberate change, raise STREAM_VERSION and add its digest."""
    digests = {1: "5b4b99d42ec11576b28a5dbc8028b32f6b02be313c96325a40c29e7a064fb9b2"}
    assert set(on_every_path(every_kind_of_draw)) == {digests[qstat.STREAM_VERSION]}


def test_every_path_agrees_over_the_whole_domain(on_every_path):
    laws = mixture(100_001, 1)
    first, *others = on_every_path(lambda: qstat.four_momenta(**laws, dsigma=(0, 1, 0, 0), rng=1))
    assert np.isfinite(first).all()
    for other in others:
        assert_array_equal(other, first)


@pytest.mark.parametrize("path", dispatch.available_paths())
def test_the_environment_forces_a_path(path, python):
    code = "import qstat; s = qstat.Sampler(0.9, 0.2, statistics='bose', rng=1)\n"
    code += "print(qstat.simd_path(), s.sample(10**5).sum().hex())"
    assert python(code, QSTAT_SIMD=path).split() == [path, pions().sample(10**5).sum().hex()]


def test_the_widest_path_is_the_default(python):
    assert (
        python("import qstat; print(qstat.simd_path())", QSTAT_SIMD="")
        == dispatch.available_paths()[-1]
    )


def test_an_unknown_path_is_an_error(python):
    code = "import qstat\ntry: qstat.Sampler(1, statistics=0)\nexcept ValueError as e: print(e)"
    assert "QSTAT_SIMD='sse9' is not available" in python(code, QSTAT_SIMD="sse9")


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(sizes=st.lists(st.none() | st.integers(0, 20) | st.integers(0, 3000), max_size=12))
def test_splitting_over_calls(method, sizes):
    split = pions(method=method)
    parts = [np.atleast_1d(split.sample(size)) for size in [*sizes, 5000]]
    assert_array_equal(np.concatenate(parts), pions(method=method).sample(sum(map(len, parts))))


def test_single_draws_across_the_turn_to_strips():
    sampler = pions()
    assert_array_equal([sampler.sample() for _ in range(4300)], pions().sample(4300))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("threads", [2, 3, 8])
def test_threads(method, threads):
    a, b = pions(method=method), pions(method=method)
    assert_array_equal(a.sample(700_001, threads=threads), b.sample(700_001))
    assert (a.sample(), a.acceptance_rate) == (b.sample(), b.acceptance_rate)


def test_a_shared_sampler_hands_out_each_draw_once():
    shared = pions()

    def work(_):
        return [np.atleast_1d(shared.sample(size)) for _ in range(60) for size in (None, 7, 3001)]

    with ThreadPoolExecutor(6) as pool:
        drawn = np.concatenate([part for parts in pool.map(work, range(6)) for part in parts])
    assert_array_equal(np.sort(drawn), np.sort(pions().sample(drawn.size)))


def test_every_form_of_seed():
    expected = pions(rng=7).sample(5)
    for rng in (
        np.int64(7),
        np.random.SeedSequence(7),
        np.random.PCG64(7),
        np.random.default_rng(7),
    ):
        assert_array_equal(pions(rng).sample(5), expected)
    shared = np.random.Generator(np.random.MT19937(1))
    seeds = [None, None, 0, 1, 2**32 + 1, 2**64 + 1, 2**200 + 1, shared, shared]
    assert len({pions(seed).sample() for seed in seeds}) == len(seeds)


def test_children_are_independent():
    parent = pions(method="strips")
    children = [*parent.spawn(3), *parent.spawn(2)]
    family = [
        parent,
        *children,
        *children[0].spawn(2),
        pions(2, "strips"),
        pions(2**32 + 1, "strips"),
    ]
    draws = np.array([member.sample(100_000) for member in family])
    assert np.unique(draws).size == draws.size  # no stream runs into another
    u = parent.distribution.cdf(draws)
    assert fit_uniform((u[:-1] + u[1:]) % 1) > ALPHA
    assert np.abs(np.corrcoef(u) - np.eye(len(u))).max() < 5 / np.sqrt(100_000)
    assert pions(method="strips").spawn(5)[4].sample() == draws[5, 0]


@pytest.mark.parametrize("lag", [1, 8, 64, 512, 1024])
def test_successive_draws_are_independent(lag):
    sampler = pions(lag)
    u = sampler.distribution.cdf(sampler.sample(10**6)).reshape(-1)
    pairs = u[: u.size // (2 * lag) * 2 * lag].reshape(-1, 2, lag)
    assert fit_uniform((np.floor(8 * pairs[:, 0]) + pairs[:, 1]) / 8) > ALPHA


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_copy_resumes_the_stream(method, clone):
    table = qstat.Table.precompute([0.5, 1.5], [0, 0.5], statistics="bose")
    sampler = pions(method=method, table=table)
    sampler.sample(), sampler.sample(100), sampler.spawn(2)
    other = clone(sampler)
    assert (repr(other), other.acceptance_rate) == (repr(sampler), sampler.acceptance_rate)
    assert other.envelope_source == "table"
    assert_array_equal(other.sample(9000), sampler.sample(9000))
    assert other.spawn(1)[0].sample() == sampler.spawn(1)[0].sample()


def test_a_pickle_of_version_1_resumes():
    """Made from pions() after 10 draws. Never regenerate it."""
    old = pickle.loads((DATA / "sampler-v1.pickle").read_bytes())
    assert_array_equal(old.sample(5000), pions().sample(5010)[10:])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
def test_threads_survive_a_fork(python):
    code = """if True:
        import os, qstat
        s = qstat.Sampler(1, statistics="bose", rng=1)
        s.sample(10**6, threads=2)
        child = os.fork()
        os.write(1, s.sample(10**6, threads=2).sum().hex().encode() + b" ")
        if child:
            assert os.waitpid(child, 0)[1] == 0
    """
    first, second = python(code).split()
    assert first == second
