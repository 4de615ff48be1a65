"""A stored schedule: its JSON, and its export as one solver."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError, did_you_mean
from adssec.schedules.launcher import export_launcher, member_for
from adssec.schedules.runtimes import RuntimeTable
from adssec.schedules.schedule import Schedule, performance, share_spare_time, solving_times
from adssec.textfiles import read_json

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


def _stored_units(path: Path, record: Mapping[str, Any]) -> list[list[tuple[str, float]]]:
    units = record.get("units")
    if not isinstance(units, list) or not all(isinstance(unit, list) for unit in units):
        raise AdssecError(
            f"{path} is not a schedule; write one with 'adssec schedule TABLE -o FILE'"
        )
    return [
        [_stored_slice(f"{path}, unit {number}", part) for part in unit]
        for number, unit in enumerate(units, 1)
    ]


def _stored_slice(place: str, part: object) -> tuple[str, float]:
    match part:
        case {"solver": str(name), "allotted_seconds": seconds} if name:
            with contextlib.suppress(TypeError, ValueError, OverflowError):
                if not isinstance(seconds, bool) and 0 < float(seconds) < math.inf:
                    return name, float(seconds)
            raise AdssecError(
                f"{place}: allotted_seconds of {name!r} is {seconds!r}; write a number above zero"
            )
    raise AdssecError(f"{place}: each slice needs a name in 'solver', and 'allotted_seconds'")


def export_schedule(
    schedule_file: Path,
    target: Path,
    commands: Mapping[str, Sequence[str]],
    flags: Sequence[str] = (),
) -> None:
    """Write the schedule as one solver. `commands` add to and replace the stored ones."""
    record = read_json(schedule_file, FORMAT)
    units = _stored_units(schedule_file, record)
    known = {**read_commands(schedule_file, record), **commands}
    names = [name for unit in units for name, _ in unit]
    if missing := [name for name in names if name not in known]:
        raise AdssecError(
            f"no command for {', '.join(map(repr, missing))}; add --with NAME=COMMAND for each"
        )
    # A solver that the schedule left out is no mistake, but a misspelt one would go unnoticed.
    unused = record["unused"] if isinstance(record.get("unused"), list) else []
    for name in commands:
        if name not in [*names, *unused]:
            raise AdssecError(f"no solver '{name}' in the schedule; {did_you_mean(name, names)}")
    export_launcher(
        [[member_for(n, known[n], s) for n, s in unit] for unit in units], target, flags
    )
