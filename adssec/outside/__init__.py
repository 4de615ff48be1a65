"""Describing, building and running other people's solvers."""
