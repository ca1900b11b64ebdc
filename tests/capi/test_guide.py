"""The C examples of docs/guides/compiled.md, compiled as they are written."""

import ctypes
import re

import numpy as np
import pytest
from extensions import HERE, c_library
from numpy.testing import assert_array_equal

import qstat

GUIDE = (HERE.parents[1] / "docs" / "guides" / "compiled.md").read_text("utf-8")
CALLER = """
int run_examples(double *p, double *mean) {
    qstat_law *law = qstat_law_new();
    qstat_stream *stream = qstat_stream_new(0, 0);
    int status = pions_of_seed_42(law, stream, p) | open_wall(0.01, 0.1, 30, 5, law, mean);
    qstat_law_free(law);
    qstat_stream_free(stream);
    return status;
}
"""


def test_the_examples_give_the_numbers_of_python(tmp_path):
    examples = re.findall(r"^```c\n(.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)
    (tmp_path / "guide.c").write_text("".join(["#include <qstat.h>\n", *examples, CALLER]))
    library, p, mean = c_library("guide.c", tmp_path), np.empty(10_000), ctypes.c_double()
    assert library.start() == library.run_examples(p.ctypes, ctypes.byref(mean)) == 0

    pions = qstat.Sampler.from_physical(0.138, 0.155, statistics="bose", rng=42)
    assert_array_equal(p, pions.sample(10_000))

    gas = {"mass": 0.511, "T": 0.1, "statistics": "fermi", "degeneracy": 2}
    mu = qstat.chemical_potential(density=0.01, **gas)
    assert mean.value == pytest.approx(30 * 5 * qstat.flux(mu=mu, dsigma=(0, 1, 0, 0), **gas))
