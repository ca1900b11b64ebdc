"""Which decay channels of a table are open, and the mean numbers that they give."""
