"""A job that runs one task, given as JSON, and ends as the command line would."""

import json
import os
import sys
from pathlib import Path

from adssec.errors import AdssecError
from adssec.solvers.scratch import scratch_folder
from adssec.workers import mpi
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest
from tests.workers.handlers import HANDLER


def master(pool):
    scratch_folder()
    with StopRequest() as stop:
        Path("master").write_text(str(os.getpid()))
        pool.submit(json.loads(sys.argv[1]))
        while not stop.signal_name:
            if pool.collect(0.02):
                return 0
    return 75


if __name__ == "__main__":
    if "IMPATIENT" in os.environ:
        mpi.HEARTBEAT_SECONDS, mpi.SILENCE_SECONDS = 0.1, 1.5
    try:
        sys.exit(run_with_pool(HANDLER, master, workers=1))
    except AdssecError as error:
        sys.exit(f"error: {error}")
