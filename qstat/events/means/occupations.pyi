from qstat._support.arrays import Floats, Indices

def occupation_sums(
    grown: Floats, places: Indices, fugacities: Floats, q: float, weights: Floats
) -> Floats: ...
