"""A host's speed is measured against the master's, and taken out of limits and times."""

import sys

import pytest

from adssec.processes.running import Limits, Stopwatch, run_process, timed_by
from adssec.workers.proving import Prover
from adssec.workers.seats import processor


@pytest.mark.parametrize(
    ("model", "proof", "timing", "pace"),
    [
        (processor(), 1.3, 1.3, 1),
        (processor(), 2.0, 1.1, 1),
        (processor(), 2.0, 3.0, 3),
        ("another", 1.0, 0.8, 0.8),
    ],
)
def test_a_difference_counts_unless_it_may_be_noise(model, proof, timing, pace):
    found = {"findings": {"answer": "unsat"}, "message": ""}
    prover = Prover(
        lambda task: found | {"seconds": timing if "timing" in task else proof},
        lambda task: found | {"seconds": 1, "processor": model},
    )
    prover.before({"solver": "modern"})
    assert prover.pace == pace


def test_a_slow_host_allows_more_time_and_reports_less():
    burn = [sys.executable, "-Sc", "import time\nwhile time.process_time() < 0.2: pass"]
    assert run_process(burn, Limits(0.1)).ended == "timeout"
    with timed_by(Stopwatch(pace=4)):
        finished = run_process(burn, Limits(0.1))
    assert finished.ended == "exit" and 0.05 <= finished.cpu_seconds < 0.1


def test_a_stall_is_told_from_a_timeout():
    with timed_by(stopwatch := Stopwatch()):
        run_process(["sh", "-c", "while :; do :; done"], Limits(0.03, 30))
        assert not stopwatch.saw_stall
        run_process(["sleep", "30"], Limits(10, 0.05))
        assert stopwatch.saw_stall
