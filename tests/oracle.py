"""The laws written out afresh in NumPy, with no code from qstat, and tests of fit against them."""

import json
from pathlib import Path

import numpy as np
from scipy import stats

Q = {"bose": -1, "boltzmann": 0, "fermi": 1}
DATA = Path(__file__).parent / "data"
#: These values, and those of envelopes.json, come from 30-digit quadrature.
LAWS = json.loads((DATA / "laws.json").read_text())
PAPER = [(2 / 3, 0, "bose"), (2, 0.993, "bose"), (4.536, 0, "fermi"), (13.609, 0.9989, "fermi")]

#: A correct sampler fails one comparison in 100,000, and every test is seeded.
ALPHA = 1e-5

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_STEPS = np.array([-36, -24, -16, -10, -6, -3, 0, 3, 6, 10, 14, 19, 24, 30, 36, 45, 60.0])


def law_id(law):
    return f"{law['name']}, {law['weight']}"


def arguments(law):
    return {name: law[name] for name in ("mass", "T", "mu", "statistics", "weight")}


class Gas:
    """One law, or an array of laws. Momenta are in the unit of T."""

    def __init__(self, mass, T, mu=0.0, *, statistics, weight="number", gap=None, kinetic_mu=None):
        self.T = np.asarray(T, float)
        gap = gap if kinetic_mu is None else -np.asarray(kinetic_mu) / self.T
        self.a = mass / self.T
        self.gap = (np.asarray(mass, float) - mu) / self.T if gap is None else np.asarray(gap)
        self.q = np.asarray(Q[statistics] if isinstance(statistics, str) else statistics)
        self.w = {"number": 0, "energy": 1}[weight]
        self.fermi_energy = np.where(self.q > 0, np.maximum(-self.gap, 0), 0)

    @classmethod
    def dimensionless(cls, A, M=0.0, **kind):
        return cls(1.0, 1 / A, gap=A * (1 - M), **kind)

    def log_density(self, y):
        """At y = p/T, with the factor exp(-(m - mu)/T) of a dilute gas left out."""
        energy = np.sqrt(y * y + self.a * self.a)
        with np.errstate(all="ignore"):
            kinetic = y * y / (energy + self.a)
            z = kinetic + self.gap
            bose = -kinetic - np.log(-np.expm1(-z))
            fermi = np.where(self.gap > 0, -kinetic - np.log1p(np.exp(-z)), -np.logaddexp(z, 0))
            occupation = np.where(self.q < 0, bose, np.where(self.q > 0, fermi, -kinetic))
            return 2 * np.log(y) + self.w * np.log(energy) + occupation

    def density(self, y):
        return np.where(y > 0, np.exp(self.log_density(y)), 0.0)

    def momentum_at(self, kinetic):
        return np.sqrt(kinetic * (kinetic + 2 * self.a))

    def landmarks(self):
        """Values of p/T, along a new first axis, between which the density is smooth."""
        shape = np.broadcast(self.a, self.gap, self.q).shape
        column = (-1,) + (1,) * len(shape)
        edge = self.momentum_at(np.maximum(self.fermi_energy + _STEPS.reshape(column), 0))
        halvings = self.momentum_at(self.fermi_energy + 3) * 0.5 ** np.arange(1, 26).reshape(column)
        parts = [np.zeros((1, *shape)), np.broadcast_to(halvings, (25, *shape))]
        return np.sort(np.concatenate([*parts, np.broadcast_to(edge, (17, *shape))]), axis=0)

    def integral(self, low=0.0, high=np.inf, factor=lambda y: 1.0):
        """The integral of factor(y) times the density, over y = p/T."""
        marks = self.landmarks()
        shape = np.broadcast(marks[0], low, high).shape
        marks = marks.reshape(
            (len(marks),) + (1,) * (len(shape) + 1 - marks.ndim) + marks.shape[1:]
        )
        marks = np.clip(marks, low, high)
        nodes, weights = (x.reshape((-1,) + (1,) * marks.ndim) for x in (_NODES, _WEIGHTS))
        total, step = 0.0, len(marks) if marks.size < 10**5 else 1
        for i in range(0, len(marks) - 1, step):
            start, stop = marks[:-1][i : i + step], marks[1:][i : i + step]
            y = start + (stop - start) * (1 + nodes) / 2
            terms = weights * (stop - start) / 2 * self.density(y) * factor(y)
            total = total + terms.sum(axis=(0, 1))
        return total

    def cdf(self, p):
        return self.integral(high=p / self.T) / self.integral()

    def mean(self, quantity):
        """The mean of quantity(p, E)."""
        moment = self.integral(factor=lambda y: quantity(y * self.T, np.hypot(y, self.a) * self.T))
        return moment / self.integral()

    def scan(self, points=40):
        """Values of p/T that visit every feature of one law, and its far tail."""
        marks = self.landmarks()
        marks = np.unique([*marks, *self.momentum_at(self.fermi_energy + np.array([200, 600]))])
        steps = np.arange(1, (len(marks) - 1) * points) / points
        return np.interp(steps, np.arange(len(marks)), marks)

    def fit(self, p):
        """The p-value of draws from one law."""
        return fit_cdf(p, self.cdf, self.scan(8) * self.T)


