"""The short cut for small calls gives what the general path gives, and its errors too."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from domain import mixture
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import qstat
from qstat import Sampler
from qstat._core.particles import plain


def forms(values):
    """An argument as users hold it: for every draw or for all, sound or not."""
    values = np.array(values, float)
    sound = [values[0], values[0].tolist(), values, values.tolist(), tuple(values.tolist())]
    sound += [values[::-1], values.astype(">f8"), values.astype("f4"), np.asfortranarray(values)]
    sound += [np.array(values[0]), values.round().astype(int), values[:1]]
    odd = [values[:2], values[None], values[:0], values.T, values + np.nan, values > 0, values + 0j]
    odd += [-values, values.astype(object), 2**70, 1, True, "1", [1, 2, "3"], [0, 0, 0], ()]
    return st.sampled_from(sound) | st.sampled_from(sound) | st.sampled_from(sound + odd)


FLOWS = [[0.1, -0.2, 0.4], [0, 0, 0], [0.4, 0.4, 0.1]]
FRAMES = st.fixed_dictionaries(
    {},
    optional={
        "velocity": forms(FLOWS),
        "dsigma": forms([[1, 0, 0, 2], [1, 0, 0, 0], [0, 1, 0, 0]]),
    },
) | st.fixed_dictionaries({"u": forms(FLOWS)}, optional={"velocity": st.just([0, 0, 0])})
SIZES = st.none() | st.sampled_from([None, 3, 1, 20, 0, -1, (3,), 3.0, True, 5000])
GASES = st.fixed_dictionaries(
    {
        "mass": forms([1, 2, 3]),
        "T": forms([2.5, 1, 1.25]),
        "mu": forms([0.5, -1, 0]),
        "statistics": forms([-1, 0, 1]) | st.sampled_from(["bose", "Fermi", 0, 2]),
        "weight": st.sampled_from(["number", "energy"]),
    }
)


def outcome(call):
    try:
        result = call()
    except (ValueError, TypeError) as error:
        return repr(error)
    return type(result), np.shape(result), np.asarray(result).tobytes()


def both_ways(call):
    short = call()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qstat.varying.from_own_laws", lambda *_: None)
        patch.setattr("qstat.sampler.from_one_law", lambda *_: None)
        assert call() == short


@given(GASES, st.none() | FRAMES, SIZES)
def test_own_laws(gas, frame, size):
    function = qstat.sample if frame is None else qstat.four_momenta

    def call():
        rng = np.random.default_rng(1)
        return outcome(lambda: function(**gas, **frame or {}, size=size, rng=rng)), rng.random()

    both_ways(call)


@given(FRAMES, SIZES, st.sampled_from([0, 4090]))
def test_one_law(frame, size, start):
    def call():
        sampler = Sampler(1, statistics="bose", rng=1)
        sampler.sample(start)
        found = outcome(lambda: sampler.four_momenta(size, **frame))
        return found, sampler.sample(), sampler.acceptance_rate

    both_ways(call)


@given(
    st.lists(st.integers(1, 300) | SIZES, max_size=4),
    st.sampled_from([0, 500, 4090]),
    st.sampled_from(["sample", "kinetic_energies"]),
    st.sampled_from([None, (0.5, 2)]),
    st.sampled_from([1, 1, 2, 0, True, 1.0]),
)
def test_a_few_magnitudes(sizes, start, method, bounds, threads):
    def call(**options):
        sampler = Sampler(1, statistics="bose", bounds=bounds, rng=1)
        sampler.sample(start)
        draw = partial(getattr(sampler, method), threads=threads, **options)
        found = [outcome(partial(draw, size)) for size in sizes if size is not None]
        return found, pickle.dumps(sampler)

    assert call() == call(dtype=float)  # a dtype takes the general path


def test_threads_that_share_a_sampler_get_each_draw_once():
    sampler = Sampler(1, statistics="bose", rng=1)
    with ThreadPoolExecutor(4) as pool:
        found = np.concatenate(list(pool.map(sampler.sample, [1, 10, 1000] * 200)))
    expected = Sampler(1, statistics="bose", rng=1).sample(found.size)
    assert_array_equal(np.sort(found), np.sort(expected))


@pytest.mark.parametrize("n", [1, 7, 100, 4096])
def test_it_is_taken_over_the_whole_domain(n):
    laws, frame = mixture(n, 3), (None, np.ones((n, 3)), (0.5, 1, 0, 0))
    expected = qstat.four_momenta(**laws, u=frame[1], dsigma=frame[2], rng=1, out=np.empty((n, 4)))
    found = plain.from_own_laws(tuple(laws.values()), False, 0, frame, None, np.random.PCG64(1))
    assert_array_equal(found, expected)


def test_it_waits_for_the_table_of_each_statistics(python):
    code = "import qstat; print([qstat.sample(1, 1, statistics=q, rng=1) for q in (0, 1, -1)])"
    assert python(code) == str([qstat.sample(1, 1, statistics=q, rng=1) for q in (0, 1, -1)])


@pytest.mark.parametrize("n", [8192, 100_001])
def test_a_long_call_leaves_numpys_default_generator_as_word_by_word(n):
    class WordByWord(np.random.PCG64):
        pass

    def call(kind):
        rng = np.random.Generator(kind(5))
        rng.integers(10, dtype=np.uint32)  # leaves half a word in the generator
        p = qstat.sample(1, 1, statistics=0, size=n, rng=rng, threads=2)
        return [*p, *rng.integers(2**32, size=3, dtype=np.uint32)]

    assert call(np.random.PCG64) == call(WordByWord)
