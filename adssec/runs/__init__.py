"""Settings, the run folder, its journal and the stages of a run."""
