"""How members can cooperate, apart so that the command line can list the names cheaply."""

SHARING = ("none", "static", "aimd-t", "aimd-tq", "glue")
POOLING = ("none", "min-used", "max-used", "max-support", "min-bt", "max-bt")
