"""Running programs under limits, and their scratch files."""
