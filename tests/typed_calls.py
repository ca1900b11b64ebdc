"""Calls that mypy checks in `make lint`. They are never run.

A wrong call has a comment that silences its error. If mypy lets the call pass, it reports that
comment as unused.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import qstat
from qstat.events import BlastWave, Events, HadronGas, Surface, generate, spectra, yields

if TYPE_CHECKING:
    from typing_extensions import assert_type

Floats = NDArray[np.float64]


def right_draws(sampler: qstat.Sampler, table: qstat.Table, T: Floats) -> None:
    qstat.Sampler(1, statistics=sampler.statistics, weight=table.weight, method=sampler.method)
    qstat.Sampler(1, statistics=qstat.species.find("p").statistics, rng=np.random.default_rng())
    qstat.Sampler.from_physical(1, 1, statistics=-1, table="pions.npz")
    assert_type(sampler.sample(), float)
    assert_type(sampler.sample(5), NDArray[Any])
    assert_type(sampler.kinetic_energies(), float)
    assert_type(sampler.kinetic_energies(out=T), NDArray[Any])
    assert_type(qstat.sample(1, np.float64(2), statistics="bose", bounds=(0, 1)), float)
    assert_type(qstat.sample(1, 1, statistics="bose", size=3), NDArray[Any])
    assert_type(qstat.sample(1, 1, statistics=[-1, 1]), NDArray[Any])
    assert_type(sampler.distribution.cdf(np.float32(1)), float)
    assert_type(sampler.distribution.ppf([0.5]), Floats)
    assert_type(qstat.solve_envelope(1, statistics="fermi")(T), Floats)


def right_densities(T: Floats) -> None:
    assert_type(qstat.number_density(0, 1, statistics="bose"), float)
    assert_type(qstat.number_density(0, T, statistics="bose"), Floats)
    assert_type(qstat.energy_density(0, 1, statistics="bose", bounds=(0, T)), Floats)
    assert_type(qstat.flux(0, 1, statistics="bose", dsigma=(0, 1, 0, 0)), float)
    assert_type(qstat.flux(0, 1, statistics="bose", u=[[0, 0, 1]]), Floats)
    assert_type(qstat.chemical_potential(1, 1, 0.1, statistics="fermi"), float)


def right_events(wave: BlastWave, gas: HadronGas, totals: dict[str, int]) -> None:
    assert_type(generate(wave, gas, 9, viscosity="ptb", conserve=totals)[:3], Events)
    assert_type(yields(wave, gas, conserve={"B": 0, "S": "mean"})["p"], float)
    assert_type(yields(wave, gas).get("p"), float | None)
    assert_type(yields(wave, gas).pop("p"), float)
    assert_type(spectra(wave, gas, [1.0])["p"].v2, Floats)
    assert_type(gas.at(0.15).pressure, float)
    assert_type(gas.neutral([0.15], 0.2).mu_S, Floats)
    assert_type(gas.at(0.15).densities()["p"], float)
    assert_type(qstat.campaign.load("results")[0].seed, int)


def wrong(sampler: qstat.Sampler, wave: BlastWave, gas: HadronGas, events: Events) -> None:
    qstat.Samplr(1, statistics="bose")  # type: ignore[attr-defined]
    qstat.Sampler(1, statistics="boze")  # type: ignore[arg-type]
    qstat.Sampler(1, statistics="bose", weight="mass")  # type: ignore[arg-type]
    qstat.Sampler.from_particle("p", 0.1, method="strip")  # type: ignore[arg-type]
    qstat.Table.precompute([1, 2], statistics="boze")  # type: ignore[arg-type]
    qstat.sample(1, 1, statistics="boze")  # type: ignore[arg-type]
    qstat.four_momenta(1, [1, 2], statistics="boze")  # type: ignore[arg-type]
    qstat.number_density(1, [1, 2], statistics="boze")  # type: ignore[arg-type]
    sampler.distribution.moment(2, kind="centred")  # type: ignore[arg-type]
    generate(wave, gas, 1, viscosity="navier")  # type: ignore[arg-type]
    yields(wave, gas, conserve="all")  # type: ignore[arg-type]
    events.write("events.txt", format="text")  # type: ignore[arg-type]
    gas.known_to("jam")  # type: ignore[arg-type]
    HadronGas.read("list.dat", "fist")  # type: ignore[arg-type]
    Surface.read("surface.dat", "musik")  # type: ignore[arg-type]
    Surface.read("surface.dat", coordinates="polar")  # type: ignore[arg-type]
    Surface.read("surface.dat", bad_cells="drop")  # type: ignore[arg-type]
