"""Version numbers."""

#: The version of qstat.
__version__ = "0.4.0"

#: The version of the random streams. It rises whenever a seed gives other numbers than before.
STREAM_VERSION = 1
