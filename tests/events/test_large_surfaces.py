"""Surfaces of many blocks: streamed, shared among threads, and stored."""

import gzip
import pickle

import numpy as np
import pytest
from hydro_files import production_rows, write
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from qstat._support.threads import map_in_threads, slices
from qstat.events import Surface
from qstat.events.sources import cells_of, read_files
from qstat.events.sources.cells import PER_CELL
from qstat.events.sources.files import blocks
from qstat.events.sources.files.store import Store
from qstat.events.sources.loops import gather

pytestmark = pytest.mark.filterwarnings("ignore:.*(shear tensor|skipped|negative):UserWarning")
ROWS = production_rows(30_000)  # more than the bytes on which a binary's width is settled


def assert_same(found, expected):
    for name in (*PER_CELL, "stress"):
        assert_array_equal(getattr(cells_of(found), name), getattr(cells_of(expected), name))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Surface.read(write(tmp_path_factory.mktemp("whole") / "surface", ROWS.tobytes()))


@pytest.mark.parametrize("threads", [1, 3])
def test_any_form_of_the_files_gives_the_same_cells(tmp_path, whole, threads):
    first, second, third = np.split(ROWS, [17_000, 21_000])
    forms = {
        "one": [ROWS.tobytes()],
        "of each thread": [first.tobytes(), b"", second.tobytes(), third.tobytes()],
        "mixed": [gzip.compress(first.tobytes(), 1), second.astype(float), third.tobytes()],
    }
    for name, contents in forms.items():
        paths = [write(tmp_path / f"{name}{i}", data) for i, data in enumerate(contents)]
        assert_same(Surface.read(paths, threads=threads), whole)


@pytest.mark.parametrize("width", [36, 72, 74])
def test_wider_rows_are_told_apart(tmp_path, whole, width):
    rows = np.pad(ROWS, ((0, 0), (0, width - 34)))
    assert_same(Surface.read(write(tmp_path / "a", rows.tobytes())), whole)


@pytest.mark.parametrize("threads", [1, 3])
def test_faults_beyond_the_first_block(tmp_path, threads):
    with pytest.raises(ValueError, match="cell 29999 is truncated: it has 133 of 136 bytes"):
        Surface.read(write(tmp_path / "a", ROWS.tobytes()[:-3]), threads=threads)
    rows, bad = ROWS.copy(), [15_999, 16_000, 24_000, 29_999]
    rows[bad, 13] = 0
    path = write(tmp_path / "b", rows.tobytes())
    with pytest.raises(ValueError, match=r"T=0\.0 in cell 15999 must"):
        Surface.read(path, threads=threads)
    with pytest.warns(UserWarning, match=r"skipped 4 bad cells of 30000.* in cell 15999 must"):
        found = Surface.read(path, bad_cells="skip", threads=threads)
    assert_same(found, Surface.read(write(tmp_path / "c", np.delete(rows, bad, 0).tobytes())))
    assert_same(pickle.loads(pickle.dumps(found)), found)
    assert cells_of(found).name(15_999) == "cell 16001"


@pytest.mark.parametrize("threads", [0, 1025, 2.0])
def test_bad_numbers_of_threads(tmp_path, threads):
    with pytest.raises((TypeError, ValueError), match="threads="):
        Surface.read(write(tmp_path / "a", ROWS[:5].tobytes()), threads=threads)


def outcome(path, **options):
    try:
        reading = read_files([path], "music", **options)
    except ValueError as error:
        return str(error)
    arrays = [getattr(reading.cells, name) for name in (*PER_CELL, "stress", "energy_sample")]
    return [np.asarray(array).tobytes() for array in arrays], list(map(str, reading.remarks))


#: Values on both sides of each limit; T and the potentials are in 1/fm.
ODD = [np.nan, np.inf, 0, -0.0, 1e-40, 5e-4, 5.1e-4, 0.6, 0.75, 12, 12.01, 506, 507, 5067, 5068]
ODD += [1e9, 1.1e9, 1e29, 1.1e30]


@given(
    st.integers(5, 300),
    st.integers(0, 33),
    st.sampled_from(ODD + [-value for value in ODD]) | st.floats(0.9985, 1.0015),
    st.sampled_from([0, 12]),
    st.sampled_from([1, 1000]),
    st.sampled_from(["error", "skip"]),
    st.booleans(),
)
def test_the_short_cut_gives_what_the_general_steps_give(
    tmp_path_factory, count, column, value, eta, speed, bad_cells, is_text
):
    rows = ROWS[:count].copy()
    odd = rows[count // 2]
    odd[3], odd[9:12] = eta, speed * odd[9:12]
    odd[8] = np.sqrt(1 + odd[9:12] @ odd[9:12])
    odd[column] = value * (odd[8] if column == 8 else 1)
    path = tmp_path_factory.getbasetemp() / "short-cut"
    write(path, rows.astype(float) if is_text else rows.tobytes())
    short = outcome(path, bad_cells=bad_cells)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "sound_music_cells", lambda *_: None)
        assert outcome(path, bad_cells=bad_cells) == short


def test_a_production_run_takes_the_short_cut(tmp_path, monkeypatch, whole, on_every_path):
    monkeypatch.delattr(blocks, "assemble")
    path = write(tmp_path / "a", ROWS.tobytes())
    on_every_path(lambda: assert_same(Surface.read(path, bad_cells="skip"), whole))


@given(
    st.integers(0, 300),
    st.lists(st.integers(-1, 4), min_size=1),
    st.sampled_from(["f4", "f8"]),
    st.sampled_from("CF"),
    st.sampled_from([1, 2, -1]),
)
def test_columns_are_gathered_as_numpy_would(count, rows, dtype, order, step):
    values = np.array(np.random.default_rng(count).normal(size=(5, count)), dtype, order=order)
    values = values[:, ::step]
    expected = np.vstack([values, np.zeros(values.shape[1])])[rows] * 0.197
    assert_array_equal(gather(values, np.array(rows, np.intp), 0.197), expected, strict=True)


@given(st.lists(st.tuples(st.integers(0, 9), st.booleans()), min_size=1), st.integers(0, 60))
def test_the_store_joins_blocks_whatever_it_expected(blocks, expected):
    store, start, copies = Store(), 0, []
    store.expected = expected
    for size, has_stress in blocks:
        T = np.arange(start, start := start + size, dtype=float)
        copies.append(
            store.reserve({"T": T} | {"stress": np.array([T, -T])} if has_stress else {"T": T})
        )
    for copy in reversed(copies):
        copy()
    arrays, T = store.joined(), np.arange(start)
    assert_array_equal(arrays.pop("T"), T)
    if all(has_stress for _, has_stress in blocks):
        assert_array_equal(arrays.pop("stress"), [T, -T])
    assert not arrays


@given(st.integers(0, 50), st.integers(1, 9), st.integers(1, 4))
def test_threads_keep_the_order_of_results(total, longest, threads):
    pieces = map_in_threads(list(range(total)).__getitem__, slices(total, longest), threads)
    assert [number for piece in pieces for number in piece] == list(range(total))
    assert all(0 < len(piece) <= longest for piece in pieces)
