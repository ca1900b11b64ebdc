"""From a source, a gas and their effects to the hadrons of events."""
