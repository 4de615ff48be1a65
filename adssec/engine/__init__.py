"""Building and running our own engine."""
