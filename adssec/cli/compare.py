"""`adssec compare`: solvers timed side by side."""

import argparse
import json
from typing import TYPE_CHECKING

from adssec.errors import AdssecError
from adssec.runs.settings import DECLARED
from adssec.workers.launchers import is_worker_rank

if TYPE_CHECKING:
    from adssec.api.comparisons import Comparison

EXAMPLE = 'adssec compare my/cnfs --with minisat --with "tuned=kissat --sat" --with runs/mine'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instances", nargs="+", metavar="INSTANCES", help="files, folders, lists or a dataset")
    add(
        "--with",
        dest="solvers",
        action="append",
        required=True,
        metavar="[NAME=]COMMAND",
        help="a command, run folder, heuristic file or adssec:NAME; the first is the baseline",
    )
    add("--group", metavar="REGEX", help=DECLARED["group"].help)
    add("--cutoff", type=float, default=60, metavar="S", help="seconds for a run (default 60)")
    add("--repeats", type=int, default=1, metavar="N", help="runs on each instance (default 1)")
    add(
        "--threads",
        type=int,
        default=1,
        metavar="N",
        help="cores that a solver uses; above 1, times are wall-clock instead of CPU (default 1)",
    )
    add("--memory", type=int, metavar="MB", help="memory for a run (default: what a batch job has)")
    add("--workers", type=int, metavar="N", help="cores to use without MPI (default: all)")
    add("--accept-truncated", action="store_true", help="take files that seem to be cut short")
    add("--run", metavar="DIR", help="the folder to write or resume (default: a new one in runs/)")
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from adssec.api.comparisons import compare
    from adssec.runs.entrants import named_commands

    try:
        solvers = named_commands(arguments.solvers)
    except AdssecError:
        if is_worker_rank():
            # Rank 0 meets the same mistake, and speaks for all.
            return 0
        raise
    comparison = compare(
        arguments.instances,
        solvers,
        cutoff=arguments.cutoff,
        repeats=arguments.repeats,
        threads=arguments.threads,
        memory=arguments.memory,
        workers=arguments.workers,
        accept_truncated=arguments.accept_truncated,
        run=arguments.run,
        group=arguments.group,
    )
    if comparison is None:
        return 0
    clock = "wall-clock" if arguments.threads > 1 else "CPU"
    print((_json if arguments.json else _text)(comparison, arguments.cutoff, clock), flush=True)
    if comparison.summary["disputed"].any():
        raise AdssecError(
            "the solvers contradict each other; settle it by adding a solver that prints models"
        )
    return 0


def _json(comparison: "Comparison", cutoff: float, clock: str) -> str:
    rows = json.loads(comparison.summary.to_json(orient="records"))
    record = {"folder": str(comparison.folder), "cutoff": cutoff, "clock": clock, "summary": rows}
    return json.dumps(record, indent=2)


def _text(comparison: "Comparison", cutoff: float, clock: str) -> str:
    from adssec.analysis.escaping import cell_text, printable
    from adssec.comparisons.summary import readable_summary
    from adssec.runs.findings import shortage_text

    first, repeats = comparison.summary.iloc[0], comparison.runtimes["repeat"].max()
    lines = [
        f"{first['instances']} instance(s) in {first['groups']} group(s), {repeats} repeat(s), "
        f"cutoff {cutoff:g} s of {clock} time",
        "",
        readable_summary(comparison.summary).map(cell_text).to_string(index=False),
        "",
    ]
    for row in comparison.summary.iloc[1:-1].itertuples():
        lines.append(printable(f"The worst file for {row.solver!s} is {row.worst_instance!s}"))
    if first["groups_needed"]:
        lines.append(f"These are {shortage_text(int(first['groups_needed']))}.")
    return "\n".join([*lines, f"Tables and plots are in {printable(str(comparison.folder))}"])
