"""The handler that the pool tests give to their workers."""

import os
import signal
import sys
import time
from pathlib import Path

from adssec.errors import AdssecError
from adssec.processes.running import run_process
from adssec.processes.scratch import scratch_folder

HANDLER = "tests.workers.handlers:handle"


def handle(task):
    if "refuse" in task:
        raise AdssecError(task["refuse"])
    if "divide_by" in task:
        return {"quotient": 1 / task["divide_by"]}
    if "die_unless" in task and not Path(task["die_unless"]).exists():
        if task["once"]:
            Path(task["die_unless"]).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    if "solve" in task:
        # A stand-in for a long solver run, which notes who is involved.
        script = 'echo $$ $PPID "$1" "$2" > "$0.new"; mv "$0.new" "$0"; exec sleep "$3"'
        arguments = [task["solve"], str(os.getpid()), scratch_folder(), task.get("seconds", "60")]
        return {"ended": run_process(["sh", "-c", script, *arguments]).ended}
    if "modules" in task:
        return {"modules": list(sys.modules)}
    time.sleep(task.get("sleep", 0))
    return task
