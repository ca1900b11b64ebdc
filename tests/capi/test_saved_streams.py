"""stream_save and stream_restore, and their format, which docs/internals/streams.md specifies."""

import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import qstat
from qstat._core import status as codes

PIONS = (0.13957, 0.155, 0.0, -1, 0)
WORDS = st.integers(0, 2**64 - 1)


def state_of(*words, tag=0x7173, version=1):
    """Write a state from its specification."""
    rest = struct.pack("<HH3Q", version, tag, *words)
    return np.frombuffer(struct.pack("<I", zlib.crc32(rest)) + rest, "<u8").astype(np.uint64)


def saved(client):
    state = np.zeros(4, np.uint64)
    assert client.save(state) == codes.OK
    return state


def draws_of_every_kind(client, n):
    p, four, ones = np.empty((4, n)), np.empty((n, 4)), np.ones(n)
    assert client.draw(p[0]) == client.fill(p[1], n) == 0
    assert not any(client.four(None, None, row) for row in four)
    assert client.each(ones, ones, ones, 1, 0, p[2]) == client.between(*PIONS, 1, 2, p[3]) == 0
    return np.concatenate([p.ravel(), four.ravel()])


def test_a_state_of_version_1_resumes(module):
    """Never change these numbers. They are stream_new(42, 7) after 1000 draws, and its next two."""
    state = np.array([0x7173_0001_0D945B54, 42, 7, 1000], np.uint64)
    client, p = module.Client(42, 7), np.empty(1000)
    assert client.prepare(*PIONS, 0) == client.draw(p) == 0
    assert_array_equal(saved(client), state)
    assert client.seed(0, 0) == client.restore(state) == client.draw(p[:2]) == 0
    assert [x.hex() for x in p[:2]] == ["0x1.4f01c835d745cp-5", "0x1.035a0b160ccf7p-1"]
    assert qstat.STREAM_VERSION == 1, "other numbers need a new version of the saved stream"


@given(seed=WORDS, sequence=WORDS, position=st.integers(0, 2**63))
def test_the_format_is_as_specified(module, seed, sequence, position):
    client = module.Client(seed, sequence)
    assert_array_equal(saved(client), state_of(seed, sequence, 0))
    assert client.restore(state_of(sequence, seed, position)) == codes.OK
    assert_array_equal(saved(client), state_of(sequence, seed, position))


@pytest.mark.parametrize("options", [0, 2])
@pytest.mark.parametrize("n", [1, 3, 100, 512, 777])
def test_a_stream_resumes_with_the_same_bits_on_every_path(module, on_every_path, options, n):
    """The other stream has made values ahead at the same position, which it must forget."""
    first, other = module.Client(1, 2), module.Client(3, 4)
    for client in (first, other):
        client.split(5)
        assert client.prepare(*PIONS, options) == 0
        draws_of_every_kind(client, n)
        assert client.draw(np.empty(n)) == client.four(None, None, np.empty(4)) == 0
    state, expected = saved(first), draws_of_every_kind(first, 300)

    def resume():
        assert other.restore(state) == codes.OK
        return draws_of_every_kind(other, 300)

    for found in on_every_path(resume):
        assert_array_equal(found, expected)
    first.split(1)
    other.split(1)
    assert_array_equal(saved(other), saved(first))


@pytest.mark.parametrize("options", [0, 2])
def test_the_last_position_is_safe_to_draw_from(client, options):
    assert client.restore(state_of(1, 2, 2**63)) == client.prepare(*PIONS, options) == 0
    assert np.isfinite(draws_of_every_kind(client, 600)).all()


def test_a_bad_state_is_refused_and_changes_nothing(client):
    before = saved(client)
    for word, bit in np.ndindex(4, 64):
        damaged = state_of(1, 2, 3)
        damaged[word] ^= np.uint64(1 << bit)
        assert client.restore(damaged) == codes.BAD_STATE
    for state in [
        np.zeros(4, np.uint64),
        state_of(1, 2, 3).byteswap(),
        state_of(1, 2, 3, tag=0x7174),
        state_of(1, 2, 3, version=0),
        state_of(1, 2, 2**63 + 1),
    ]:
        assert client.restore(state) == codes.BAD_STATE
    for version in (2, 0xFFFF):
        assert client.restore(state_of(1, 2, 3, version=version)) == codes.NEWER_STATE
    assert_array_equal(saved(client), before)


def test_a_callers_generator_cannot_be_saved_but_can_be_replaced(client):
    source, state = np.random.PCG64(1), np.zeros(4, np.uint64)
    client.borrow(source)
    assert (client.save(state), state.any()) == (codes.CANNOT_SAVE, False)
    assert client.restore(state_of(1, 2, 3)) == client.draw_once(*PIONS, np.empty(1)) == 0
    assert_array_equal(saved(client), state_of(1, 2, 4))
    assert source.random_raw() == np.random.PCG64(1).random_raw()
