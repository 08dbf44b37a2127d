"""Feature sets: what a classifier reads of a night."""