class Bin(Gas):
    """Laws with bounds. The density is scaled to its peak in the bin, however far out that is."""

    def __init__(self, *args, bounds, **kwargs):
        super().__init__(*args, **kwargs)
        self.low, self.high = (np.asarray(end) / self.T for end in bounds)
        self.peak = self.log_density(np.maximum(self.landmarks(), 1e-100)).max(axis=0)

    def landmarks(self):
        shape = np.broadcast(self.a, self.gap, self.q, self.low, self.high).shape
        column = (-1,) + (1,) * len(shape)
        lowest = self.low**2 / np.maximum(np.hypot(self.low, self.a) + self.a, 1e-300)
        start = np.maximum(lowest, self.fermi_energy)
        steps = self.momentum_at(np.maximum(start + _STEPS.reshape(column), 0))
        bulk = np.minimum(self.momentum_at(start + 3), self.high)
        parts = steps, bulk * 0.5 ** np.arange(26).reshape(column), np.zeros(1).reshape(column)
        marks = np.concatenate([np.broadcast_to(part, (len(part), *shape)) for part in parts])
        return np.sort(np.clip(marks, self.low, self.high), axis=0)

    def density(self, y):
        with np.errstate(over="ignore"):
            inside = (y > 0) & (y >= self.low) & (y <= self.high)
            return np.where(inside, np.exp(self.log_density(y) - self.peak), 0.0)

    def scan(self, points=40):
        marks = np.unique(self.landmarks())
        steps = np.arange((len(marks) - 1) * points + 1) / points
        return np.interp(steps, np.arange(len(marks)), marks)


def levels(n, bins=60):
    """Cumulative probabilities of bin edges: even in the bulk, then a decade a bin."""
    tails = 10.0 ** -np.arange(2, int(np.log10(n / 20)) + 1)
    return np.unique([*tails, *np.linspace(0, 1, bins + 1)[1:-1], *(1 - tails)])


def fit_counts(counts, probabilities):
    """Pearson's test, the worst bin and a drift from bin to bin, combined by Bonferroni's rule."""
    n = counts.sum()
    pearson = stats.chi2.sf(
        np.sum((counts - n * probabilities) ** 2 / (n * probabilities)), len(counts) - 1
    )
    sides = stats.binom.cdf(counts, n, probabilities), stats.binom.sf(counts - 1, n, probabilities)
    worst = 2 * len(counts) * np.min(sides)
    score = stats.norm.ppf(np.cumsum(probabilities) - probabilities / 2)
    score -= probabilities @ score
    drift = 2 * stats.norm.sf(abs(counts @ score) / np.sqrt(n * probabilities @ score**2))
    return min(1.0, 3 * min(pearson, worst, drift))


def fit_cdf(values, cdf, grid):
    values = np.ravel(values)
    assert np.isfinite(values).all()
    edges = np.interp(levels(values.size), cdf(grid), grid)
    counts = np.histogram(values, [-np.inf, *edges, np.inf])[0]
    return fit_counts(counts, np.diff([0, *cdf(edges), 1]))


def fit_uniform(u):
    return fit_cdf(u, lambda x: x, np.array([0.0, 1.0]))


def assert_mean(values, expected, sigmas=4.5):
    """The mean along the first axis agrees with `expected` within its standard error."""
    values = np.asarray(values)
    error = values.std(axis=0) / np.sqrt(len(values))
    pull = (values.mean(axis=0) - expected) / error
    assert np.all(np.abs(pull) < sigmas), f"off by {pull} standard errors"


def envelope_at(y, x_minus, x_plus, tail, height):
    """The logarithm of the paper's comparison function."""
    with np.errstate(divide="ignore"):
        return np.log(height) + np.minimum(np.minimum(np.log(y / x_minus), 0), (x_plus - y) / tail)


def assert_bounds(gas, envelope, points=40):
    y = np.concatenate([gas.scan(points), [x for x in envelope[:2] if x > 0]]).astype(np.longdouble)
    excess = gas.log_density(y) - envelope_at(y, *envelope)
    assert excess.max() <= 0, f"the density is {excess.max()} above it at p/T={y[excess.argmax()]}"


def acceptance(gas, envelope):
    x_minus, x_plus, tail, height = envelope
    return gas.integral() / (height * (x_plus - x_minus / 2 + tail))
