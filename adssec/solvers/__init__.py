"""What all solvers share: their interface, the compiler, and the checks of their answers."""
