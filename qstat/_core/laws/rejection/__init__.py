"""The two rejection methods: the paper's envelope with its tables, and strips."""
