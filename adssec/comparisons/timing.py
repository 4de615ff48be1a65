"""Timing solvers side by side through the workers, with every run kept in a journal."""

import shlex
import shutil
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from adssec.comparisons.folder import Conditions, claim_folder, enrol
from adssec.comparisons.hosts import check_cores, memory_limit, warn_of_processors
from adssec.errors import AdssecError, Stopped, capped, writing_into
from adssec.instances.collect import collect_instances
from adssec.instances.groups import describe_joins, find_groups, group_of
from adssec.runs.entrants import Command, Entrant, command_words, file_digest, find_entrant
from adssec.runs.folder import GENERATED, JOURNAL, fresh_folder
from adssec.runs.journal import Journal, Record, read_journal
from adssec.runs.sources import shaping_hashes
from adssec.workers.batches import run_tasks
from adssec.workers.pool import Plain, Pool
from adssec.workers.stopping import StopRequest

VIRTUAL_BEST = "virtual best"

# A solver that hangs uses no CPU time, so the wall clock has to end it.
_WALL_PER_CPU = 5
_WALL_SLACK_SECONDS = 3
_PROGRESS_SECONDS = 10


@dataclass(frozen=True)
class Request:
    instances: Sequence[str | Path]
    solvers: Mapping[str, Command]
    conditions: Conditions
    repeats: int
    accept_truncated: bool
    folder: Path | None
    group: str


class Timings(NamedTuple):
    folder: Path
    # The journal's record of each requested run, by instance, then repeat, then solver.
    runs: list[Record]
    # By instance.
    groups: dict[str, str]


class _Key(NamedTuple):
    """A run is known by its file's name and bytes, so files can move, but not change unseen."""

    file_name: str
    digest: str
    repeat: int
    solver: str


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def time_solvers(request: Request, pool: Pool, stop: StopRequest) -> Timings:
    """Make those of the requested runs that the folder does not hold yet."""
    request.conditions.check()
    if request.repeats < 1:
        raise AdssecError(f"the number of repeats must be at least 1, not {request.repeats}")
    group_of("", request.group)
    check_cores(pool.hosts, request.conditions.threads, say)
    entrants = _find_entrants(request.solvers)
    if not request.instances:
        raise AdssecError("there are no instances; name files, folders or a dataset")
    folder = request.folder or fresh_folder("compare")
    paths = collect_instances(request.instances, folder / GENERATED, say)
    files = _inspect(paths, request, pool, stop)
    if stop.signal_name:
        raise Stopped(f"stopped by {stop.signal_name} before any run; repeat the command to go on")
    plan = _plan(paths, list(entrants), request.repeats)
    planned = set(map(str, plan.values()))
    files = [each for each in files if each["path"] in planned]
    groups = find_groups(files, request.group)
    for line in capped([] if request.group else describe_joins(groups)):
        say(line)
    _warn_of_seen_instances(request.solvers, files)
    with writing_into(folder):
        claim_folder(folder)
    with writing_into(folder), Journal(folder / JOURNAL) as journal:
        runs = {
            _Key(Path(run["instance"]).name, run["digest"], run["repeat"], run["solver"]): run
            for run in read_journal(journal.path)
            if run["type"] == "run"
        }
        if any(entrant.recipe for entrant in entrants.values()):
            say("building the solvers")
        solvers = enrol(folder, request.conditions, entrants, {key.solver for key in runs})
        missing = {key: path for key, path in plan.items() if key not in runs}
        say(f"{folder}: {len(missing)} of {len(plan)} runs to do")
        runs |= _run(missing, solvers, request, journal, pool, stop)
    if left := len(plan.keys() - runs.keys()):
        raise Stopped(
            f"stopped by {stop.signal_name} with {left} of {len(plan)} runs to do; "
            f"to go on, repeat the command with --run {shlex.quote(str(folder))}"
        )
    warn_of_processors((runs[key] for key in plan), say)
    place = {name: number for number, name in enumerate(entrants)}
    order = sorted(plan, key=lambda key: (plan[key], key.repeat, place[key.solver]))
    return Timings(folder, [runs[key] | {"instance": str(plan[key])} for key in order], groups)


def _find_entrants(solvers: Mapping[str, Command]) -> dict[str, Entrant]:
    if not solvers:
        raise AdssecError("there are no solvers; add one with --with NAME=COMMAND")
    entrants, problems = {}, []
    for name, command in solvers.items():
        if name in ("", VIRTUAL_BEST) or name != name.strip() or not name.isprintable():
            problems.append(f"{name!r} cannot be a solver's name; choose another")
        try:
            entrants[name] = find_entrant(command)
        except AdssecError as error:
            problems.append(f"solver '{name}': {error}")
    if problems:
        raise AdssecError("\n  ".join(problems))
    return entrants


