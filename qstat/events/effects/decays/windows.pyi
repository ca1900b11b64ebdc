from qstat._support.arrays import Floats
from qstat.events.effects.decays.descendants import Histogram

def node_sums(histogram: Histogram, weights: Floats, scales: Floats) -> Floats: ...
def window_sums(
    integrand: Floats, cosh: Floats, rule: Floats, inverse: Floats, ratio: Floats, count: int
) -> Floats: ...
