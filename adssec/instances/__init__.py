"""Finding, splitting and generating CNF instances."""