def _inspect(
    paths: Sequence[Path], request: Request, pool: Pool, stop: StopRequest
) -> list[Record]:
    common = {
        "kind": "inspect",
        "accept_truncated": request.accept_truncated,
        "sketch": not request.group,
    }
    tasks = ((path, common | {"path": str(path)}) for path in paths)
    files, errors, warnings = [], [], []
    for _, done in run_tasks(pool, tasks, lambda: bool(stop.signal_name)):
        files.append(done.result)
        warnings += [f"warning: {warning}" for warning in done.result.get("warnings", [])]
        if "error" in done.result:
            errors.append(done.result["error"].strip())
    for warning in capped(sorted(warnings)):
        say(warning)
    if errors:
        raise AdssecError("\n  ".join(capped(sorted(errors))))
    return files


def _warn_of_seen_instances(solvers: Mapping[str, Command], files: Sequence[Record]) -> None:
    for name, command in solvers.items():
        seen = shaping_hashes(command_words(command)[0])
        if known := sum(not seen.isdisjoint((each["hash"], each["former_hash"])) for each in files):
            say(f"warning: '{name}' was evolved on {known} of these instances, which flatters it")


def _plan(paths: Sequence[Path], names: Sequence[str], repeats: int) -> dict[_Key, Path]:
    """Every run in the order of starting: on each instance, another solver goes first."""
    files: dict[tuple[str, str], Path] = {}
    copies = []
    for path in paths:
        if (first := files.setdefault((path.name, file_digest(path)), path)) != path:
            copies.append(f"warning: {path} is left out, as it is a copy of {first}")
    for warning in capped(copies):
        say(warning)
    return {
        _Key(*identity, repeat + 1, names[(number + repeat + turn) % len(names)]): path
        for repeat in range(repeats)
        for number, (identity, path) in enumerate(files.items())
        for turn in range(len(names))
    }


def _run(
    missing: Mapping[_Key, Path],
    solvers: Mapping[str, Record],
    request: Request,
    journal: Journal,
    pool: Pool,
    stop: StopRequest,
) -> dict[_Key, Record]:
    threads = request.conditions.threads
    memory = memory_limit(pool.hosts, threads, request.conditions.memory, say)
    processors = {host.name: host.processor for host in pool.hosts}
    stamps = {name: _stamp(solver) for name, solver in solvers.items()}
    tasks = (
        (keys, _task(missing[keys[0]], [solvers[key.solver] for key in keys], request, memory))
        for keys in _bundles(missing, several_hosts=len(pool.hosts) > 1)
    )
    results = run_tasks(pool, tasks, lambda: bool(stop.signal_name), max(1, pool.size // threads))
    runs, reported_at = {}, time.monotonic()
    for keys, done in results:
        for key, run in zip(keys, done.result["runs"], strict=True):
            if _stamp(solvers[key.solver]) != stamps[key.solver]:
                raise AdssecError(
                    f"the program of '{key.solver}' changed while it was being timed; "
                    "put the old one back, or give the solver a new name"
                )
            runs[key] = {
                "type": "run",
                "instance": str(missing[key]),
                "digest": key.digest,
                "solver": key.solver,
                "repeat": key.repeat,
                "worker": done.worker,
                "host": done.host,
                "processor": processors[done.host],
                **run,
            }
            journal.append(runs[key])
        if time.monotonic() - reported_at > _PROGRESS_SECONDS:
            say(f"{len(runs)} of {len(missing)} runs done")
            reported_at = time.monotonic()
    return runs


def _bundles(keys: Iterable[_Key], several_hosts: bool) -> list[list[_Key]]:
    """The runs that make one task. Those that are compared with each other must share a host."""
    if not several_hosts:
        return [[key] for key in keys]
    return [list(bundle) for _, bundle in groupby(keys, lambda key: key._replace(solver=""))]


def _stamp(solver: Record) -> tuple[int, int] | None:
    if not (program := shutil.which(solver["command"][0])):
        return None
    status = Path(program).stat()
    return status.st_size, status.st_mtime_ns


def _task(path: Path, solvers: Sequence[Record], request: Request, memory: int | None) -> Plain:
    cutoff, by_wall_clock = request.conditions.cutoff, request.conditions.by_wall_clock
    return {
        "kind": "run",
        "case": {"path": str(path), "accept_truncated": request.accept_truncated},
        "entrants": [{"command": s["command"], "output": s.get("output", {})} for s in solvers],
        "cpu_seconds": None if by_wall_clock else cutoff,
        "wall_seconds": cutoff if by_wall_clock else _WALL_PER_CPU * cutoff + _WALL_SLACK_SECONDS,
        "memory_mb": memory,
        "cores": request.conditions.threads,
        "real_time": True,
        # A copy that starts before the cutoff would give a solver a second draw of its luck.
        "patience": len(solvers) * cutoff + _WALL_SLACK_SECONDS,
    }
