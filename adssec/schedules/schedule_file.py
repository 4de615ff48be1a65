"""A stored schedule: its JSON, and its export as one solver."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError, did_you_mean
from adssec.schedules.launcher import export_launcher, member_for
from adssec.schedules.runtimes import RuntimeTable
from adssec.schedules.schedule import Schedule, performance, share_spare_time, solving_times
from adssec.textfiles import check_format, read_text

FORMAT = 1


def describe(table: RuntimeTable, schedule: Schedule) -> dict[str, Any]:
    """The object that `schedule --json` prints and `-o` stores."""
    shared = share_spare_time(schedule.units, table.cutoff)
    used = [part.solver for unit in schedule.units for part in unit]
    return {
        "format": FORMAT,
        "instances": len(table.instances),
        "cutoff": table.cutoff,
        "resolution": schedule.resolution,
        **asdict(performance(solving_times(table, schedule.units), table.cutoff)),
        "optimal": schedule.timeouts_proved,
        "norm_optimal": schedule.norm_proved,
        "order_optimal": schedule.order_proved,
        "units": [
            [
                {**asdict(part), "allotted_seconds": longer.seconds}
                for part, longer in zip(*pair, strict=True)
            ]
            for pair in zip(schedule.units, shared, strict=True)
        ],
        "allotted": asdict(performance(solving_times(table, shared), table.cutoff)),
        "unused": [solver for solver in table.solvers if solver not in used],
        "solvers": {s: {"command": table.commands[s]} for s in used if s in table.commands},
    }


def read_json(path: Path, newest: int) -> dict[str, Any]:
    try:
        record = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise AdssecError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(record, dict) or "format" not in record:
        raise AdssecError(f"{path} has no format version; name a file that ADSSEC wrote")
    check_format(path, record["format"], newest)
    return record


def read_commands(path: Path, record: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """The commands under `solvers`, which a schedule and compare.json store alike."""
    match solvers := record.get("solvers", {}):
        case dict() if all(isinstance(entry, dict) for entry in solvers.values()):
            commands = {name: entry.get("command") or [] for name, entry in solvers.items()}
            if all(
                isinstance(command, list) and all(isinstance(word, str) for word in command)
                for command in commands.values()
            ):
                return {name: tuple(command) for name, command in commands.items() if command}
    raise AdssecError(f"{path}: each entry of 'solvers' needs a 'command' that is a list of words")


def export_schedule(
    schedule_file: Path,
    target: Path,
    commands: Mapping[str, Sequence[str]],
    flags: Sequence[str] = (),
) -> None:
    """Write the schedule as one solver. `commands` add to and replace the stored ones."""
    record = read_json(schedule_file, FORMAT)
    try:
        units = [
            [(str(part["solver"]), float(part["allotted_seconds"])) for part in unit]
            for unit in record["units"]
        ]
    except (KeyError, TypeError, ValueError):
        raise AdssecError(
            f"{schedule_file} is not a schedule; write one with 'adssec schedule TABLE -o FILE'"
        ) from None
    if target.exists() and target.samefile(schedule_file):
        raise AdssecError(f"{target} is the schedule itself; choose another name for the solver")
    known = {**read_commands(schedule_file, record), **commands}
    names = [name for unit in units for name, _ in unit]
    if missing := [name for name in names if name not in known]:
        raise AdssecError(f"no command for {', '.join(missing)}; add --with NAME=COMMAND for each")
    # A solver that the schedule left out is no mistake, but a misspelt one would go unnoticed.
    for name in commands:
        if name not in [*names, *record.get("unused", [])]:
            raise AdssecError(f"no solver '{name}' in the schedule; {did_you_mean(name, names)}")
    export_launcher(
        [[member_for(n, known[n], s) for n, s in unit] for unit in units], target, flags
    )
