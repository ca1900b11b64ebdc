"""The hand-over to UrQMD and SMASH. The readers here follow those programs' own."""

import pickle
from collections import Counter

import numpy as np
import pytest
from digests import digest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_gases import TABLE, box
from numpy.testing import assert_allclose, assert_array_equal
from outside_files import TABLES, needs_outside_files
from viscous_oracle import Medium, rows_of

from qstat.events import BlastWave, Collision, HadronGas, Surface, generate, yields

GAS = HadronGas.standard()
WAVE = BlastWave(0.155, radius=4, tau=6, rho=0.9, eta_max=1)
SPARSE = BlastWave(0.155, radius=0.5, tau=1, rho=0.9, eta_max=1)
READERS = {"urqmd": "urqmd", "oscar1997": "urqmd", "smash": "smash"}
formats = pytest.mark.parametrize("format", READERS)
PLACE, MOMENTUM = ["t", "x", "y", "z"], ["E", "px", "py", "pz"]


def read_duke(path):
    lines, events = iter(path.read_text().splitlines()), []
    for line in lines:
        mark, count = line.split(" ")
        assert mark == "#"
        events.append(np.array([next(lines).split() for _ in range(int(count))], float))
    return events


def fortran_real(field):
    assert "." in field, "Fortran would put a point 16 digits from the end"
    return float(field)


def read_oscar1997(path):
    """Rows as in Duke's format, and then the mass, by the numbers of their events."""
    lines, events = iter(path.read_text().splitlines()[3:]), {}
    for line in lines:
        assert len(line) == 42
        rows = events[int(line[:10])] = []
        for index in range(int(line[12:22])):
            row = next(lines)
            assert (int(row[:10]), len(row)) == (index + 1, 256)
            px, py, pz, E, m, x, y, z, t = (
                fortran_real(row[i : i + 24]) for i in range(24, 256, 26)
            )
            rows.append([int(row[12:22]), t, x, y, z, E, px, py, pz, m])
    return {number: np.array(rows) for number, rows in events.items()}


def columns(hadrons, names):
    return np.column_stack([hadrons[name] for name in names])


def codes_of(gas):
    return {hadron.pdg for hadron in gas}


