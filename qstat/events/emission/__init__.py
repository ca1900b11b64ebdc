"""From a fireball to the hadrons of events. It runs the effects, and knows none of them."""
