"""Lists of files, compression, pipes, titles and separators."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import threading
import zipfile

import pytest
from hydro_files import FLAT, FULL, Milne, as_text, write
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from qstat._support.files import unpacking
from qstat.events import HadronGas, Surface, generate
from qstat.events.sources.cells import PER_CELL
from qstat.events.sources.files.columns import TextColumns

ROWS = FULL.music(34).astype("<f4").astype(float)
TEXT, BINARY = as_text(ROWS), ROWS.astype("<f4").tobytes()
NAMES = ["tau", "x", "y", "eta", *(f"c{i}" for i in range(30))]
PACKERS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [write(tmp_path / f"part{i}", data) for i, data in enumerate(contents)]
        return Surface.read(paths, **options)

    return read


def assert_same(one, other):
    for name in PER_CELL:
        assert_array_equal(getattr(one._cells, name), getattr(other._cells, name))


class TestLists:
    def test_make_one_surface(self, read):
        parts = ["", ROWS[:7], "# none\n\n", BINARY[7 * 136 : 9 * 136], gzip.compress(b"")]
        assert_same(read(*parts, gzip.compress(as_text(ROWS[9:, :28]).encode()), ""), read(TEXT))

    def test_may_come_from_a_glob(self, read, tmp_path):
        whole = read(TEXT)
        assert_same(Surface.read(tmp_path.glob("part*")), whole)

    def test_each_file_has_its_own_temperature(self, read):
        rows = as_text(FLAT.osu()[:2])
        surface = read("# T = 0.15\n" + rows, "", rows + "# T = 0.16")
        assert surface._cells.T.tolist() == [0.15, 0.15, 0.16, 0.16]

    def test_a_fault_names_its_file(self, read, tmp_path):
        rows = ROWS.copy()
        rows[3, 16] = 1
        with pytest.raises(ValueError, match=r"cell 3 \(line 4\) of '.*part2'"):
            generate(read(ROWS, "", rows, ROWS), HadronGas([211]), 1)
        with pytest.raises(ValueError, match=r"part1' as music: line 1 has 27 columns"):
            read(ROWS, FULL.vhlle())
        with pytest.raises(ValueError, match="and 1 more: it has no cells"):
            read("", "")
        with pytest.raises(FileNotFoundError, match="absent"):
            Surface.read([tmp_path / "part0", tmp_path / "absent"])

    @pytest.mark.parametrize(
        ("path", "message"),
        [
            ([], "is empty"),
            (0, "must be a path"),
            ([None], "must be a path"),
            (".", "not a regular"),
        ],
    )
    def test_what_is_no_path(self, path, message):
        with pytest.raises((ValueError, TypeError), match=message):
            Surface.read(path)


class TestCompression:
    @pytest.mark.parametrize("pack", PACKERS)
    @pytest.mark.parametrize("data", [TEXT.encode(), TEXT.encode("utf-16"), BINARY], ids=len)
    def test_is_undone(self, read, pack, data):
        assert_same(read(pack(data)), read(TEXT))
        assert_same(read(pack(data[:1000]) + pack(data[1000:])), read(TEXT))

    @pytest.mark.parametrize("pack", PACKERS)
    def test_damage_is_an_error(self, read, pack):
        data = pack(TEXT.encode())
        for damaged in (data[:-5], data[:900] + bytes(20) + data[920:]):
            with pytest.raises(ValueError, match="data are damaged or cut short"):
                read(damaged)

    @pytest.mark.parametrize(
        ("pack", "filling"),
        [(gzip.compress, BINARY[:136]), (bz2.compress, b"\n"), (lzma.compress, b"#x\n")],
        ids=["rows", "blank lines", "comments"],
    )
    def test_expansion_is_bounded(self, read, monkeypatch, pack, filling):
        monkeypatch.setattr(unpacking, "FREE_BYTES", 2**20)
        start = TEXT.splitlines(keepends=True)[0].encode() * (len(filling) < 9)
        with pytest.raises(ValueError, match="200 times its size, which is the limit"):
            read(pack(start + filling * (2**21 // len(filling))))

    def test_other_kinds_are_named(self, read):
        zipped, archived = io.BytesIO(), io.BytesIO()
        with zipfile.ZipFile(zipped, "w") as file:
            file.writestr("surface.dat", TEXT)
        with tarfile.open(fileobj=archived, mode="w:gz") as file:
            file.addfile(tarfile.TarInfo("surface.dat"))
        for data, name in [
            (zipped.getvalue(), "compressed with zip"),
            (archived.getvalue(), "a tar archive"),
            (b"\x28\xb5\x2f\xfd" + BINARY, "compressed with zstd"),
            (lzma.compress(BINARY, lzma.FORMAT_ALONE), "compressed with lzma"),
            (gzip.compress(gzip.compress(BINARY)), "compressed twice"),
        ]:
            with pytest.raises(ValueError, match=f"it is {name}: unpack it first"):
                read(data)


@pytest.mark.parametrize("kind", ["text", "binary", "gzip"])
def test_a_pipe(read, tmp_path, kind):
    rows = Milne(False, 9000 if kind != "text" else 1500).music(34).astype("<f4")
    data = as_text(rows).encode() if kind == "text" else rows.tobytes()
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(
        target=write, args=(pipe, gzip.compress(data) if kind == "gzip" else data)
    )
    writer.start()
    assert_same(Surface.read(pipe), read(data))
    writer.join()


CSV = TEXT.replace(" ", ",")
VARIATIONS = {
    "a title": "Au+Au at 200 GeV, 0-5%, b = 2.5 fm\n-----\n\n" + TEXT,
    "names": " ".join(NAMES) + "\n" + TEXT,
    "units": "fm fm fm -\n" + "- " * 34 + "\n" + TEXT,
    "a count": "24\n" + TEXT,
    "commas": CSV,
    "commas and blanks": TEXT.replace(" ", " , ").replace("\n", ",\r\n"),
    "numbered columns": ",".join(map(str, range(34))) + "\n" + CSV,
    "a spreadsheet's": "\ufeffRun 7,,,\r\n" + ",".join(NAMES) + "\r\n,,,\r\n" + CSV + ",,,\r\n",
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', ",".join(NAMES) + "\n" + CSV),
    "semicolons": "sep=;\n" + TEXT.replace(" ", ";"),
    "decimal commas": TEXT.replace(" ", ";").replace(".", ","),
    "decimal commas and tabs": TEXT.replace(" ", "\t").replace(".", ","),
    "joined files": "".join(f"\ufeffa title\n{as_text(part)}" for part in (ROWS[:9], ROWS[9:])),
    "typeset": TEXT.replace(" ", "\xa0").replace("-", "−"),
}


@pytest.mark.parametrize("data", VARIATIONS.values(), ids=VARIATIONS)
def test_ordinary_variations(read, data):
    assert_same(read(data), read(TEXT))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("e-01 2.5\n" + TEXT, "line 1 has 'e-01' in column 1"),
        ("1.5 2.5 -", "line 1 has '-' in column 3"),
        ("x" + TEXT, "line 1 has 'x5."),
        (TEXT + "the end\n", "line 25 has 'the' in column 1"),
        ("1 2 3\n" + TEXT, "line 2 has 34 columns instead of 3, as line 1 has"),
        (re.sub(r",[^,]*,", ",,", CSV, count=1), "line 1 has nothing in column 2"),
        (CSV + re.sub(r",[^,]*,", ",,", CSV, count=1), "line 25 has nothing in column 2"),
        (TEXT.replace(".", ",", 1), "line 1 has '5,"),
        (TEXT.replace(".", ",") + TEXT, "line 25 has '5."),
        (TEXT.replace(" ", "|"), "line 1 has '5."),
        ("".join(f"line {i} of a log\n" for i in range(99)), "line 1 has 'line' in column 1"),
        ("#\n" * 200, "no row of numbers in its first"),
        (TEXT + " " * 2_200_000, "line 25 is longer"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_title_or_separator(read, monkeypatch, data, message):
    monkeypatch.setattr("qstat.events.sources.files.columns._SPARE_LINES", 100)
    with pytest.raises(ValueError, match=re.escape(message)):
        read(data)


@settings(max_examples=80)
@given(data=st.data(), ending=st.sampled_from(["\n", "\r\n", "\r"]), step=st.integers(1, 90))
def test_chunks_may_end_anywhere(data, ending, step):
    row = st.lists(st.floats(allow_nan=False), min_size=3, max_size=3)
    items = data.draw(
        st.lists(row | st.sampled_from(["", " ", "# 1 2 3", "#τ", "\ufeff"]), max_size=12)
    )
    lines = [item if isinstance(item, str) else " ".join(map(repr, item)) for item in items]
    encoding = data.draw(st.sampled_from(["utf-8-sig", "utf-16"]))
    text = (ending.join(lines) + data.draw(st.sampled_from(["", ending]))).encode(encoding)
    blocks = TextColumns((text[i : i + step] for i in range(0, len(text), step)), encoding)
    found = [pair for b in blocks for pair in zip(b.lines, b.values.T.tolist(), strict=True)]
    assert found == [(i, item) for i, item in enumerate(items, 1) if not isinstance(item, str)]


@given(
    st.lists(st.sampled_from([*'#,;"\r\n\n =T.-1', "\x1a", "é", "nan", TEXT[:800]]), max_size=12)
)
def test_any_text_is_rows_or_a_plain_error(parts):
    try:
        blocks = list(TextColumns(["".join(parts).encode()], "utf-8-sig"))
    except ValueError as error:
        assert re.match(r"line \d+ ", str(error))  # noqa: PT017
    else:
        assert all(block.values.shape[1] == block.lines.size > 0 for block in blocks)
