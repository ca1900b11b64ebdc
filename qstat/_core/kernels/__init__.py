"""The vectorised loops, compiled once for each instruction set; see all.pyx."""
