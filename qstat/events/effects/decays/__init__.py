"""Decays."""
