"""Each check of a table or of exact charges passes just inside its limit, and not beyond it."""

import math
import warnings

import numpy as np
import pytest
from hydro_files import write
from made_up_gases import TABLE, box, state

from qstat.events import HadronGas, generate, yields
from qstat.events.gas.afterburners import known_as


@pytest.mark.parametrize(("ratio", "count"), [(0.996, 0), (0.994, 1)])
def test_ratios_that_miss_one_by_more_than_rounding_get_a_warning(tmp_path, ratio, count):
    path = write(tmp_path / "a", TABLE.replace("113 2 1.0", f"113 2 {ratio}"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        HadronGas.read(path, "iss")
    assert [f"from {ratio}" in str(each.message) for each in caught] == [True] * count


def test_the_heaviest_state(tmp_path):
    def read(mass):
        return HadronGas.read(write(tmp_path / "a", TABLE.replace("0.77", str(mass))), "iss")

    assert max(hadron.mass for hadron in read(99)) == 99
    with pytest.raises(ValueError, match="below 100"):
        read(101)


@pytest.mark.parametrize("format", ["smash", "urqmd"])
@pytest.mark.parametrize(("code", "pole", "share"), [(2212, 0.938, 0.055), (213, 0.773, 0.1)])
def test_how_far_a_mass_may_be_from_an_afterburners(format, code, pole, share):
    masses = pole * (1 + np.array([-share - 0.008, -share + 0.008, share - 0.008, share + 0.008]))
    known = [bool(known_as(state(code, mass), format)) for mass in masses]
    assert known == [False, True, True, False]


def test_totals_are_refused_from_seven_standard_deviations_on():
    source, gas = box(1e5), HadronGas([211, -211])
    deviation = math.sqrt(2 * yields(source, gas)[211])
    charge = round(6.9 * deviation)
    assert generate(source, gas, 1, rng=1, conserve={"Q": charge})[0]["charge"].sum() == charge
    with pytest.raises(ValueError, match="conserve"):
        generate(source, gas, 1, rng=1, conserve={"Q": round(7.2 * deviation)})
