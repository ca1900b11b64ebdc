"""A channel that is open at the poles keeps its ratio, in events, in yields and in spectra."""

import warnings
from collections import defaultdict

import numpy as np
import pytest
from hydro_files import write
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import box, gas_of, state
from outside_files import TABLES, needs_outside_files

from qstat.events import BlastWave, HadronGas, generate, spectra, yields
from qstat.events.gas import table_of

LIGHT = [state(22, 0.0), state(211, 0.14), state(321, 0.494)]
RADIATIVE = gas_of(
    state(901, 1.40, 0.1, [(0.5, 902, 22), (0.5, 321, 321)]),
    state(902, 1.35, 0.1, [(0.5, 211, 211), (0.5, 321, 321)]),
    *LIGHT,
)
# Half of the mass above the threshold is too little for the first daughter's kaons.
TWO_BROAD = gas_of(
    state(901, 1.45, 0.0, [(1.0, 902, 903)]),
    state(902, 1.05, 0.1, [(0.25, 211, 211), (0.75, 321, 321)]),
    state(903, 0.35, 0.1, [(1.0, 211, 211)]),
    *LIGHT,
)


@pytest.mark.parametrize(
    ("gas", "widths"),
    [(RADIATIVE, False), (RADIATIVE, True), (TWO_BROAD, False), (TWO_BROAD, True)],
)
def test_three_quarters_of_the_chains_end_in_two_kaons(gas, widths):
    wave, options = BlastWave(0.3, 10, 10, 0.5, y_max=0.5), {"decays": True, "widths": widths}
    parents = yields(wave, gas, widths=widths)[901]
    assert yields(wave, gas, **options)[321] == pytest.approx(1.5 * parents, rel=1e-9)

    count = len(generate(wave, gas, 100, rng=1, widths=widths).particles)
    final = generate(wave, gas, 100, rng=1, **options).particles
    assert (final["pdg"] == 321).sum() / 2 / count == pytest.approx(0.75, abs=1.5 / count**0.5)
    assert count > 8000

    pt = np.arange(0.01, 8, 0.02)
    spectrum = spectra(wave, gas, pt, particles=[321], **options)[321]
    assert 0.02 * spectrum[0].sum() == pytest.approx(1.5 * parents, rel=2e-3)


def plain_product(gas):
    """Return the final yields of a box, from the branching ratios alone."""
    numbers = defaultdict(float, yields(box(), gas))
    for parent in table_of(gas):
        for ratio, daughters in parent.channels:
            for code in daughters:
                numbers[code] += ratio * numbers[parent.pdg]
    return numbers


@st.composite
def open_tables(draw):
    """Each state is heavier than the daughters of all its channels, often by very little."""
    states = list(LIGHT)
    for code in range(901, 901 + draw(st.integers(1, 6))):
        daughters = st.lists(st.sampled_from(states), min_size=2, max_size=3)
        channels = draw(st.lists(daughters, min_size=1, max_size=3))
        heaviest = max(sum(each.mass for each in channel) for channel in channels)
        mass = max(heaviest, 0.1) + draw(st.sampled_from([1e-6, 7e-4, 0.01, 0.1, 0.6]))
        if mass < 6:
            weights = np.array([draw(st.integers(1, 9)) for _ in channels])
            codes = [[each.pdg for each in channel] for channel in channels]
            rows = [
                (ratio, *own) for ratio, own in zip(weights / weights.sum(), codes, strict=True)
            ]
            states.append(state(code, mass, draw(st.sampled_from([0, 0.1, 0.3])), rows))
    return gas_of(*reversed(states))


@settings(max_examples=300)
@given(open_tables())
def test_if_every_channel_is_open_the_yields_are_the_plain_product(gas):
    plain = plain_product(gas)
    for code, number in yields(box(), gas, decays=True).items():
        assert number == pytest.approx(plain[code], rel=1e-12, abs=0)


@settings(max_examples=60)
@given(open_tables(), st.booleans())
def test_the_chosen_chains_fit_into_their_parents(gas, widths):
    source = box(300 / yields(box(1), gas)[gas[0].pdg])
    first = generate(source, gas, 1, rng=1, widths=widths)[0]
    final = generate(source, gas, 1, rng=1, widths=widths, decays=True)[0]
    assert final["E"].sum() == pytest.approx(first["E"].sum(), rel=1e-9)


def table_with_closed(ratio):
    """Return a table in which a heavy state has this ratio for two states that are too heavy."""
    return (
        "211 pi+ 0.138 0 1 0 0 0 0 3 1 1\n211 1 1.0 211 0 0 0 0\n"
        "-211 pi- 0.138 0 1 0 0 0 0 3 -1 1\n-211 1 1.0 -211 0 0 0 0\n"
        "321 K+ 0.494 0 0 0 1 0 0 2 1 1\n321 1 1.0 321 0 0 0 0\n"
        "-321 K- 0.494 0 0 0 -1 0 0 2 -1 1\n-321 1 1.0 -321 0 0 0 0\n"
        "9010221 f0 0.98 0.07 1 0 0 0 0 1 0 3\n"
        f"9010221 2 {0.5 - ratio} 211 -211 0 0 0\n9010221 2 {ratio} 321 -321 0 0 0\n"
        "9010221 2 0.5 22 22 0 0 0\n"
    )


def test_the_reader_warns_if_closed_channels_move_a_yield(tmp_path):
    message = r"such as f0 -> K- K\+, .* of pi\+ by \+0.21%, K\+ by -100.00%$"
    with pytest.warns(UserWarning, match=message):
        gas = HadronGas.read(write(tmp_path / "a", table_with_closed(0.25)), "iss")
    change = yields(box(), gas, decays=True)[211] / plain_product(gas)[211] - 1
    assert change == pytest.approx(0.0021, abs=5e-5)


@needs_outside_files
@pytest.mark.parametrize("name", ["pdg-SMASH.dat", "pdg-s95pv1.dat", "pdg-urqmd_v3.3+.dat"])
def test_real_tables_get_the_warning_only_if_a_yield_moves(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gas = HadronGas.read(TABLES / "iss" / name, "iss")
    final, plain = yields(box(), gas, decays=True), plain_product(gas)
    worst = max(abs(final[code] / plain[code] - 1) for code in final if code > 100 and plain[code])
    assert any("closed channels" in str(each.message) for each in caught) == (worst > 1e-3)
    assert (worst > 1e-3) == (name == "pdg-s95pv1.dat")
