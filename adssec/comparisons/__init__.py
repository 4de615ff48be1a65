"""Timing any solvers side by side, and the tables and plots of the result."""
