"""`adssec schedule`: time slices for solvers, from a table of their runtimes."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.outputs import protect_inputs, write_whole

EXAMPLE = "adssec schedule runtimes.csv --cutoff 300 --units 2 --folds 10 -o schedule.json"


def _positive(kind: type[int] | type[float]) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            if 0 < (value := kind(text)) < math.inf:
                return value
        except ValueError:
            pass
        wanted = "a whole number" if kind is int else "a number of seconds"
        raise argparse.ArgumentTypeError(f"'{text}' is not {wanted} above zero")

    return convert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="a CSV file, or a folder from compare or ASlib")
    add("--units", type=_positive(int), default=1, metavar="N", help="processing units (default 1)")
    add(
        "--cutoff", type=_positive(float), metavar="S", help="seconds a unit has (default: TABLE's)"
    )
    add("--folds", type=_positive(int), metavar="N", help="also cross-validate, with N folds")
    add(
        "--time-limit",
        type=_positive(float),
        default=60.0,
        metavar="S",
        help="seconds to optimise each schedule for (default 60)",
    )
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", type=Path, metavar="FILE.json", help="store it for 'adssec export'")


def run(arguments: argparse.Namespace) -> int:
    from adssec.schedules.cross_validation import cross_validate
    from adssec.schedules.schedule import compute_schedule
    from adssec.schedules.schedule_file import describe
    from adssec.schedules.tables import read_table

    output = arguments.output
    if output and (output.suffix != ".json" or output.is_dir() or _is_record(output)):
        raise AdssecError(f"cannot store the schedule as {output}; use a name like schedule.json")
    table = read_table(arguments.table, arguments.cutoff)
    for note in table.notes:
        print(f"note: {note}", file=sys.stderr)
    if output:
        protect_inputs(output, [arguments.table])
        output.parent.mkdir(parents=True, exist_ok=True)
    validation = {}
    if arguments.folds:
        fields = asdict(
            cross_validate(table, arguments.units, arguments.folds, arguments.time_limit)
        )
        validation["cross_validated"] = {**fields.pop("schedule"), **fields}
    schedule = compute_schedule(table, arguments.units, arguments.time_limit)
    record = describe(table, schedule) | validation
    text = json.dumps(record, indent=2)
    try:
        if output:
            write_whole(output, text + "\n")
    finally:
        print(text if arguments.json else _summary(record, table.solvers))
    return 0


def _is_record(path: Path) -> bool:
    """Whether the name is that of a comparison's or a run's own description."""
    from adssec.runs.folder import DESCRIPTION, JOURNAL

    in_a_run = path.with_name(JOURNAL).exists()
    return path.name == "compare.json" or (path.name == DESCRIPTION and in_a_run)


def _summary(record: dict[str, Any], solvers: Sequence[str]) -> str:
    parts = [part for unit in record["units"] for part in unit]
    width = max([len("solver"), *(len(part["solver"]) for part in parts)])
    lines = [
        f"{record['instances']} instances, cutoff {record['cutoff']:g} s, "
        f"runtimes rounded up to {record['resolution']:g} s",
        f"{len(solvers)} solver(s): {', '.join(solvers)}",
        "",
        f"unit  {'solver':<{width}}  {'slice':>9}  with spare time",
    ]
    for number, unit in enumerate(record["units"], 1):
        lines += [
            f"{number:>4}  {p['solver']:<{width}}  {p['seconds']:>9g}  {p['allotted_seconds']:>15g}"
            for p in unit
        ] or [f"{number:>4}  (idle)"]
    proved = {True: "proved optimal", False: "not proved optimal; raise --time-limit"}
    lines += [
        "",
        f"timeouts: {record['timeouts']} ({proved[record['optimal']]})",
        f"L2 norm: {proved[record['norm_optimal']]}",
        f"order: {record['total_seconds']:.7g} s in total ({proved[record['order_optimal']]})",
        f"with spare time: {record['allotted']['timeouts']} timeout(s), "
        f"{record['allotted']['total_seconds']:.7g} s in total",
    ]
    if validation := record.get("cross_validated"):
        lines += ["", *_validation_summary(validation)]
    return "\n".join(lines)


def _validation_summary(validation: dict[str, Any]) -> list[str]:
    source = "the scenario's" if validation["own_folds"] else "random"
    rows = {"schedule": validation, **validation["baselines"]}
    return [
        f"cross-validated on {validation['folds']} folds ({source}), "
        f"fewest timeouts proved in {validation['optimal_folds']}",
        f"{'':<14}{'timeouts':>8}{'PAR-10':>12}",
        *(
            f"{name.replace('_', ' '):<14}{row['timeouts']:>8}{row['par10']:>12.6g}"
            for name, row in rows.items()
        ),
    ]