class TestKnownTo:
    @pytest.mark.parametrize(
        ("name", "kept", "dropped", "share"),
        [
            ("urqmd", [211, -311, 9010221, -32224, 10313, 3334], [20333, 10211, 203312], 0.042),
            ("smash", [211, -311, 9010221, 20333, -203312, 3334], [32224], 0.018),
        ],
    )
    def test_the_standard_gas(self, name, kept, dropped, share):
        gas = GAS.known_to(name.upper())
        assert set(kept) <= codes_of(gas)
        assert set(dropped) <= codes_of(GAS) - codes_of(gas)
        lost = 1 - Medium(rows_of(gas), 0.15).e / Medium(rows_of(GAS), 0.15).e
        assert lost == pytest.approx(share, abs=5e-4)

    def test_the_lists_never_change(self):
        """Seeds depend on them."""
        source = Surface([[5, 0, 0, 0]], [[90, 0, 0, 0]], T=0.15625, mu_B=0.25, bulk=-0.00390625)
        gases, options = (
            map(GAS.known_to, ("urqmd", "smash")),
            {"widths": True, "viscosity": "grad"},
        )
        runs = [generate(source, gas, 99, rng=1, **options).particles for gas in gases]
        assert digest(*runs) == "1257aa336e9c4bcb58330c120d77e842"

    def test_any_gas(self):
        named = HadronGas(["K(S)0", "deuteron", "p~", "D0"])
        with pytest.warns(UserWarning, match="urqmd does not know K.S.0, D2, D0"):
            assert codes_of(named.known_to("urqmd")) == {-2212}
        with pytest.warns(UserWarning, match="smash does not know K.S.0, D2,"):
            assert codes_of(named.known_to("smash")) == {-2212, 421}
        both = GAS.without([211]).known_to("smash").known_to("urqmd")
        assert codes_of(both) == codes_of(GAS.known_to("urqmd")) & codes_of(
            GAS.known_to("smash")
        ) - {211}
        assert list(pickle.loads(pickle.dumps(both))) == list(both)

    def test_bad_arguments(self):
        with pytest.raises(ValueError, match="afterburner='jam' must be one of 'urqmd', 'smash'"):
            GAS.known_to("jam")
        with pytest.raises(ValueError, match="urqmd knows no species"):
            HadronGas(["deuteron"]).known_to("urqmd")

    @pytest.mark.parametrize("gas", [GAS, HadronGas(["pi+"])], ids=["table", "names"])
    def test_what_is_left_is_the_medium(self, gas):
        source, known = box(1, bulk=-0.01), gas.known_to("urqmd")
        medium = Medium(rows_of(GAS.known_to("urqmd")), 0.155)
        factor = yields(source, known, viscosity="ptb")[211] / yields(source, known)[211]
        assert factor == pytest.approx(medium.scales(-0.01)[1], rel=1e-4)
        assert factor != pytest.approx(Medium(rows_of(GAS), 0.155).scales(-0.01)[1], rel=5e-4)

    @pytest.mark.parametrize("name", ["urqmd", "smash"])
    def test_no_resonance_is_too_light_to_decay_there(self, name):
        source, deltas = box(1e7), HadronGas([2214, 2114])
        assert generate(source, deltas, 1, rng=1, widths=True)[0]["mass"].min() < 1.0755
        lightest = generate(source, deltas.known_to(name), 1, rng=1, widths=True)[0]["mass"].min()
        assert 1.076 <= lightest < 1.0761

    @needs_outside_files
    def test_the_list_for_smash_is_that_of_its_table(self):
        with pytest.warns(UserWarning, match="scaled ratios"):
            own = HadronGas.read(TABLES / "smash" / "particles.txt", "smash")
        assert list(own.known_to("smash")) == list(own)
        assert codes_of(GAS.known_to("smash")) == codes_of(GAS) & codes_of(own)

    @needs_outside_files
    @pytest.mark.filterwarnings("ignore::UserWarning")
    def test_oscar1997_has_the_codes_of_the_table_that_iss_uses(self, tmp_path):
        own = HadronGas.read(TABLES / "iss" / "pdg-urqmd_v3.3+.dat", "iss")
        source = Surface([[1, 0, 0, 0]], [[1e4, 0, 0, 0]], T=0.2)
        generate(source, GAS.known_to("urqmd"), 3, rng=1).write(tmp_path / "e.oscar1997")
        rows = np.concatenate(list(read_oscar1997(tmp_path / "e.oscar1997").values()))
        masses = {hadron.pdg: hadron.mass for hadron in own}
        assert len(set(rows[:, 0])) == len(GAS.known_to("urqmd"))
        assert_allclose([masses[code] for code in rows[:, 0]], rows[:, -1], rtol=0.09)


