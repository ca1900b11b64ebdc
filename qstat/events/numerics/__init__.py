"""Functions and interpolation with the same bits on every processor."""
