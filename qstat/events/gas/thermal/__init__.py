"""The hadron gas at rest, as a thermal model: its equation of state, and its densities."""
