"""The surface files of hydrodynamic codes."""
