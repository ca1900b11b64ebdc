"""A campaign's folder: its manifest and its shards."""
