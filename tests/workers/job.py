"""A job that runs one task, given as JSON, and ends as the command line would."""

import json
import os
import sys
from pathlib import Path

from adssec.errors import AdssecError
from adssec.processes.scratch import scratch_folder
from adssec.workers import dispatch, mpi, worker
from adssec.workers.launch import run_with_pool
from adssec.workers.mpi_world import note_exit_status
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
        worker.HEARTBEAT_SECONDS, mpi.STOP_SECONDS = 0.1, 1.5
        dispatch.SILENCE_SECONDS, dispatch.TOTAL_SILENCE_SECONDS = 1.5, 2
    try:
        sys.exit(run_with_pool(HANDLER, master, workers=int(sys.argv[2])))
    except AdssecError as error:
        note_exit_status(1)
        sys.exit(f"error: {error}")
