"""The standard gas, and the tables of gases that are made from names."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from table_oracle import assert_sound, channels, density, final_densities, least_mass

from qstat.events import BlastWave, HadronGas, generate
from qstat.events.gas import table_of
from qstat.events.gas.files import standard
from qstat.events.gas.isospin import charge_shares
from qstat.events.gas.particle_table import ParticleTable

ROOT = Path(__file__).parents[2]
GAS = HadronGas.standard()
TABLE = table_of(GAS)
THERMAL_FIST_2025 = [123.399, 23.0922, 7.94353, 4.35493, 0.664974, 0.106125]


class TestStandardTable:
    def test_is_sound_and_every_channel_is_open(self):
        assert_sound(GAS)
        for state in TABLE:
            assert all(least_mass(TABLE, c) < state.mass - 1e-3 for c in state.channels), state.name

    def test_final_densities_are_near_thermal_fists(self):
        assert final_densities(GAS) == pytest.approx(THERMAL_FIST_2025, rel=0.02)

    def test_widths_add_about_what_they_do_in_thermal_fist(self):
        gain = final_densities(GAS, [211, 2212], widths=True) / final_densities(GAS, [211, 2212])
        assert gain == pytest.approx([1.078, 1.099], abs=0.015)

    def test_its_figures_stay(self):
        """Seeds and campaigns rest on them. A newer edition is a further table, not a change."""
        assert TABLE.checksum == "e08a9db2311d4eb6eba1cfba2f23b331"

    def test_final_states(self):
        final = {abs(state.pdg) for state in TABLE if state.is_hadron and not state.channels}
        assert final == {111, 211, 321, 311, 2212, 2112, 3122, 3222, 3112, 3322, 3312, 3334}

    def test_the_broad_scalars_are_daughters_only(self):
        silent = {abs(s.pdg) for s in TABLE if s.is_hadron} - {hadron.pdg for hadron in GAS}
        assert silent == {9000221, 9000311, 9000321}

    def test_charge_conjugation(self):
        def conjugate(code):
            return -code if -code in TABLE else code

        for state in TABLE:
            mirrored = {
                tuple(sorted(map(conjugate, daughters))): ratio
                for daughters, ratio in channels(TABLE, state.pdg).items()
            }
            assert channels(TABLE, conjugate(state.pdg)) == pytest.approx(mirrored, abs=1e-9)

    def test_isospin_symmetry(self):
        """Swapping u and d quarks maps the strong channels of a multiplet onto each other."""
        multiplets = {}
        for state in sorted(TABLE, key=lambda state: state.charge):
            stem = "N" if abs(state.pdg) in (2112, 2212) else state.name.rstrip("+-0~")
            multiplets.setdefault((stem, state.baryon_number, state.strangeness), []).append(
                state.pdg
            )
        swap = {a: b for m in multiplets.values() for a, b in zip(m, m[::-1], strict=True)}

        def strong(code):
            found = {key: r for key, r in channels(TABLE, code).items() if 22 not in key}
            return {key: ratio / sum(found.values()) for key, ratio in found.items()}

        for code in swap.keys() - {333}:  # the phi's kaons differ in phase space, as measured
            swapped = {tuple(sorted(map(swap.get, key))): r for key, r in strong(code).items()}
            assert strong(swap[code]) == pytest.approx(swapped, abs=1e-8), TABLE[code].name

    @pytest.mark.parametrize(
        ("parent", "daughters", "ratio"),
        [
            (221, (22, 22), 0.401),
            (221, (111, 111, 111), 0.326),
            (223, (-211, 111, 211), 0.9),
            (333, (-321, 321), 0.501),
            (333, (-311, 311), 0.336),
            (323, (211, 311), 2 / 3),
            (2214, (111, 2212), 0.994 * 2 / 3),
            (3212, (22, 3122), 1),
            (9000211, (-311, 321), 0.147),
            (9010221, (-211, 211), 0.5),
            (20113, (111, 9000221), 0.227),
        ],
    )
    def test_known_ratios(self, parent, daughters, ratio):
        assert channels(TABLE, parent)[daughters] == pytest.approx(ratio, abs=2e-3)

    def test_known_masses_and_widths(self):
        assert (TABLE[211].mass, TABLE[-2212].mass) == pytest.approx((0.13957, 0.938272), abs=1e-6)
        assert [TABLE[code].width for code in (221, 3212, 213, 2224)] == pytest.approx(
            [1.31e-6, 8.9e-6, 0.1491, 0.117], rel=0.01
        )

    def test_thresholds(self):
        pions = TABLE[211].mass + TABLE[111].mass
        assert TABLE.lowest_mass(213) == TABLE.threshold(213) == pytest.approx(pions)
        assert TABLE.mass_range(213) == pytest.approx((0.77511 - 0.2982, 0.77511 + 0.2982))
        # N gamma lies lower, but does not count; and the phi is narrow.
        assert TABLE.threshold(2214) == pytest.approx(TABLE[2212].mass + TABLE[111].mass)
        assert TABLE.lowest_mass(333) == TABLE[333].mass
        assert TABLE.mass_range(333) == (TABLE[333].mass,) * 2

    def test_does_not_need_particle(self, python):
        code = "import sys, qstat.events as e; e.HadronGas.standard().without(['pi0']); "
        assert python(code + "print({'particle', 'pdg'} & set(sys.modules))") == "set()"

    def test_the_file_is_what_the_script_derives(self, monkeypatch):
        pytest.importorskip("pdg")
        monkeypatch.syspath_prepend(ROOT)
        from scripts.hadron_table import derive
        from scripts.hadron_table.listings import Listings

        text, listings = (ROOT / "tables" / "hadrons.txt").read_text("utf-8"), Listings()
        if f"Edition {listings.edition}, data of {listings.release}" not in text:
            pytest.skip("another edition of pdg is installed")
        assert derive(listings) == text

    @pytest.mark.parametrize(
        ("text", "value"),
        [
            ("(55 -- 75) E-2", "0.65"), ("(58-84)E-2", "0.71"), ("0.05 to 0.10 to 0.25", "0.1"),
            ("186.6+2.8-2.2", "186.6"), ("74+-7E-21", "74e-21"), ("(~100)E-2", "1"),
            ("<2 E-2", None), (">40E-2", None), ("seen", None),
        ],
    )  # fmt: skip
    def test_the_scripts_reading_of_figures(self, text, value, monkeypatch):
        monkeypatch.syspath_prepend(ROOT)
        from scripts.hadron_table.listings import figure

        assert figure(text) == (value and Decimal(value))

    @pytest.mark.parametrize(
        "harm", [lambda t: t[:40_000], lambda t: t.replace("hadrons 1", "hadrons 2")]
    )
    def test_a_cut_or_newer_file_is_refused(self, harm):
        with pytest.raises(ValueError, match="qstat-hadrons 1"):
            standard.parse(harm((ROOT / "tables" / "hadrons.txt").read_text("utf-8")))

    def test_events_have_its_yields(self):
        source = BlastWave(T=0.155, radius=5, tau=8, rho=0, eta_max=0.5)
        codes = generate(source, GAS, 200, rng=1).particles["pdg"]
        mean = 200 * np.pi * 25 * 8 * 1e-3 * sum(density(h, h.mass) for h in GAS)
        assert abs(codes.size - mean) < 4 * mean**0.5
        assert 9000221 not in codes
        assert 9902214 in codes


class TestValue:
    def test_pickles_are_equal(self):
        copy = pickle.loads(pickle.dumps(GAS.without([113])))
        assert list(copy) == [hadron for hadron in GAS if hadron.pdg != 113]
        assert table_of(copy) is not TABLE
        assert table_of(copy) == TABLE
        assert (hash(table_of(copy)), table_of(copy).checksum) == (hash(TABLE), TABLE.checksum)

    def test_a_newer_pickle_is_refused(self):
        restore, (version, rows) = TABLE.__reduce__()
        with pytest.raises(ValueError, match="newer qstat"):
            restore(version + 1, rows)

    def test_the_order_of_states_does_not_matter(self):
        assert ParticleTable(list(TABLE)[::-1]) == TABLE

    @pytest.mark.parametrize("field", ["mass", "width", "degeneracy", "cutoff", "channels"])
    def test_every_figure_counts(self, field):
        omega = TABLE[223]
        value = omega.channels[:1] if field == "channels" else getattr(omega, field) * 2
        other = ParticleTable([*TABLE, omega._replace(**{field: value})])
        assert other != TABLE
        assert other.checksum != TABLE.checksum

    def test_a_gas_of_names_pickles_as_it_always_has(self):
        gas = HadronGas(["rho(770)0", "p"])
        assert vars(pickle.loads(pickle.dumps(gas))) == {"_species": tuple(gas)}


class TestGasOfNames:
    def test_the_default_gas_decays_with_its_own_masses(self):
        gas = HadronGas()
        assert_sound(gas)
        assert channels(table_of(gas), 223) == channels(TABLE, 223)
        # The broad scalars, which it emits, add 7% and 10%.
        gain = final_densities(gas, [211, 321]) / final_densities(GAS, [211, 321])
        assert gain == pytest.approx([1.07, 1.10], abs=0.015)

    @pytest.mark.parametrize(("name", "meant"), [("d", "deuteron"), ("t", "triton")])
    def test_a_quarks_name_suggests_the_nucleus(self, name, meant):
        with pytest.raises(ValueError, match=f"not a hadron or a nucleus: did you mean '{meant}'"):
            HadronGas([name])

    def test_antiparticles_share_a_mass(self):
        table = table_of(gas := HadronGas(["a(0)(980)+"]))
        assert table[9000211].mass == table[-9000211].mass == gas[0].mass != TABLE[9000211].mass

    def test_nuclei_and_weakly_decaying_species_are_final(self):
        gas = HadronGas(
            ["deuteron", -1000020030, "K(S)0", "K(L)0", "D0", "Lambda(c)+", "phi(1020)"]
        )
        assert_sound(gas)
        assert [bool(table_of(gas)[hadron.pdg].channels) for hadron in gas] == [False] * 6 + [True]

    @pytest.mark.parametrize("code", [443, 413, 423])
    def test_other_species_have_no_decays(self, code):
        with pytest.raises(ValueError, match="the standard table has no decays for"):
            table_of(HadronGas([211, code]))


class TestWithout:
    def test_species_stay_as_daughters(self):
        gas = GAS.without(["rho(770)0", np.int64(213), "-213", "proton", "f(0)(500)"])
        assert {h.pdg for h in GAS} - {h.pdg for h in gas} == {113, 213, -213, 2212}
        assert table_of(gas) == TABLE
        assert len(HadronGas.standard()) == len(gas) + 4
        rho = density(TABLE[113], TABLE[113].mass)
        assert final_densities(gas, [113]) == pytest.approx(final_densities(GAS, [113]) - rho)

    def test_a_gas_of_names(self):
        assert [h.pdg for h in HadronGas([211, 321, 2212]).without(["K+"])] == [211, 2212]

    @pytest.mark.parametrize(
        ("gas", "particles", "error", "message"),
        [
            (GAS, "pi+", TypeError, "must be a list"),
            (GAS, [2.5], TypeError, "a name or a PDG code"),
            (GAS, ["rho0"], ValueError, "did you mean"),
            (GAS, [443], ValueError, "not in the gas's particle table"),
            (GAS, [h.pdg for h in GAS], ValueError, "at least one species"),
            (HadronGas([211]), ["K+"], ValueError, "the gas has no K+"),
        ],
    )
    def test_bad_arguments(self, gas, particles, error, message):
        with pytest.raises(error, match=message):
            gas.without(particles)


def isospin_projector(sizes, size):
    """The diagonal of the projector on one isospin, from the eigenvectors of I squared."""
    raising, third = 0, 0
    for i, n in enumerate(sizes):
        m = np.arange(n) - (n - 1) / 2
        before, after = np.eye(int(np.prod(sizes[:i]))), np.eye(int(np.prod(sizes[i + 1 :])))
        step = np.diag(np.sqrt((n * n - 1) / 4 - m[:-1] * (m[:-1] + 1)), -1)
        raising = raising + np.kron(np.kron(before, step), after)
        third = third + np.kron(np.kron(before, np.diag(m)), after)
    values, vectors = np.linalg.eigh(raising.T @ raising + third @ third + third)
    wanted = vectors[:, np.isclose(values, (size * size - 1) / 4)]
    return (wanted**2).sum(axis=1).reshape(sizes), np.diag(third).reshape(sizes)


@settings(max_examples=150)
@given(st.lists(st.integers(1, 4), min_size=2, max_size=3), st.integers(1, 4), st.integers(0, 3))
def test_charge_shares(sizes, size, member):
    member %= size
    multiplets = [range(10 * i, 10 * i + n) for i, n in enumerate(sizes)]
    shares = charge_shares(range(size), member, multiplets)
    diagonal, third = isospin_projector(sizes, size)
    expected = diagonal * (third == member - (size - 1) / 2)
    found = np.zeros(sizes)
    for codes, share in shares.items():
        found[tuple(code % 10 for code in codes)] = share
    assert found == pytest.approx(expected / max(expected.sum(), 1e-3), abs=1e-9)
    assert sum(shares.values()) in (Fraction(0), Fraction(1))
