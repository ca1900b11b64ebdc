"""The kinds of job: their TOML keys, their checked parameters, and the drawing of results."""
