"""The clause-sharing policies' names, apart so that the command line can list them cheaply."""

SHARING = ("none", "static", "aimd-t", "aimd-tq", "glue")
