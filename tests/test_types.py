"""The annotations hold at run time. `make lint` checks tests/typed_calls.py against them."""

import inspect
from typing import get_args, get_type_hints

import numpy as np
import pytest

import qstat
from qstat import campaign, events, species
from qstat._parameters import STATISTICS, Statistics
from qstat.campaign.runner import Outcome
from qstat.distribution import Distribution
from qstat.envelope import Envelope
from qstat.events.gas.afterburners import AFTERBURNERS, Afterburner
from qstat.events.gas.by_species import BySpecies
from qstat.events.gas.files import FORMATS, GasFormat
from qstat.events.gas.thermal.state import GasState
from qstat.events.mean_spectra import Spectrum
from qstat.events.output.files import EVENT_FORMATS, EventFormatName
from qstat.events.sources.files.formats import SURFACE_FORMATS, SurfaceFormat
from qstat.sampler import METHODS, Method

PUBLIC = [
    getattr(each, name) for each in (qstat, species, events, campaign) for name in each.__all__
]
RETURNED = [BySpecies, Distribution, Envelope, GasState, Outcome, Spectrum]


def functions_of(thing):
    if not inspect.isclass(thing):
        return [thing]
    names = [name for name in vars(thing) if name in ("__init__", "__call__") or name[0] != "_"]
    members = [getattr(thing, name) for name in names]
    return [member.fget if isinstance(member, property) else member for member in members]


@pytest.mark.parametrize("thing", [*filter(callable, PUBLIC), *RETURNED], ids=lambda t: t.__name__)
def test_every_public_annotation_can_be_evaluated(thing):
    get_type_hints(thing)
    for function in functions_of(thing):
        if inspect.isfunction(function) or inspect.ismethod(function):
            parameters = inspect.signature(function).parameters.keys() - {"self"}
            assert get_type_hints(function).keys() == parameters | {"return"}


def test_a_seed_may_be_a_generator():
    assert np.random.Generator in get_args(get_type_hints(events.generate)["rng"])


@pytest.mark.parametrize(
    ("literal", "choices"),
    [
        (Statistics, STATISTICS.values()),
        (Method, METHODS),
        (Afterburner, AFTERBURNERS),
        (GasFormat, FORMATS),
        (SurfaceFormat, SURFACE_FORMATS),
        (EventFormatName, EVENT_FORMATS),
    ],
)
def test_a_literal_has_the_choices_of_its_table(literal, choices):
    assert set(get_args(literal)) == set(choices)


def test_spellings_that_mypy_refuses_still_run():
    sampler = qstat.Sampler(1, statistics="Bose", weight="Energy", method="STRIPS")
    assert (sampler.statistics, sampler.weight, sampler.method) == ("bose", "energy", "strips")
