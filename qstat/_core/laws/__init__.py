"""Laws (distributions of |p| with their parameters): densities, checks, bounds and integrals."""