class TestFiles:
    def test_dukes_format_has_every_bit_and_no_empty_event(self, tmp_path):
        events = generate(SPARSE, GAS.known_to("urqmd"), 300, rng=1, widths=True)
        events.write(tmp_path / "particles_in.dat", format="urqmd")
        filled = [event for event in events if len(event)]
        assert 50 < len(filled) < 250
        for rows, event in zip(read_duke(tmp_path / "particles_in.dat"), filled, strict=True):
            assert_array_equal(rows, columns(event, ["pdg", *PLACE, *MOMENTUM]))

    def test_oscar1997_has_every_bit_and_no_empty_event(self, tmp_path):
        events = generate(SPARSE, HadronGas(["pi+", "p~"]), 300, rng=1, first=50)
        lead = Collision(("Pb", "p"), 5020, impact_parameter=3.25)
        events.write(tmp_path / "OSCAR.DAT", format="OSCAR1997", collision=lead)
        found = read_oscar1997(tmp_path / "OSCAR.DAT")
        assert list(found) == [i + 1 for i, event in enumerate(events) if len(event)]
        for number, rows in found.items():
            assert_array_equal(
                rows, columns(events[number - 1], ["pdg", *PLACE, *MOMENTUM, "mass"])
            )
        lines = (tmp_path / "OSCAR.DAT").read_text().splitlines()
        assert lines[:2] == ["OSC1997A", "final_id_p_x"]
        assert lines[2][20:] == "(208,    82)+(  1,     1)  eqsp  2.5100E+03         1"
        assert lines[3][24:] == "   3.250     0.000"

    @settings(max_examples=100)
    @given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=4, max_size=4))
    def test_any_double_fits_its_columns(self, tmp_path_factory, values):
        events = generate(box(100), HadronGas(["pi+"]), 1, rng=1)
        for name, value in zip(PLACE, values, strict=True):
            events.particles[name] = value
        events.write(path := tmp_path_factory.getbasetemp() / "any.oscar1997")
        assert read_oscar1997(path)[1][0, 1:5].tobytes() == np.array(values).tobytes()

    def test_each_format_names_a_state_as_its_reader_does(self, tmp_path):
        """f0(980) and f0(1370), from today's codes and from a table that has the old ones."""
        table = tmp_path / "pdg.dat"
        table.write_text(TABLE + "".join(
            f"{code} f0{code} {mass} 0.1 1 0 0 0 0 1 0 1\n{code} 2 1.0 211 -211 0 0 0\n"
            for code, mass in [(10221, 0.99), (20221, 1.37)]
        ))  # fmt: skip
        old = HadronGas.read(table, "iss").without([211, -211, 113])
        for gas in old, GAS.without(codes_of(GAS) - {9010221, 10221}):
            events = generate(box(1e5), gas, 1, rng=1)
            is_light = events[0]["mass"] < 1.1
            events.write(tmp_path / "e.urqmd")
            events.write(tmp_path / "e.oscar1997")
            assert 0 < is_light.mean() < 1
            assert_array_equal(
                read_duke(tmp_path / "e.urqmd")[0][:, 0], np.where(is_light, 9010221, 10221)
            )
            rows = read_oscar1997(tmp_path / "e.oscar1997")[1]
            assert_array_equal(rows[:, 0], np.where(is_light, 10221, 20221))

    def test_smash_gets_oscar2013_with_the_empty_events(self, tmp_path):
        events = generate(SPARSE, GAS.known_to("smash"), 100, rng=1, widths=True)
        events.write(tmp_path / "a", format="smash")
        events.write(tmp_path / "b", format="oscar")
        assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
        assert (tmp_path / "a").read_text().count(" end ") == 100

    def test_a_changed_smash_table_is_known_to_that_smash(self, tmp_path):
        (tmp_path / "particles.txt").write_text(
            "π 0.138 0 - 111 211\nd 1.8756 0 + 1000010020\n", "utf-8"
        )
        (tmp_path / "decaymodes.txt").write_text("π\n", "utf-8")
        gas = HadronGas.read(tmp_path / "particles.txt", "SMASH").known_to("smash")
        generate(WAVE, gas, 2000, rng=1).write(tmp_path / "events", format="smash")
        assert " 1000010020 " in (tmp_path / "events").read_text()

    @formats
    def test_threads_change_no_byte(self, format, tmp_path):
        for threads in 1, 3:
            events = generate(WAVE, GAS.known_to(READERS[format]), 200, rng=1, threads=threads)
            events.write(tmp_path / str(threads), format=format)
        assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()


class TestRefusals:
    @pytest.fixture
    def refuses(self, tmp_path):
        def check(events, format, message):
            with pytest.raises(ValueError, match=message):
                events.write(tmp_path / "events", format=format)
            assert not list(tmp_path.iterdir())

        return check

    @formats
    def test_unknown_species_even_if_none_was_drawn(self, refuses, format):
        cure = rf'does not know .* gas\.known_to\("{READERS[format]}"\)'
        refuses(generate(SPARSE, GAS, 1, rng=1), format, cure)
        refuses(generate(WAVE, HadronGas(["K(S)0"]), 1, rng=1), format, cure)

    @formats
    def test_decays(self, refuses, format):
        events = generate(WAVE, GAS.known_to(READERS[format]), 1, rng=1, decays=True)
        refuses(events, format, "leave out decays=True")

    @formats
    def test_widths_that_reach_too_low(self, refuses, format):
        events = generate(WAVE, HadronGas([2214]), 1, rng=1, widths=True)
        refuses(events, format, r"lowest masses that widths give Delta\(1232\)\+: .*known_to")

    @formats
    @pytest.mark.parametrize(
        ("field", "value"),
        [("pdg", 310), ("pdg", 0), ("mass", 0.2), ("mass", np.inf), ("px", -np.inf)]
        + [(name, np.nan) for name in ("t", "x", "y", "z", "E", "px", "py", "pz", "mass")],
    )
    def test_changed_hadrons(self, refuses, format, field, value):
        events = generate(WAVE, HadronGas([113]), 20, rng=1)
        events.particles[field][-1] = value
        refuses(events, format, "event 19 has a hadron .* was `particles` changed")

    @pytest.mark.parametrize("format", ["urqmd", "oscar1997"])
    def test_too_large_an_event_for_urqmd(self, refuses, format, tmp_path_factory):
        for code, limit in (211, 100_000), (113, 30_000):
            gas = HadronGas([code])
            density = yields(box(1), gas)[code]
            refuses(generate(box(1.03 * limit / density), gas, 1, rng=1), format, "narrow the")
            events = generate(box(0.97 * limit / density), gas, 1, rng=1)
            events.write(tmp_path_factory.mktemp("fits") / "events", format=format)
        refuses(generate(box(1e-3), gas, 100_001, rng=1), format, "only 100000 events")

    def test_three_hadrons_in_one_place_for_smash(self, refuses, tmp_path_factory):
        refuses(generate(box(300), HadronGas([211]), 1, rng=1), "smash", "cell_size")
        events = generate(WAVE, HadronGas([211]), 2, rng=1)
        hadrons, path = events.particles, tmp_path_factory.mktemp("fits") / "events"
        for name in PLACE:  # two in each event, and a third that SMASH tells apart
            hadrons[name][[0, 1, -1, -2, -3]] = 1.0
        hadrons["x"][-3] += 6e-7
        events.write(path, format="smash")
        hadrons["x"][-3] -= 2e-7
        refuses(events, "smash", "3 hadrons of event 1 start at one four-position")


