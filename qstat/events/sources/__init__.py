"""Blast waves and freeze-out surfaces."""
