"""The loops on vectors. They are compiled once for each instruction set; see all.pyx."""
