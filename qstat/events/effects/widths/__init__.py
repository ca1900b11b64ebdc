"""Widths."""
