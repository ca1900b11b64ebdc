"""The species of an event."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache, partial
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from qstat import species
from qstat._support.arguments import as_choice, as_flag
from qstat._support.arrays import Floats, Scalar
from qstat._support.files import Paths
from qstat.events.gas.afterburners import AFTERBURNERS, Afterburner, is_known, with_least_masses
from qstat.events.gas.by_species import BySpecies, names_in
from qstat.events.gas.codes import FIRST_NUCLEUS, K0, K_LONG, K_SHORT, WIDEST_WEAK
from qstat.events.gas.decays.tables import DecayTables, decays_of
from qstat.events.gas.decays.weak import with_weak_decays
from qstat.events.gas.files import GasFormat, read_table
from qstat.events.gas.files.standard import standard_codes, standard_table
from qstat.events.gas.particle_table import ParticleTable, State
from qstat.events.gas.strangeness import strange_quarks_in
from qstat.events.gas.thermal.model import Model
from qstat.events.gas.thermal.state import GasState, checked_values, neutral_values
from qstat.species import Species
from qstat.warnings import IgnoredInputWarning, Remarks, warn

_NAMED_LIKE_QUARKS = {"d": "deuteron", "t": "triton"}
_Value = TypeVar("_Value")


class HadronGas:
    """An ideal gas of hadrons: the sequence of `qstat.species.Species` that a source emits.

    To compare with data, use `standard`. To match another code, such as an afterburner, use `read`
    on its particle table. This constructor makes a gas from a list of species. They have the masses
    of the installed ``particle`` package, and the widths and decays of the standard gas.

    Parameters
    ----------
    particles
        PDG names or codes; list antiparticles separately. The default is every hadron of u, d and
        s quarks that has a mass in the PDG tables, without nuclei. It counts each state once, so it
        has K0 and its antiparticle, and not K(S) and K(L).

    Examples
    --------
    >>> [hadron.pdg for hadron in HadronGas(["pi+", "K+", 2212])]
    [211, 321, 2212]
    """

    # A gas that is made from names, or loaded from an older pickle, has no table.
    _table: ParticleTable | None = None
    _medium: tuple[int, ...] = ()  # the codes of the whole gas, before any species was left out
    _known_to: tuple[str, ...] = ()  # afterburners that limit the species and their least masses
    _format: str | None = None  # the format of the file that the gas was read from
    _is_default = False  # whether it was made as HadronGas(), with no list of species
    _strange_quarks: tuple[tuple[int, float], ...] = ()  # by code, if the gas's file gives them

    def __init__(self, particles: Iterable[str | int] | None = None) -> None:
        if particles is None:
            particles, self._is_default = _light_and_strange(), True
        _require_list(particles)
        found: dict[int, Species] = {}
        for hadron in map(species.find, particles):
            if hadron.pdg in found:
                raise ValueError(f"{hadron.name} is listed twice, and would be counted twice")
            if not hadron.is_hadron:
                nucleus = _NAMED_LIKE_QUARKS.get(hadron.name)
                hint = f": did you mean {nucleus!r}?" if nucleus else ""
                raise ValueError(f"{hadron.name} is not a hadron or a nucleus{hint}")
            if hadron.degeneracy is None:
                raise ValueError(f"the spin of {hadron.name} is not known, so neither is its yield")
            found[hadron.pdg] = hadron
        if not found:
            raise ValueError("particles is empty: a gas needs at least one species")
        if found.keys() & {K0, -K0} and found.keys() & {K_SHORT, K_LONG}:
            raise ValueError("K(S)0 and K(L)0 are the same states as K0 and K~0: list one pair")
        self._species = tuple(found.values())

    @classmethod
    def standard(cls) -> HadronGas:
        """Return the gas of the established light and strange hadrons, with widths and decays.

        Its table comes with qstat, and is derived from the PDG's listings. Those are incomplete, so
        many branching ratios are filled in by rules. f0(500) and K0*(700) are not emitted, and
        occur only as decay products.

        Examples
        --------
        >>> gas = HadronGas.standard()
        >>> gas[2].name, gas[2].pdg, gas[2].mass
        ('pi-', -211, 0.13957039)
        """
        gas = cls.__new__(cls)
        vars(gas).update(vars(_standard()))
        return gas

    @classmethod
    def read(cls, path: Paths, format: GasFormat, *, decays: Paths | None = None) -> HadronGas:
        """Read a gas from another code's particle table, with its masses, widths and decays.

        Parameters
        ----------
        path
            The file that lists the particles, of up to 4 MiB. A list of files is read as one table,
            such as Thermal-FIST's ``list-hadrons.dat`` and ``list-nuclei.dat``.
        format
            ``"smash"`` for ``particles.txt``, ``"thermal-fist"`` for ``list.dat``, or ``"iss"``
            for the ``pdg-*.dat`` of iSS, MUSIC and iS3D.
        decays
            The file that lists the decays: SMASH's ``decaymodes.txt`` or Thermal-FIST's
            ``decays.dat``, or a list of such files. By default each file of `path` has the one
            beside it: ``list-charm.dat`` has ``decays-charm.dat``, or else ``decays.dat``.

        Raises
        ------
        ValueError
            If a file is malformed, or its decays form a cycle. The message gives the line.

        Warns
        -----
        `qstat.warnings.RepairedInputWarning`
            If invalid decay channels were dropped, branching ratios did not sum to 1, or closed
            channels move a final yield by over 0.1%. One warning covers the whole table.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pdg.dat")
        ...     _ = path.write_text("2212 p 0.938 0 2 1 0 0 0 2 1 1\\n2212 1 1.0 2212 0 0 0 0\\n")
        ...     gas = HadronGas.read(path, format="iss")
        >>> [(hadron.pdg, hadron.mass) for hadron in gas]
        [(2212, 0.938), (-2212, 0.938)]
        """
        gas, remarks = read_gas(path, format, decays, cls)
        warn(remarks)
        return gas

    def known_to(self, afterburner: Afterburner) -> HadronGas:
        """Return a gas of only those species that an afterburner knows.

        Viscous corrections then take their coefficients from the species that it knows too. With
        widths, no resonance gets a mass too low for the afterburner to decay it. SMASH is taken to
        know all of a gas that was read from a SMASH table.

        Parameters
        ----------
        afterburner
            ``"smash"`` for SMASH 3.3, or ``"urqmd"`` for UrQMD 3.4 with either of its file formats.

        Warns
        -----
        `qstat.warnings.IgnoredInputWarning`
            If the gas was made from a list of species, and the afterburner lacks some of them.

        Examples
        --------
        >>> known = HadronGas.standard().known_to("urqmd")
        >>> [name in {hadron.name for hadron in known} for name in ("phi(1020)", "eta(1295)")]
        [True, False]
        """
        is_listed = self._table is None and not self._is_default
        gas, remarks = known_part(self, afterburner, is_listed)
        warn(remarks)
        return gas

    def without(self, particles: Iterable[str | int]) -> HadronGas:
        """Return a gas that does not emit some species. They can still be decay products.

        Parameters
        ----------
        particles
            PDG codes, PDG names, or names in the gas's table. List antiparticles separately.

        Examples
        --------
        >>> HadronGas(["pi+", "rho(770)+", "p"]).without([213])
        HadronGas(['pi+', 'p'])
        """
        _require_list(particles)
        if self._table is not None:
            codes = set(map(self._table.code_of, particles))
        else:
            found = set(map(species.find, particles))
            if absent := sorted(h.name for h in found if h.pdg not in {own.pdg for own in self}):
                raise ValueError(f"the gas has no {', '.join(absent)} to leave out")
            codes = {hadron.pdg for hadron in found}
        gas = copy.copy(self)
        gas._species = tuple(hadron for hadron in self if hadron.pdg not in codes)
        if not gas._species:
            raise ValueError("particles lists the whole gas, but a gas needs at least one species")
        return gas

    @overload
    def at(
        self,
        T: Scalar,
        mu_B: Scalar = 0.0,
        mu_S: Scalar = 0.0,
        mu_Q: Scalar = 0.0,
        *,
        gamma_s: Scalar = 1.0,
        widths: bool = False,
    ) -> GasState[float]: ...
    @overload
    def at(
        self,
        T: ArrayLike,
        mu_B: ArrayLike = 0.0,
        mu_S: ArrayLike = 0.0,
        mu_Q: ArrayLike = 0.0,
        *,
        gamma_s: ArrayLike = 1.0,
        widths: bool = False,
    ) -> GasState[Floats]: ...
    def at(
        self,
        T: ArrayLike,
        mu_B: ArrayLike = 0.0,
        mu_S: ArrayLike = 0.0,
        mu_Q: ArrayLike = 0.0,
        *,
        gamma_s: ArrayLike = 1.0,
        widths: bool = False,
    ) -> GasState[float] | GasState[Floats]:
        """Return the gas's equation of state and its densities. The arguments broadcast.

        The results agree with `yields` of a box to 1e-6, and are smooth enough to be fitted.

        Parameters
        ----------
        T, mu_B, mu_S, mu_Q
            The temperature, and the baryon, strangeness and charge chemical potentials, in GeV.
            They may give up to a million points.
        gamma_s
            The strangeness saturation, as for `BlastWave`.
        widths
            If True, broad resonances have Breit-Wigner masses. T must then be at least 0.01 GeV.

        Raises
        ------
        ValueError
            If a boson's chemical potential exceeds its mass.

        Examples
        --------
        >>> state = HadronGas.standard().at([0.14, 0.155])
        >>> state.energy_density.round(3)
        array([0.144, 0.314])
        """
        model = _model_of(self, as_flag("widths", widths))
        values, shape = checked_values(model, T=T, mu_B=mu_B, mu_S=mu_S, mu_Q=mu_Q, gamma_s=gamma_s)
        return GasState(model, values, shape, self.at)

    @overload
    def neutral(
        self,
        T: Scalar,
        mu_B: Scalar = 0.0,
        Q_over_B: Scalar = 0.4,
        *,
        gamma_s: Scalar = 1.0,
        widths: bool = False,
    ) -> GasState[float]: ...
    @overload
    def neutral(
        self,
        T: ArrayLike,
        mu_B: ArrayLike = 0.0,
        Q_over_B: ArrayLike = 0.4,
        *,
        gamma_s: ArrayLike = 1.0,
        widths: bool = False,
    ) -> GasState[Floats]: ...
    def neutral(
        self,
        T: ArrayLike,
        mu_B: ArrayLike = 0.0,
        Q_over_B: ArrayLike = 0.4,
        *,
        gamma_s: ArrayLike = 1.0,
        widths: bool = False,
    ) -> GasState[float] | GasState[Floats]:
        """Return the state of `at`, with the mu_S and mu_Q that give n_S = 0 and a given n_Q/n_B.

        Parameters
        ----------
        T, mu_B, gamma_s, widths
            As for `at`.
        Q_over_B
            The ratio of net charge to net baryon number, from 0 to 1. Gold and lead have about 0.4.

        Raises
        ------
        ValueError
            If there are no such potentials, as when a boson would have to condense.

        Examples
        --------
        >>> state = HadronGas.standard().neutral(T=0.144, mu_B=0.4)
        >>> round(state.mu_S, 3), round(state.n_Q / state.n_B, 6)
        (0.093, 0.4)
        """
        models = models_of(self, as_flag("widths", widths))
        values, shape = checked_values(
            models[-1], T=T, mu_B=mu_B, Q_over_B=Q_over_B, gamma_s=gamma_s
        )
        return GasState(models[-1], neutral_values(models, values), shape, self.at)

    @classmethod
    def _emitting(cls, codes: Iterable[int], table: ParticleTable) -> HadronGas:
        gas = cls.__new__(cls)
        gas._species = tuple(table[code].as_species() for code in codes)
        gas._table, gas._medium = table, tuple(hadron.pdg for hadron in gas)
        return gas

    def __len__(self) -> int:
        return len(self._species)

    def __iter__(self) -> Iterator[Species]:
        return iter(self._species)

    def __getitem__(self, index: int) -> Species:
        return self._species[index]

    def __repr__(self) -> str:
        if len(self) > 8 or self._table is not None:
            return f"<HadronGas of {len(self)} species>"
        return f"HadronGas({[hadron.name for hadron in self]})"


def read_gas(
    path: Paths, format: str, decays: Paths | None = None, cls: type[HadronGas] = HadronGas
) -> tuple[HadronGas, Remarks]:
    """Do the work of `HadronGas.read`, but return the remarks instead of warning."""
    table, emitted, strange_quarks, remarks = read_table(path, format, decays)
    gas = cls._emitting(emitted, table)
    gas._format, gas._strange_quarks = format.lower(), tuple(strange_quarks.items())
    return gas, remarks


def known_part(gas: HadronGas, afterburner: str, is_listed: bool) -> tuple[HadronGas, Remarks]:
    """Do the work of `HadronGas.known_to`. `is_listed` says that the user named each species."""
    name = as_choice("afterburner", afterburner, tuple(AFTERBURNERS))
    part = copy.copy(gas)
    if name != gas._format:
        part._known_to = tuple(sorted({*gas._known_to, name}))
        part._species = tuple(h for h in gas if is_known(h, part._known_to))
    if not part._species:
        raise ValueError(f"{name} knows no species of {gas!r}")
    if not is_listed or len(part) == len(gas):
        return part, []
    dropped = ", ".join(hadron.name for hadron in gas if hadron not in part._species)
    return part, [IgnoredInputWarning(f"{name} does not know {dropped}, so the gas leaves it out")]


def table_of(gas: HadronGas) -> ParticleTable:
    """Return the particle table that holds a gas's species, masses, widths and decays.

    For a gas made from names this is the standard table, with the gas's own pole masses. A species
    that the standard table lacks is stable if it is a nucleus or decays weakly. Any other raises a
    ValueError, since its decays are not known.
    """
    return _table_for(gas._species, gas._table, gas._known_to)


def _table_for(
    hadrons: tuple[Species, ...], own: ParticleTable | None, known_to: tuple[str, ...]
) -> ParticleTable:
    table = own if own is not None else _standard_table_with(hadrons)
    return with_least_masses(table, known_to) if known_to else table


def decay_table_of(gas: HadronGas, weak: tuple[int, ...]) -> ParticleTable:
    return with_weak_decays(table_of(gas), weak)


def decays_for(gas: HadronGas, stable: tuple[int, ...], weak: tuple[int, ...] = ()) -> DecayTables:
    return decays_of(decay_table_of(gas, weak), tuple(hadron.pdg for hadron in gas), stable)


def strange_quarks_of(gas: HadronGas, hadrons: Iterable[Species]) -> Floats:
    """Return |S| for some hadrons of a gas's table, or NaN where the gas has lost that figure."""
    if gas._format != "thermal-fist":
        return np.array(list(map(strange_quarks_in, hadrons)))
    listed = dict(gas._strange_quarks)
    return np.array([listed.get(hadron.pdg, np.nan) for hadron in hadrons])


