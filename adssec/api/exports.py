"""Building a standalone solver from a run, a heuristic or a schedule."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from adssec.api.export_inputs import MANYSAT, schedule_inputs, solver_inputs
from adssec.comparisons.folder import COMPARISON
from adssec.continuous.exporting import export_store, store_inputs
from adssec.continuous.store import is_store
from adssec.engine.threaded import manysat_members, with_threads
from adssec.errors import AdssecError, writing_into
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.named import TEMPLATES
from adssec.instances.kinds import Kind, kind_of_file
from adssec.loading import load_solver
from adssec.outputs import protect_inputs, replacing
from adssec.outside.wrapping import install_binary
from adssec.portfolios.members import Member, export_members, stored_members
from adssec.runs import folder as files
from adssec.runs.entrants import Command, command_words
from adssec.runs.folder import StoredRun
from adssec.runs.own_solver import check_sources, shipped_program
from adssec.runs.sources import load_heuristic, run_around
from adssec.solvers.interface import Case, ExportOptions, Solver
from adssec.solvers.verification import verify_solver

if TYPE_CHECKING:
    from adssec.analysis.run import Run

_DEFAULT_SHARING = "static"
_SAMPLE = 8
_RECORDS = (files.DESCRIPTION, files.JOURNAL, files.HEURISTIC, COMPARISON)


def parse_heuristic(
    score: str | None = None, *, solver: str = "modern", **parts: object
) -> Heuristic:
    """The solver's stock heuristic with this score formula, and other formulas and parameters."""
    return load_solver(solver).space.checked(parts if score is None else {"score": score, **parts})


def export(
    source: "Run | Heuristic | str | Path | None",
    output: str | Path,
    *,
    solver: str | None = None,
    score: str | None = None,
    form: Literal["binary", "source", "library"] = "binary",
    native: bool = False,
    profile: bool = False,
    verify: bool = False,
    instances: Sequence[str | Path] = (),
    threads: int | None = None,
    share: str | None = None,
    pool: str | None = None,
    cores: int | None = None,
    commands: Mapping[str, Command] | None = None,
    as_minisat: bool = False,
    accept_changes: bool = False,
) -> Path:
    """Write a standalone solver to `output`, and return that path.

    `source` is a run, a store, a heuristic, its file or name, a stored schedule, or None for the
    stock solver. `profile` and `verify` use `instances`, or else a sample of the run's training
    set. `threads` members `share` clauses, `pool` their phases, and take turns if `cores` are
    fewer. `commands` says how to run a schedule's solvers. With `as_minisat`, the solver takes the
    arguments and writes the output of the `minisat` program. With `accept_changes`, a run of the
    user's own solver is exported although that solver's files have changed since.
    """
    target = Path(output)
    given = source if source is None or isinstance(source, Heuristic) else _location(source)
    _check_form(form, profile, verify, instances)
    if as_minisat and (form == "library" or verify):
        raise AdssecError(
            "--as-minisat makes a program that writes no proofs; leave out --library and --verify"
        )
    store = Path(given) if isinstance(given, str) and given and is_store(Path(given)) else None
    is_schedule = not store and isinstance(given, str) and given.lower().endswith(".json")
    run = StoredRun.open(Path(given)) if isinstance(given, str) and _is_run(given) else None
    if run:
        run.check_records()
    cases = _cases(run, instances) if profile or verify else []
    options = ExportOptions(form, native, cases if profile else (), as_minisat)
    teamwork = {
        "--threads": threads,
        "--share": share or None,
        "--pool": pool or None,
        "--cores": cores,
    }
    team_flags = ", ".join(flag for flag, value in teamwork.items() if value is not None)
    if commands and not is_schedule:
        raise AdssecError("--with names the solvers of a schedule; leave it out")

    if store:
        needed = store_inputs(store)
    elif is_schedule:
        needed = schedule_inputs(Path(str(given)), map(command_words, (commands or {}).values()))
    else:
        needed = solver_inputs(given if isinstance(given, str) else None, run, solver)
    named = [instances] if isinstance(instances, str | Path) else instances
    _check_target(target, chain(named, (case.path for case in cases), needed))

    with writing_into(target.absolute().parent), _written_whole(target, form) as partial:
        if store:
            if solver or score or team_flags:
                raise AdssecError(
                    "a store's model chooses the heuristic, on one core; leave out "
                    + (team_flags or "--solver and --score")
                )
            export_store(store, partial, options)
        elif is_schedule:
            if solver or score or team_flags or options != ExportOptions(as_minisat=as_minisat):
                raise AdssecError(
                    "a schedule exports as it is; give only --with, --verify and --as-minisat"
                )
            _export_schedule(Path(str(given)), partial, commands or {}, options)
        else:
            spec, members, stored_share, stored_pool = _members(given, run, solver)
            loaded = load_solver(spec)
            _check_abilities(loaded, options, verify, team_flags)
            folder = run_around(given) if isinstance(given, str) else None
            unchanged = not folder or check_sources(folder, loaded, accept_changes)
            as_tested = unchanged and score is None and options == ExportOptions()
            if as_tested and run and (shipped := shipped_program(run)):
                install_binary(shipped, partial)
            else:
                members = _varied(loaded.space, members, score, threads, team_flags)
                policy = share or stored_share or _DEFAULT_SHARING
                method = pool or stored_pool or "none"
                export_members(spec, members, policy, partial, options, method, cores)
        if verify:
            verify_solver(partial, cases)
    return target


