"""The compiled parser against `float`, and the compiled printer against `repr`."""

import itertools
import math
import sys

import numpy as np
import pytest
from fuzz_text import bits, fuzz, plain_rows
from hypothesis import given
from hypothesis import strategies as st

from qstat._support.text import parsing, printing
from qstat._support.text.parsing import parse_line, parse_number, parse_rows

DIGITS = st.text("0123456789", min_size=1, max_size=22)


def printed(values):
    room = np.empty(printing.room_for_rows(len(values)), np.uint8)
    return room[: printing.print_rows(np.reshape(values, (-1, 1)), room)].tobytes()


def parsed(text, width=2, capacity=10, **options):
    out, lines = np.empty((capacity, width)), np.empty(capacity, np.int64)
    rows, used, line, stuck = parse_rows(text, out, lines, **options)
    return out[:rows].tolist(), lines[:rows].tolist(), text[used:], line, stuck


def check_both_ways(values):
    text = printed(values)
    assert text.decode().split() == list(map(repr, values.tolist()))
    back, lines = np.empty((len(values), 1)), np.empty(len(values), np.int64)
    assert parse_rows(text, back, lines) == (len(values), len(text), len(values) + 1, False)
    assert bits(back[~np.isnan(values), 0]) == bits(values[~np.isnan(values)])


@given(st.lists(st.floats(), max_size=20))
def test_any_double_is_printed_as_repr_and_reads_back(values):
    check_both_ways(np.array(values, np.float64))


def test_every_power_of_two_and_of_ten_with_its_neighbours():
    powers = [2.0**n for n in range(-1074, 1024)] + [float(f"1e{n}") for n in range(-323, 309)]
    patterns = np.array(powers).view(np.int64)[:, None] + np.arange(-1, 3)
    check_both_ways(patterns.view(np.float64).ravel())
    check_both_ways(np.arange(3000).view(np.float64))


@pytest.mark.parametrize("n", [30_000, pytest.param(5_000_000, marks=pytest.mark.deep)])
def test_random_doubles(n):
    rng = np.random.default_rng(1)
    check_both_ways(rng.integers(0, 2**64, n, np.uint64).view(np.float64))
    check_both_ways(rng.normal(size=n) * 10.0 ** rng.integers(-6, 19, n))
    check_both_ways(rng.integers(0, 10 ** rng.integers(1, 17, n)) / 10.0 ** rng.integers(0, 20, n))
    check_both_ways(rng.integers(2**50, 2**53, n) / 8)  # many have two nearest last digits


@given(st.sampled_from(["", "+", "-"]), DIGITS, DIGITS, st.integers(-350, 320))
def test_any_decimal_is_read_as_float_reads_it(sign, whole, fraction, power):
    word = f"{sign}{whole}.{fraction}e{power}"
    assert parsed(f"{sign}{whole}.{fraction}".encode(), 1, shift=power)[0] == [[float(word)]]
    assert bits(parse_number(word)) == bits(float(word))


@pytest.mark.parametrize(
    "word",
    [
        "9007199254740993",
        "9007199254740993." + "0" * 2000 + "1",
        "9007199254740995e0",
        "1e23",
        "2.4703282292062327e-324",
        "2.4703282292062328e-324",
        "2.2250738585072011e-308",
        "1.7976931348623158e308",
        "1.7976931348623159e308",
        "18446744073709551616",
        "0." + "0" * 20_000 + "7e20001",
        "7" + "0" * 20_000 + "e-20000",
        "1e" + "9" * 40,
        "-1e-" + "9" * 40,
        "0e999999",
        "-0",
        "-Infinity",
        "+NaN",
    ],
    ids=lambda word: word[:30],
)
def test_hard_numbers(word):
    assert bits(parse_number(word)) == bits(float(word))


def test_fortran_exponents():
    assert parse_line(b"1.5D+02 2d0 3.Q-1 1.0-100 2.5+300")[0] == [150, 2, 0.3, 1e-100, 2.5e300]


@pytest.mark.parametrize(
    "word",
    ["", ".", "-", "-+1", "e5", "1e", "1e+", "1_0", "0x10", "1.0-10", "1-1000", "1 2", "infi", "١"],
)
def test_what_is_no_number(word):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(word)


def test_rows_and_their_lines():
    text = b"1 2\r\n\n \t3\t4 \r5, 6,\n7 8"
    assert parsed(text, line=11) == (
        [[1, 2], [3, 4], [5, 6], [7, 8]],
        [11, 13, 14, 15],
        b"",
        16,
        False,
    )
    assert parsed(text, final=False)[2:] == (b"7 8", 5, False)
    assert parsed(text, capacity=2)[2:] == (b"5, 6,\n7 8", 4, False)
    assert parsed(b"1 2\r", final=False) == ([], [], b"1 2\r", 1, False)


@pytest.mark.parametrize(
    "line",
    [b"1 2 3", b"1 2 3 4 5", b"1,5 2,5", b"1,,2,3", b"1 2 3 x", b"#DIV/0! 2 3 4", b"1;2;3;4"],
)
def test_it_stops_at_a_line_that_it_does_not_understand(line):
    rest = line + b"\n1 2 3 4\n"
    found = parsed(b"1 2 3 4 # fine\n# so is this\n" + rest, width=4, skip_comments=True)
    assert found == ([[1, 2, 3, 4]], [1], rest, 3, True)


def test_a_comment_is_left_to_the_caller():
    assert parsed(b"1 2\n3 4 # T = 0.15\n")[2:] == (b"3 4 # T = 0.15\n", 2, True)
    assert parse_line(b"3 inf # T = 0.15\n5") == ([3, math.inf], 6)
    assert parse_line(b"3 4x 5") == ([3], 2)


def test_buffers_that_are_too_small_are_refused():
    with pytest.raises(ValueError, match="lines needs"):
        parse_rows(b"1", np.empty((2, 1)), np.empty(1, np.int64))
    with pytest.raises(ValueError, match="needs room"):
        printing.print_rows(np.full((9, 1), -sys.float_info.min), np.empty(200, np.uint8))


def test_damaged_texts_against_a_plain_reader():
    assert fuzz(parsing, printing, rounds=3000, seed=0) > 10_000


@pytest.mark.parametrize("digits", [1, 8, 10, 14, 15, 16])
def test_rows_of_one_form_with_every_byte_in_every_place(digits):
    row = b" ".join([b"%.*e" % (digits, value) for value in (1 / 3, -2e-7 / 3, 0)]) + b"\n"
    for place, byte in itertools.product(range(digits + 6, len(row)), range(256)):
        text = row[:place] + bytes([byte]) + row[place + 1 :]
        rows, _, (_, used, *end) = plain_rows(text, 3, 10, True, False)
        found = parsed(text, 3)
        assert (bits(found[0]), *found[2:]) == (bits(rows), text[used:], *end), text
