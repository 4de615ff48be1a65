"""Solver schedules and portfolios."""
