"""Which states the table has, and every figure that does not follow from the rules.

After a change here, run `make hadrons`. A test compares the file with the script whenever the same
edition of `pdg` is installed. Any change to the figures changes the events of a seed, and the
checksum that campaigns keep. So a newer PDG edition must become a further table beside this one.
"""

from __future__ import annotations

from typing import NamedTuple

# Multiplets that the PDG spreads over several listings, or lists under the name of a state.
GROUND_STATES = {
    "pi": ["pi0", "pi+-"],
    "K": ["K0", "K+-"],
    "N": ["n", "p"],
    "Sigma": ["Sigma-", "Sigma0", "Sigma+"],
    "Xi": ["Xi-", "Xi0"],
    "Omega": ["Omega-"],
    "Omega(2012)": ["Omega(2012)-"],
    "Omega(2250)": ["Omega(2250)-"],
}

# The established states: mesons of the summary tables, and baryons of three or four stars.
STATES = """
    pi eta f_0(500) rho(770) omega(782) eta^'(958) f_0(980) a_0(980) phi(1020) h_1(1170) b_1(1235)
    a_1(1260) f_2(1270) f_1(1285) eta(1295) pi(1300) a_2(1320) f_0(1370) eta(1405) h_1(1415)
    f_1(1420) omega(1420) a_0(1450) rho(1450) eta(1475) f_0(1500) f_2^'(1525) f_2(1565) pi_1(1600)
    a_1(1640) eta_2(1645) omega(1650) omega_3(1670) pi_2(1670) phi(1680) rho_3(1690) rho(1700)
    a_2(1700) f_0(1710) pi(1800) phi_3(1850) eta_2(1870) pi_2(1880) f_2(1950) a_4(1970) f_2(2010)
    f_0(2020) f_4(2050) f_2(2150) phi(2170) f_2(2300) f_2(2340)

    K K_0^*(700) K^*(892) K_1(1270) K_1(1400) K^*(1410) K_0^*(1430) K_2^*(1430) K_1(1650) K^*(1680)
    K_2(1770) K_3^*(1780) K_2(1820) K_0^*(1950) K_2^*(1980) K_4^*(2045)

    N N(1440) N(1520) N(1535) N(1650) N(1675) N(1680) N(1700) N(1710) N(1720) N(1875) N(1880)
    N(1895) N(1900) N(2060) N(2100) N(2120) N(2190) N(2220) N(2250) N(2600)

    Delta(1232) Delta(1600) Delta(1620) Delta(1700) Delta(1900) Delta(1905) Delta(1910) Delta(1920)
    Delta(1930) Delta(1950) Delta(2200) Delta(2420)

    Lambda Lambda(1405) Lambda(1520) Lambda(1600) Lambda(1670) Lambda(1690) Lambda(1800)
    Lambda(1810) Lambda(1820) Lambda(1830) Lambda(1890) Lambda(2100) Lambda(2110) Lambda(2350)

    Sigma Sigma(1385) Sigma(1660) Sigma(1670) Sigma(1750) Sigma(1775) Sigma(1910) Sigma(1915)
    Sigma(2030)

    Xi Xi(1530) Xi(1690) Xi(1820) Xi(1950) Xi(2030) Omega Omega(2012) Omega(2250)
""".split()  # noqa: SIM905


class Override(NamedTuple):
    """Masses are in GeV, codes by rising charge, and ratios in the PDG's notation."""

    reason: str
    is_emitted: bool = True
    codes: tuple[int, ...] = ()
    degeneracy: int | None = None
    mass: float | None = None
    ratios: dict[str, float] | None = None  # instead of the PDG's lines
    read_as: dict[str, str] | None = None  # other words for a line; none to leave it out


_CANCELLED = (
    "A daughter only: repulsion in the channel of higher isospin cancels its thermal yield."
)
_SEEN = 'Every mode is only "seen", and the rule would favour the lightest.'
_SMASH = "The PDG gives it no code, so it has SMASH's."
_OURS = "The PDG gives it no code, so it has one of qstat's, in SMASH's style."

