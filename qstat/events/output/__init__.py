"""Events, and their files."""