def _location(source: "Run | str | Path") -> str:
    return str(source if isinstance(source, str | Path) else source.folder)


def _is_run(location: str) -> bool:
    return bool(location) and os.path.isfile(f"{location}/{files.DESCRIPTION}")  # noqa: PTH113


def _check_form(form: str, profile: bool, verify: bool, instances: Sequence[object]) -> None:
    if form not in ("binary", "source", "library"):
        raise AdssecError(f"form is {form!r}; choose from binary, source, library")
    if form != "binary" and (profile or verify):
        raise AdssecError("--profile and --verify apply only to a binary; leave them out")
    if instances and not (profile or verify):
        raise AdssecError("--instances serves --profile and --verify; add one of them")


def _cases(run: StoredRun | None, instances: Sequence[str | Path]) -> list[Case]:
    if instances:
        from adssec.instances.collect import collect_instances
        from adssec.processes.scratch import scratch_folder

        sources = [instances] if isinstance(instances, str | Path) else instances
        return [Case(str(path)) for path in collect_instances(sources, scratch_folder() / "made")]
    records = list(run.records()) if run else []
    trainings = [record["instances"] for record in records if record["type"] == "training"]
    if not run or not trainings:
        raise AdssecError("--profile and --verify need instances to run on; add --instances PATH")
    listed = [record["instances"] for record in records if record["type"] == "instances"][-1]
    return [
        Case(run.locate(listed[number]), accept_truncated=run.settings["accept_truncated"])
        for number in trainings[-1][:_SAMPLE]
    ]


def _check_target(target: Path, inputs: Iterable[str | Path]) -> None:
    if not target.is_file():
        return
    if target.name in _RECORDS and (target.parent / files.JOURNAL).exists():
        raise AdssecError(f"{target} holds a run's results; choose another name")
    if target.stat().st_size and kind_of_file(target) in (Kind.FORMULA, Kind.ARCHIVE):
        raise AdssecError(f"{target} is a formula or an archive; choose another name for -o")
    protect_inputs(target, inputs)


@contextlib.contextmanager
def _written_whole(target: Path, form: str) -> Iterator[Path]:
    """A failed export leaves whatever was at the target."""
    with replacing(target, folder=form == "source") as draft:
        yield draft
        for companion in draft.parent.iterdir():
            if companion != draft and not target.with_name(companion.name).exists():
                companion.replace(target.with_name(companion.name))


def _export_schedule(
    schedule: Path, target: Path, commands: Mapping[str, Command], options: ExportOptions
) -> None:
    from adssec.schedules.schedule_file import export_schedule

    words = {name: command_words(c) for name, c in commands.items()}
    export_schedule(schedule, target, words, options.interface_flags())


def _check_abilities(solver: Solver, options: ExportOptions, verify: bool, team_flags: str) -> None:
    options.check_against(solver.can, solver.spec)
    if verify and not solver.can.proofs:
        raise AdssecError(f"--verify cannot get proofs from {solver.spec}; leave it out")
    if team_flags and not solver.can.threads:
        raise AdssecError(
            f"{solver.spec} cannot share clauses between threads; leave out {team_flags}"
        )


def _varied(
    space: Space, members: list[Member], score: str | None, threads: int | None, team_flags: str
) -> list[Member]:
    heuristics = [member.heuristic for member in members if member.heuristic]
    if score is not None and "score" not in space.terminals:
        raise AdssecError("this solver has no score formula; leave out --score")
    if score is not None:
        heuristics = [space.checked(each.parts() | {"score": score}) for each in heuristics]
    if len(heuristics) < len(members):
        if team_flags or score:
            raise AdssecError(
                f"a portfolio with outside solvers takes no {team_flags or '--score'}"
            )
    elif threads is not None:
        members = [Member("", each) for each in with_threads(heuristics, threads)]
    else:
        members = [replace(m, heuristic=h) for m, h in zip(members, heuristics, strict=True)]
    if team_flags and len(members) == 1 and threads is None:
        raise AdssecError(f"one solver has no use for {team_flags}; add --threads N")
    return members


def _members(
    source: Heuristic | str | None, run: StoredRun | None, solver: str | None
) -> tuple[str, list[Member], str | None, str | None]:
    """The solver, its members, and a stored portfolio's sharing policy and pooling method."""
    if solver == MANYSAT:
        if source is not None:
            raise AdssecError("--solver manysat brings its own heuristics; give it no other")
        return "minisat", [Member("", each) for each in manysat_members()], None, None
    if run and run.command == "portfolio":
        spec, (members, share, pool) = run.settings["solver"], stored_members(run)
    elif isinstance(source, str):
        spec, heuristic = load_heuristic(source, solver)
        members, share, pool = [Member("", heuristic)], None, None
    else:
        loaded = load_solver(solver or TEMPLATES[0])
        heuristic = loaded.space.restored(source.parts()) if source else loaded.space.stock
        return loaded.spec, [Member("", heuristic)], None, None
    if solver and load_solver(solver).spec != spec:
        raise AdssecError(f"{source} is for the solver {spec}; leave out --solver")
    return spec, members, share, pool
