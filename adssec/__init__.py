"""Evolve a faster SAT solver for a family of instances."""
