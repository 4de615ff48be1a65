import sys

from adssec.evaluation.tasks import HANDLER
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Journal
from adssec.runs.session import Session
from adssec.runs.testing import FEWEST_TESTED, time_on_test_set
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest
from tests.runs.jobs import family
from tests.support import adssec

# Only the first to start is slow, so the other worker reaches the deadline long before it ends.
SLOW_ONCE = """
import os, sys, time
try:
    os.mkdir(sys.argv[1])
    time.sleep(3)
except FileExistsError:
    pass
print("s UNKNOWN")
"""


def test_the_deadline_does_not_hide_a_slow_run(tmp_path):
    run = tmp_path / "run"
    adssec("evolve", family(tmp_path / "cnfs", 30), "--evaluations", 1, "--run", run)
    entrant = {"slow": {"command": [sys.executable, "-c", SLOW_ONCE, str(tmp_path / "started")]}}

    def master(pool):
        with Journal(run / JOURNAL) as journal:
            session = Session(StoredRun.open(run), journal, pool, StopRequest(), print, 0)
            return time_on_test_set(session, entrant, deadline=0)

    rows = run_with_pool(HANDLER, master, workers=2)
    assert FEWEST_TESTED < len(rows) < 6
    assert max(row["slow"]["wall_seconds"] for row in rows.values()) >= 3
