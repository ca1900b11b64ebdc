"""Draws that each have their own distribution, flow or surface element."""
