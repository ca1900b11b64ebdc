"""The kinds of job: their keys, their parameters and their numbers."""
