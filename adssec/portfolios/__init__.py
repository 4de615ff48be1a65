"""Evolving solvers that complement each other."""
