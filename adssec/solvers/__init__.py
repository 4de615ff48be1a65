"""Building solvers and running them under limits."""
