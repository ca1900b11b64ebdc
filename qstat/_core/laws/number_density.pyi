from qstat._support.arrays import Floats

def potentials(
    mass: Floats,
    T: Floats,
    density: Floats,
    q: Floats,
    degeneracy: Floats,
    kinetic: bool,
    out: Floats,
) -> tuple[int, int]: ...
def densities(
    mass: Floats, T: Floats, mu: Floats, q: Floats, degeneracy: Floats, kinetic: bool, out: Floats
) -> tuple[int, int]: ...
