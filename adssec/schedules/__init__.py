"""Time slices for existing solvers, from a table of their runtimes."""
