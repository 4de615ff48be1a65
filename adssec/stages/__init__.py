"""The stages of `evolve` and `portfolio`: intake, baseline, search and test."""
