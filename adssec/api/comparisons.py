"""Comparing solvers. Every MPI rank imports this, so pandas is loaded only once it is needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from adssec.comparisons.folder import Conditions
from adssec.comparisons.timing import Request, say, time_solvers
from adssec.errors import writing_into
from adssec.evaluation.tasks import HANDLER
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Comparison:
    folder: Path
    # A row for each run.
    runtimes: "pd.DataFrame"
    # A row for each solver, and a last one for the virtual best solver.
    summary: "pd.DataFrame"


def compare(
    instances: str | Path | Sequence[str | Path],
    solvers: Mapping[str, str | Path | Sequence[str]],
    *,
    cutoff: float = 60,
    repeats: int = 1,
    threads: int = 1,
    memory: int | None = None,
    workers: int | None = None,
    accept_truncated: bool = False,
    run: str | Path | None = None,
    group: str | None = None,
) -> Comparison | None:
    """Time the solvers on the instances, and write tables and plots to the folder `run`.

    A solver is a command, a run folder, a heuristic file or "adssec:NAME"; speed-ups are over the
    first. Files whose names match the regular expression `group` alike count as one piece of
    evidence, and without it near-copies do. Runs that the folder already holds are not repeated.

    Under MPI every rank calls this, and all but rank 0 get None. Bad input, or a signal that stops
    the runs, raises `AdssecError`.
    """
    sources = [instances] if isinstance(instances, str | Path) else list(instances)
    conditions = Conditions(float(cutoff), threads, memory)
    folder = None if run is None else Path(run)
    request = Request(sources, solvers, conditions, repeats, accept_truncated, folder, group or "")
    with StopRequest() as stop:
        timings = run_with_pool(HANDLER, lambda pool: time_solvers(request, pool, stop), workers)
        if timings is None:
            return None
        from adssec.comparisons.files import write_results
        from adssec.comparisons.runtimes import judge_runs, runtime_table, warnings_about
        from adssec.comparisons.summary import summarise

        runs = judge_runs(timings.runs, conditions)
        for warning in warnings_about(runs):
            say(warning)
        runtimes = runtime_table(runs)
        summary = summarise(runtimes, timings.groups)
        with writing_into(timings.folder, ", and repeat the command with it as --run"):
            write_results(timings.folder, runtimes, summary)
    return Comparison(timings.folder, runtimes, summary)