OVERRIDES = {
    "omega(782)": Override(
        "A line that names no daughters is left out.",
        read_as={"neutrals (excluding pi0 gamma)": ""},
    ),
    "f_0(500)": Override(_CANCELLED, is_emitted=False),
    "K_0^*(700)": Override(_CANCELLED, is_emitted=False),
    "eta^'(958)": Override(
        "The S wave of pi+ pi- pi0 is not counted again.", read_as={"(pi+ pi- pi0 ) S-wave": ""}
    ),
    "f_0(980)": Override(
        "The mass is raised within the PDG's 990 +- 20 MeV, to open K Kbar. Both modes are only "
        '"seen"; the measurements in the listing put pi pi between 0.52 and 0.84.',
        mass=0.997,
        ratios={"pi pi": 0.75, "K Kbar": 0.25},
    ),
    "a_0(980)": Override(
        "The mass is raised within the PDG's 980 +- 20 MeV, to open K Kbar. Both modes are only "
        '"seen"; the listing\'s average for K Kbar over eta pi is 0.172.',
        mass=0.997,
        ratios={"eta pi": 1, "K Kbar": 0.172},
    ),
    "a_1(1260)": Override(
        'Every mode is only "seen", and the rule would favour f_0(500) pi. These are the '
        "fractions measured in the listing, without those of f_0(1370), f_2(1270) and rho(1450), "
        "which are heavier than the parent.",
        ratios={"rho pi": 0.615, "f_0(500) pi": 0.188, "K^*(892) K": 0.026},
    ),
    "a_2(1320)": Override(
        "The listing bounds other sub-modes of 3 pi to 12% of rho pi.", read_as={"3 pi": "rho pi"}
    ),
    "f_0(1370)": Override(
        f"{_SEEN} The listing has 4 pi above 0.72, pi pi at 0.26, and eta eta at 0.028 of 4 pi.",
        ratios={"4pi": 0.72, "pi pi": 0.26, "eta eta": 0.02},
    ),
    "rho(1450)": Override(
        f"{_SEEN} The listing has pi pi at 0.37 of 4 pi, and K Kbar at 0.31 of pi pi.",
        ratios={"4pi": 1, "pi pi": 0.37, "K Kbar": 0.115},
    ),
    "phi(1680)": Override(
        f"{_SEEN} The listing has K Kbar at 0.07 and eta phi at 0.37 of K Kbar*(892).",
        ratios={"K Kbar^*(892)": 1, "K Kbar": 0.07, "eta phi": 0.37},
    ),
    "f_0(1710)": Override(
        f"{_SEEN} The listing has eta eta at 0.48 and pi pi at 0.23 of K Kbar.",
        ratios={"K Kbar": 1, "eta eta": 0.48, "pi pi": 0.23},
    ),
    "h_1(1415)": Override("Its one mode has no entry.", ratios={"K Kbar^*(892)": 1}),
    "K_1(1650)": Override(
        "Its two modes have no entries, so they count as seen.",
        ratios={"K pi pi": 0.98, "K phi": 0.02},
    ),
    "K_2^*(1980)": Override(
        'K phi and K eta are "seen", but the modes with a measured ratio, 1.49, only "possibly".',
        ratios={"K rho": 1.49, "K^*(892) pi": 1},
    ),
    "pi_2(1880)": Override(_OURS, codes=(9900115, 9900215)),
    "phi(2170)": Override(_OURS, codes=(9900333,)),
    "N(1875)": Override(_SMASH, codes=(9902114, 9902214)),
    "N(1880)": Override(_SMASH, codes=(9952112, 9952212)),
    "N(1895)": Override(
        f"{_SMASH} The mass is raised within the PDG's 1870 to 1920 MeV, to open N eta'.",
        codes=(9962112, 9962212),
        mass=1.9,
    ),
    "N(1900)": Override(_SMASH, codes=(9912114, 9912214)),
    "N(2060)": Override(_SMASH, codes=(9922116, 9922216)),
    "N(2100)": Override(_SMASH, codes=(9972112, 9972212)),
    "N(2120)": Override(_SMASH, codes=(9932114, 9932214)),
    "N(2220)": Override(_SMASH, codes=(19922119, 19922219)),
    "N(2250)": Override(_SMASH, codes=(19932119, 19932219)),
    "N(2600)": Override(_OURS, codes=(39942119, 39942219)),
    "Delta(2200)": Override(_OURS, codes=(9911118, 9912118, 9912218, 9912228)),
    "Delta(2420)": Override(_OURS, codes=(39901119, 39902119, 39902219, 39902229)),
    "Lambda(2350)": Override(_SMASH, codes=(19903129,)),
    "Xi(1690)": Override(
        "The mass is raised within the PDG's 1690 +- 10 MeV, to open Sigma Kbar. All modes are "
        'only "seen", and the rule would favour Xi pi, which the listing bounds to 9% of Sigma '
        "Kbar. Its measurements of Sigma Kbar over Lambda Kbar have a weighted mean of 1.2.",
        mass=1.697,
        ratios={"Lambda Kbar": 1, "Sigma Kbar": 1.2, "Xi pi": 0.05},
    ),
    "Xi(1820)": Override(
        'The summary has only "large" and "small". These are the listing\'s averages.',
        ratios={"Lambda Kbar": 0.25, "Sigma Kbar": 0.3, "Xi pi": 0.1, "Xi(1530) pi": 0.3},
    ),
    "Omega(2012)": Override(
        f"{_OURS} Its spin is not measured; quark models expect 3/2. The listing has Xi pi K, "
        "which goes through Xi(1530), at 0.99 of Xi K.",
        codes=(9903334,),
        degeneracy=4,
        ratios={"Xi K": 1, "Xi pi K": 0.99},
    ),
}
