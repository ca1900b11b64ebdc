"""The species of an event, and their particle tables."""
