"""A solver that gets faster by being used: `solve`, `learn` and the store between them."""
