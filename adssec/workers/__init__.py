"""One pool interface over local processes and MPI ranks."""