class TestHadrons:
    @pytest.mark.parametrize(
        "switches",
        [{}, {"decays": True, "widths": True}, {"viscosity": "grad"}, {"conserve": "mean"}],
    )
    def test_the_number_of_events_follows_from_the_mean(self, switches):
        source = Surface([[5, 0, 0, 0]] * 2, [[40, 0, 0, 0], [5, 200, 0, 0]], T=0.15, bulk=-0.004)
        mean = sum(yields(source, GAS, **switches).values())
        for wanted, n in (0.01, 1), (9.99, 10), (10.01, 11), (1234.5, 1235):
            assert len(generate(source, GAS, hadrons=wanted * mean, **switches)) == n

    @pytest.mark.parametrize("switches", [{"viscosity": "grad"}, {"decays": True}])
    def test_and_from_trial_events_on_a_large_surface(self, switches, monkeypatch):
        cell = {"x": [5, 0, 0, 0], "T": 0.15, "bulk": -0.004}
        mean = sum(yields(Surface(dsigma=[500, 9000, 0, 0], **cell), GAS, **switches).values())
        source = Surface(dsigma=[0.1, 1.8, 0, 0], **cell | {"x": [cell["x"]] * 5000})
        monkeypatch.setattr("qstat.events.counting.means_for", None)
        for wanted, n in (0.01, 1), (9.9, 10), (10.1, 11), (1e6, pytest.approx(1e6, rel=5e-3)):
            assert len(generate(source, GAS, hadrons=wanted * mean, **switches)) == n

    def test_they_are_the_events_of_that_n_whatever_the_seed(self):
        lengths = Counter(len(generate(SPARSE, GAS, hadrons=10, rng=seed)) for seed in range(20))
        [n] = lengths
        found = generate(SPARSE, GAS, hadrons=10, rng=1, first=3).particles
        assert_array_equal(found, generate(SPARSE, GAS, n, rng=1, first=3).particles)

    @pytest.mark.parametrize(
        ("arguments", "error", "message"),
        [
            ({}, TypeError, "give either n, the number of events, or hadrons$"),
            ({"n": 1, "hadrons": 5}, TypeError, "not both"),
            ({"hadrons": "1e5"}, TypeError, "must be a single real number"),
            ({"hadrons": 0}, ValueError, "positive and finite"),
            ({"hadrons": np.nan}, ValueError, "positive and finite"),
            ({"hadrons": 1e15}, ValueError, "more than 2147483647 events"),
        ],
    )
    def test_bad_arguments(self, arguments, error, message):
        with pytest.raises(error, match=message):
            generate(WAVE, GAS, **arguments)

    def test_a_source_that_emits_nothing(self):
        for cells in 1, 3000:
            with pytest.raises(ValueError, match="an event has 0 on average"):
                generate(Surface(np.ones((cells, 4)), [-1, 0, 0, 0], T=0.15), GAS, hadrons=1)
