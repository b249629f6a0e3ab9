"""A grid of index and base, for dynamic lapse and optimal surrender."""