def models_of(gas: HadronGas, widths: bool) -> list[Model]:
    """Return a gas's thermal model, after any quicker one that can give a first solution."""
    return [_model_of(gas, False), _model_of(gas, True)] if widths else [_model_of(gas, False)]


@lru_cache(maxsize=8)
def _model_of(gas: HadronGas, widths: bool) -> Model:
    """Return a gas's thermal model. This cache goes by identity, which is the quickest to check."""
    quarks = strange_quarks_of(gas, gas).tobytes()
    return _model(gas._species, gas._table, gas._known_to, quarks, widths)


@lru_cache(maxsize=8)
def _model(
    hadrons: tuple[Species, ...],
    own: ParticleTable | None,
    known_to: tuple[str, ...],
    strange_quarks: bytes,
    widths: bool,
) -> Model:
    table = cache(partial(_table_for, hadrons, own, known_to))
    return Model(hadrons, np.frombuffer(strange_quarks), table, widths)


def keyed_by_species(values: Mapping[int, _Value], gas: HadronGas) -> BySpecies[_Value]:
    """Return values by PDG code in a dictionary that knows the names of the gas's table too."""
    return BySpecies(values, names_in(medium_of(gas)[0], values))


def medium_of(gas: HadronGas) -> tuple[ParticleTable, tuple[int, ...]]:
    """Return the table and the codes of the whole gas from which `gas` may be a selection."""
    whole, names = _standard() if gas._table is None else gas, gas._known_to
    assert whole._table is not None
    if not names:
        return whole._table, whole._medium
    table = with_least_masses(whole._table, names)
    return table, tuple(code for code in whole._medium if is_known(table[code], names))


