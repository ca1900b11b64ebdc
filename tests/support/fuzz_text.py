"""Fuzz the parser and the printer under AddressSanitizer: ``python fuzz_text.py [ROUNDS [SEED]]``.

Every result is also held against a plain reader that is built on `float`, or against `repr`.
test_number_text.py runs a few of the same rounds on the ordinary build.
"""

import os
import random
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
import tempfile
from decimal import Context, Decimal
from importlib import import_module
from pathlib import Path

import numpy as np

NUMBER = re.compile(
    rb"([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|([-+]\d{3}))?|([-+]?(?:nan|inf|infinity))",
    re.IGNORECASE,
)
EXACT = Context(prec=1200)
FRAGMENTS = [
    *(bytes([character]) for character in b" \t\v\f\r\n,#.+-*)eEdDqQf019_/:\0\x80\xff"),
    *(b"\r\n", b"# ", b"nan", b"INF", b"infinity", b"-100", b"0" * 30, b"9" * 25, b"\xef\xbb\xbf"),
]


def plain_number(word):
    if match := NUMBER.fullmatch(word):
        return float(match[4] or match[1] + b"e" + (match[2] or match[3] or b"0"))
    return None


def plain_rows(text, width, capacity, final, skip_comments):
    """What `parse_rows` must find: the rows, their lines, and the rest of its result."""
    rows, lines, used, number = [], [], 0, 1
    for line in text.splitlines(keepends=True):
        unfinished = not final and used + len(line) == len(text) and not line.endswith(b"\n")
        if unfinished or len(rows) == capacity:
            break
        data, mark, comment = line.partition(b"#")
        words = data.split()
        if b"," in data:
            words = [word.strip() for word in data.strip().removesuffix(b",").split(b",")]
        row = [plain_number(word) for word in words]
        skipped = skip_comments and comment[:1] in b" \t\v\f\r\n,#"
        if None in row or len(row) not in (0, width) or (mark and not skipped):
            return rows, lines, (len(rows), used, number, True)
        if row:
            rows.append(row)
            lines.append(number)
        used, number = used + len(line), number + 1
    return rows, lines, (len(rows), used, number, False)


def any_double(rng):
    kind = rng.randrange(4)
    if kind == 0:
        return rng.gauss(0, 1) * 10.0 ** rng.randint(-6, 18)
    if kind == 1:
        return float(f"{rng.randrange(10 ** rng.randint(1, 17))}e{rng.randint(-330, 300)}")
    mantissa = rng.getrandbits(52) if kind == 2 else rng.choice([0, 1, 2**52 - 1])
    return struct.unpack("d", struct.pack("Q", rng.getrandbits(12) << 52 | mantissa))[0]


def any_word(rng):
    value, kind = any_double(rng), rng.randrange(6)
    if kind == 0:
        word = repr(value)
    elif kind == 1 and abs(value) < 1e308:  # on or beside the midpoint between two doubles
        middle = EXACT.divide(EXACT.add(Decimal(value), Decimal(np.nextafter(value, 0))), 2)
        digits, exponent = f"{middle:.{rng.choice([16, 17, 18, 19, 30, 790])}e}".split("e")
        word = digits + rng.choice(["", "", "0001"]) + "e" + exponent
    else:
        word = f"{value:{rng.choice('-+')}.{rng.randrange(24)}{rng.choice('eeegf')}}"
    return word.replace("e", rng.choice(["e"] * 20 + ["E", "D", "d", "Q", ""])).encode()


def any_text(rng, width):
    gap = rng.choice([b" ", b" ", b"  ", b" " * 11, b"\t", b",", b" , "])
    ending = rng.choice([b"\n", b" \n", b"\r\n", b"\r"])
    form = rng.choice([None, f"{rng.choice('- ')}.{rng.randint(1, 17)}{rng.choice('eE')}"])

    def word():
        if form is None:
            return any_word(rng)
        value = rng.choice([0.0, any_double(rng), rng.gauss(0, 1) * 10.0 ** rng.randint(-30, 40)])
        return format(value, form).encode()

    lines = [gap.join(word() for _ in range(width)) for _ in range(rng.randrange(5))]
    text = bytearray(ending.join(lines) + ending * rng.randrange(3))
    for _ in range(rng.choice([0, 0, 1, 1, 2, 8])):
        place = rng.randint(0, len(text))
        text[place : place + rng.choice([0, 0, 1, 1, 1, 3, 30, 999])] = rng.choice(
            [*FRAGMENTS, b""]
        )
    return bytes(text)


def bits(values):
    return np.array(values, np.float64).tobytes()


def fuzz(parsing, printing, rounds, seed):
    """Every buffer is an allocation of its exact size. Count the numbers that were compared."""
    rng, compared = random.Random(seed), 0
    for _ in range(rounds):
        width, capacity = rng.randint(1, 4), rng.choice([0, 1, 2, 8, 8, 8, 8])
        text = any_text(rng, width)
        exact = np.frombuffer(text, np.uint8).copy()
        options = {"final": rng.random() < 0.7, "skip_comments": rng.random() < 0.5}
        out = np.empty((capacity, width), order=rng.choice("CF"))
        lines = np.empty(capacity, np.int64)
        rows, numbers, result = plain_rows(text, width, capacity, **options)
        assert parsing.parse_rows(exact, out, lines, **options) == result, (text, width, options)
        assert bits(out[: len(rows)]) == bits(rows), text
        assert lines[: len(rows)].tolist() == numbers, text
        values, stop = parsing.parse_line(exact)
        assert bits(values) == bits(
            list(map(plain_number, text[:stop].replace(b",", b" ").split()))
        )

        values = [any_double(rng) for _ in range(width)]
        room = np.empty(printing.room_for_rows(width), np.uint8)
        printed = room[: printing.print_rows(np.array([values]), room)].tobytes()
        assert printed.decode() == ",".join(map(repr, values)) + "\n", values
        compared += (len(rows) + 1) * width
    return compared


def run_sanitized(arguments):
    """Build the two modules in a package of their own, and start again with them."""
    compiler = os.environ.get("CC", "gcc").split()
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "sanitized")
        source = Path(__file__).parents[2] / "qstat" / "_support" / "text"
        shutil.copytree(source, package, ignore=shutil.ignore_patterns("*.so"))
        flags = ["-shared", "-fPIC", "-O1", "-g", "-fno-strict-aliasing"]
        flags += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        flags += ["-I", sysconfig.get_path("include")]
        for name in ("parsing", "printing"):
            cython = [sys.executable, "-m", "cython", "-3", "-Xcdivision=True", f"{name}.pyx"]
            subprocess.run(cython, cwd=package, check=True)
            build = [*compiler, *flags, f"{name}.c", "-o", f"{name}.so"]
            subprocess.run(build, cwd=package, check=True)
        runtime = subprocess.check_output([*compiler, "-print-file-name=libasan.so"], text=True)
        environment = os.environ | {
            "LD_PRELOAD": runtime.strip(),
            "ASAN_OPTIONS": "detect_leaks=0",
            "PYTHONMALLOC": "malloc",
            "PYTHONPATH": folder,
        }
        return subprocess.call([sys.executable, __file__, "--built", *arguments], env=environment)


def main(rounds=200_000, seed=1):
    modules = import_module("sanitized.parsing"), import_module("sanitized.printing")
    print(f"{rounds} texts and {fuzz(*modules, rounds, seed)} numbers without a fault")


if __name__ == "__main__":
    if sys.argv[1:2] != ["--built"]:
        sys.exit(run_sanitized(sys.argv[1:]))
    main(*map(int, sys.argv[2:]))
