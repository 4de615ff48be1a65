"""A program for `adssec doctor`: names the MPI library and, under a launcher, joins the job."""

import sys

from adssec.errors import AdssecError
from adssec.workers.launchers import find_launcher
from adssec.workers.mpi_world import join_world, library_name

if __name__ == "__main__":
    try:
        if launcher := find_launcher():
            join_world(launcher)
        print(library_name())
    except AdssecError as error:
        sys.exit(str(error))
