"""What all commands share of a run: its settings, folder, journal and session."""