@lru_cache(maxsize=4)
def whole_gas(gas: HadronGas) -> HadronGas:
    """Return the gas of `medium_of`."""
    table, codes = medium_of(gas)
    return HadronGas._emitting(codes, table)


def format_of(gas: HadronGas) -> str | None:
    """Return the format of the file that the gas was read from, if any."""
    return gas._format


def cache_key_of(gas: HadronGas) -> object:
    """Return a cache key. Gases with equal keys give the same events."""
    return gas._species, gas._table, gas._medium, gas._known_to, gas._strange_quarks


@cache
def _standard() -> HadronGas:
    return HadronGas._emitting(standard_codes(), standard_table())


@lru_cache(maxsize=16)
def _standard_table_with(hadrons: tuple[Species, ...]) -> ParticleTable:
    states = {state.pdg: state for state in standard_table()}
    for hadron in hadrons:
        if hadron.pdg not in states:
            states[hadron.pdg] = _final_state(hadron)
        for code in states.keys() & {hadron.pdg, -hadron.pdg}:
            states[code] = states[code]._replace(
                mass=hadron.mass, degeneracy=hadron.degeneracy or 0
            )
    return ParticleTable(states.values())


def _final_state(hadron: Species) -> State:
    width = species.entries()[hadron.pdg].width  # in MeV
    if abs(hadron.pdg) < FIRST_NUCLEUS and (width is None or width / 1000 >= WIDEST_WEAK):
        raise ValueError(
            f"the standard table has no decays for {hadron.name}: leave it out of the gas, "
            "or use HadronGas.read with a table that has it"
        )
    return State(
        hadron.pdg, hadron.name, hadron.mass, 0.0, hadron.degeneracy or 0, hadron.statistics,
        round(hadron.baryon_number), hadron.strangeness, round(hadron.charge),
    )  # fmt: skip


def _require_list(particles: object) -> None:
    if isinstance(particles, str) or not isinstance(particles, Iterable):
        raise TypeError(f"particles={particles!r} must be a list, such as [{particles!r}]")


@cache
def _light_and_strange() -> list[int]:
    return sorted(
        (
            code
            for code, entry in species.entries().items()
            if abs(code) < FIRST_NUCLEUS
            and code not in (K_SHORT, K_LONG)
            and entry.mass is not None
            and entry.pdgid.is_hadron
            and not (entry.pdgid.has_charm or entry.pdgid.has_bottom)
        ),
        key=lambda code: (abs(code), -code),
    )
