"""The function `generate`, which makes events from a source and a gas."""

from __future__ import annotations

from collections.abc import Iterable

from qstat._core.random.stream import key_from
from qstat._parameters import Seed, as_bit_generator
from qstat._support.arguments import as_integer
from qstat._support.threads import as_threads
from qstat.events.counting import event_numbers, events_holding
from qstat.events.gas import HadronGas
from qstat.events.options import Conserve, Viscosity, checked_options
from qstat.events.output import MAX_EVENTS, Events, remarks_on
from qstat.events.sources import BlastWave, Surface, cells_of
from qstat.warnings import ArgumentWarning, warn


def generate(
    source: BlastWave | Surface,
    gas: HadronGas,
    n: int | None = None,
    *,
    hadrons: float | None = None,
    rng: Seed | None = None,
    first: int = 0,
    threads: int = 1,
    decays: bool = False,
    widths: bool = False,
    stable: Iterable[str | int] | None = None,
    weak: bool | Iterable[str | int] = False,
    viscosity: Viscosity | None = None,
    shear: bool = True,
    bulk: bool = True,
    conserve: Conserve = None,
) -> Events:
    """Generate events of thermal hadrons.

    The number of each species is Poisson-distributed, with the Cooper-Frye integral as its mean.

    Parameters
    ----------
    source
        The blast wave or freeze-out surface that emits the hadrons.
    gas
        The species that it emits.
    n
        The number of events.
    hadrons
        A number of particles, in place of `n`. You get the fewest events that hold this many in
        total, on average. The number of events does not depend on the seed.
    rng
        A seed or a NumPy generator. An event depends only on the seed and on its own number.
    first
        The number of the first event, so that a run can be split into parts. Give every part the
        same seed. Sharing one generator does not work, because each call advances it.
    threads
        The number of threads that make and write the events. The events do not depend on it.
    decays
        If True, strong and electromagnetic decays run to the end of each chain. Events then hold
        photons too, and K_S and K_L in place of K0. The field ``ancestor`` has the PDG code of the
        primordial hadron that each particle came from. A seed gives the same primordial hadrons
        with and without decays.

        For a boost-invariant source, the two ends of the rapidity window are joined: a daughter
        that leaves at one end enters at the other. Yields and spectra are then exact. For
        correlations, generate a wider window and cut it to your acceptance.
    widths
        If True, broad resonances get Breit-Wigner masses, weighted by the thermal yield at each
        mass in their cell.
    stable
        The PDG codes or names of further species that must not decay. List antiparticles
        separately.
    weak
        The PDG codes or names of species that decay weakly too, with antiparticles listed
        separately. True stands for all that can, except those in `stable`: the hyperons, their
        antiparticles and K_S. Their daughters start at the decay vertex. It needs `decays`.
    viscosity
        The viscous correction for a surface's shear stress and bulk pressure. ``"ptb"`` transforms
        the momenta as frzout does, after Pratt, Torrieri and Bernhard. ``"grad"`` and ``"linear"``
        are the delta-f corrections of iSS. By default there is no correction.
    shear, bulk
        Set one to False to leave out the shear or the bulk part of the correction.
    conserve
        The net baryon number, charge or strangeness that every event must have, such as
        ``{"B": 0, "Q": 0, "S": 0}``. The Poisson distribution is conditioned on the totals that you
        give. ``"mean"`` stands for the source's mean, rounded; give it for one total, or as the
        whole argument.

    Returns
    -------
    Events
        A sequence that makes each event when it is asked for.

    Raises
    ------
    ValueError
        If a boson's chemical potential exceeds its mass in some cell, or if the totals of
        `conserve` are impossible or extremely unlikely.

    Warns
    -----
    `qstat.QstatWarning`
        If the viscous stress exceeds the pressure in some cells, if the hadrons lose over a fifth
        of the shear stress, or if the shear tensor is far from transverse and traceless. There is
        also a warning if a file's viscous columns are ignored, if its energy density is far from
        that of the gas, or if `first` is given without `rng`.

    See Also
    --------
    yields : The mean numbers of hadrons, without drawing any.
    spectra : The mean spectra of a blast wave.
    Events.write : Write the events to a file.

    Examples
    --------
    >>> source = BlastWave(T=0.155, radius=8.0, tau=10.0, rho=0.9, eta_max=0.5)
    >>> gas = HadronGas(["pi+", "K+", "p"])
    >>> events = generate(source, gas, 1000, rng=1)
    >>> len(events), events.particles.dtype.names[:9]
    (1000, ('pdg', 't', 'x', 'y', 'z', 'E', 'px', 'py', 'pz'))
    >>> bool((generate(source, gas, 1, rng=1, first=700)[0] == events[700]).all())
    True
    >>> final = generate(source, HadronGas(["phi(1020)"]), 100, rng=1, decays=True).particles
    >>> int((final["pdg"] == 310).sum()) == int((final["pdg"] == 130).sum()) > 0
    True
    >>> exact = generate(source, HadronGas.standard(), 10, rng=1, conserve={"Q": 3})
    >>> {int(event["charge"].sum()) for event in exact}
    {3}
    """
    cells = cells_of(source)
    options = checked_options(
        gas, decays=decays, widths=widths, stable=stable, weak=weak, viscosity=viscosity,
        shear=shear, bulk=bulk, conserve=conserve,
    )  # fmt: skip
    first = as_integer("first", first, 0, MAX_EVENTS)
    if (n is None) == (hadrons is None):
        raise TypeError(
            "give either n, the number of events, or hadrons" + ", not both" * (n is not None)
        )
    threads = as_threads(threads)
    if hadrons is not None:
        n = events_holding(hadrons, cells, gas, options, first, threads)
    numbers = event_numbers(first, n)
    events = Events(cells, gas, key_from(as_bit_generator(rng)), numbers, options, threads)
    warn(remarks_on(events))
    if first and rng is None:
        text = f"first={first} without a seed gives events that belong to no other part of the run"
        warn([ArgumentWarning(f"{text}: give every part the same seed as rng")])
    return events
