from qstat._support.arrays import Floats

def fluxes(
    from_velocity: bool,
    mass: Floats,
    T: Floats,
    mu: Floats,
    q: Floats,
    degeneracy: Floats,
    flow_x: Floats,
    flow_y: Floats,
    flow_z: Floats,
    dsigma_t: Floats,
    dsigma_x: Floats,
    dsigma_y: Floats,
    dsigma_z: Floats,
    kinetic: bool,
    out: Floats,
) -> tuple[int, int]: ...
