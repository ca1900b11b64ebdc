"""Exact charges."""
