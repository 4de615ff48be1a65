"""Starting a run: resolving its settings, and claiming its folder."""

import contextlib
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from adssec.engine.in_program import SPEC_ENDING
from adssec.errors import AdssecError, writing_into
from adssec.heuristics.heuristic import FIRST_READING, Heuristic
from adssec.heuristics.named import named_heuristics
from adssec.instances.datasets import dataset_names
from adssec.instances.groups import group_of
from adssec.loading import load_solver
from adssec.outputs import is_leftover
from adssec.runs import folder as files
from adssec.runs.application import with_application
from adssec.runs.entrants import find_entrant, parse_command
from adssec.runs.folder import StoredRun
from adssec.runs.journal import Journal, read_journal
from adssec.runs.own_solver import RECORD, note_sources
from adssec.runs.peers import anchored_peers
from adssec.runs.settings import DECLARED, Settings, default_cutoff, settings_from
from adssec.runs.sources import NAME_PREFIX, load_heuristic, shaping_hashes
from adssec.solvers.interface import Solver

DEMONSTRATION = "exact-cover"
_DEMONSTRATION_SECONDS = 120.0
_DEFAULT_SECONDS = 600.0


def resolve_settings(
    command: str, values: Mapping[str, object], sources: Sequence[str]
) -> Settings:
    """With every choice made, so that the stored settings mean the same in any later release."""
    settings = settings_from(values)
    for name in values:
        if DECLARED[name].only_for not in (None, command):
            raise AdssecError(f"'{name}' is a setting of {DECLARED[name].only_for} only")
    settings = with_application(settings, command, sources)
    solver = load_solver(settings.solver + SPEC_ENDING * bool(settings.app))
    group_of("", settings.group)
    if settings.evolve == "parameters" and not solver.space.parameters:
        raise AdssecError(f"{settings.solver} has no parameters to evolve; use --evolve score")
    if settings.evolve == "score" and "score" not in solver.space.terminals:
        flag = "--preset paper" if settings.preset == "paper" else "--evolve score"
        raise AdssecError(f"{settings.solver} has no score formula to evolve; leave out {flag}")
    if settings.preset == "paper" and "score" in solver.space.meanings:
        raise AdssecError("the paper's preset needs the score's usual terminals; leave it out")
    if settings.proofs and not (solver.can.proofs and solver.can.engine_support):
        raise AdssecError(
            f"--proofs needs a built-in template, not {settings.solver}; leave one out"
        )
    if command == "portfolio" and not solver.can.launchable:
        raise AdssecError(
            f"a portfolio cannot read the [answers] of {settings.solver}; let it print 's' lines"
        )

    time = settings.time
    if not time and not sources and "evaluations" not in values:
        time = _DEMONSTRATION_SECONDS
    elif not time and not settings.evaluations:
        time = _DEFAULT_SECONDS
    return replace(
        settings,
        solver=settings.solver if settings.app else solver.spec,
        time=time,
        cutoff=settings.cutoff or default_cutoff(time),
        objective=_objectives(settings, solver, command == "portfolio" and bool(settings.outside)),
        test=tuple(map(_anchored, settings.test)),
        outside=_anchored_outside(command, settings),
    )


def _anchored_outside(command: str, settings: Settings) -> tuple[str, ...]:
    if command != "evolve":
        return tuple(map(_outside_solver, settings.outside))
    return settings.outside if settings.app else anchored_peers(settings.outside)


def _outside_solver(text: str) -> str:
    """`NAME=COMMAND`, with a command that works from any folder."""
    name, words = parse_command(text)
    entrant = find_entrant(words)
    if entrant.recipe:
        raise AdssecError(f"{words[0]} is a heuristic, not a program; give it to --start")
    binary = str(entrant.binary.absolute()) if entrant.binary else "{binary}"
    return f"{name}={shlex.join(word.replace('{binary}', binary) for word in entrant.command)}"


def _objectives(settings: Settings, solver: Solver, outside_members: bool) -> tuple[str, ...]:
    offered = ("time",) if outside_members else (*solver.counters, "time")
    who = "an outside solver" if outside_members else settings.solver
    who = "a run inside a program" if settings.app else who
    for name in settings.objective:
        if name not in offered:
            raise AdssecError(f"{who} cannot measure {name}; use {', '.join(offered)}")
    wanted = ("decisions", "conflict_literals") if settings.preset == "paper" else ("ticks",)
    return settings.objective or tuple(name for name in wanted if name in offered) or ("time",)


def _anchored(source: str) -> str:
    """The same source from any working folder."""
    bundled = source in dataset_names() and not Path(source).exists()
    return source if bundled or not source else str(Path(source).absolute())


def _start_heuristic(source: str, solver: Solver) -> Heuristic:
    named = source.removeprefix(NAME_PREFIX) in named_heuristics()
    is_text = not named and not source.endswith(".toml") and not _exists(source)
    if is_text and "score" in solver.space.terminals:
        try:
            return solver.space.checked({"score": source})
        except AdssecError as error:
            raise AdssecError(f"--start is no run folder, file or name, and as a {error}") from None
    # A new run passes all its options by today's rules.
    parts, options = load_heuristic(source, solver.spec)[1].parts(), solver.space.parameters
    retired = [name for name, option in options.items() if parts.get(name) in option.retired]
    dropped = (FIRST_READING, *retired)
    return solver.space.checked({n: value for n, value in parts.items() if n not in dropped})


def _exists(source: str) -> bool:
    with contextlib.suppress(OSError):
        return Path(source).exists()
    return False


def _seen_before(command: str, settings: Settings) -> list[str]:
    """The instances that shaped what the run starts from, or what may join its portfolio."""
    members = settings.outside if command == "portfolio" else ()
    sources = [*settings.start, *(parse_command(text)[1][0] for text in members)]
    return sorted(set().union(*map(shaping_hashes, sources)))


@contextlib.contextmanager
def new_run(
    command: str, sources: Sequence[str], values: Mapping[str, object], folder: Path | None
) -> Iterator[tuple[StoredRun, Journal]]:
    """If the run is refused before it has measured anything, its folder is left as it was."""
    settings = resolve_settings(command, values, sources)
    solver = load_solver(settings.solver)
    stock = solver.space.stock
    sources = [_anchored(source) for source in sources or [DEMONSTRATION]]
    run = StoredRun(
        folder or files.fresh_folder(Path(sources[0]).stem or "run"),
        command,
        sources,
        asdict(settings),
        stock,
        [_start_heuristic(source, solver).changes_from(stock) for source in settings.start],
        _seen_before(command, settings),
        bool(settings_from(values).cutoff),
    )
    existed = run.folder.exists()
    _check_unused(run.folder)
    with writing_into(run.folder, ", or pick another --run"):
        run.folder.mkdir(parents=True, exist_ok=True)
        journal = Journal(run.folder / files.JOURNAL)
    with journal:
        _check_unused(run.folder)
        try:
            with writing_into(run.folder, ", or pick another --run"):
                run.save()
                note_sources(run.folder, solver)
            yield run, journal
        except AdssecError:
            if not any(record["type"] == "training" for record in run.records()):
                _remove(run.folder, existed)
            raise


def _check_unused(folder: Path) -> None:
    if (folder / files.DESCRIPTION).exists():
        raise AdssecError(
            f"{folder} already holds a run; continue it with 'adssec resume', or pick another --run"
        )
    # A start that was killed in its first instant leaves a journal with no records.
    if folder.exists() and (
        not folder.is_dir()
        or any(path.name != files.JOURNAL and not is_leftover(path) for path in folder.iterdir())
        or any(read_journal(folder / files.JOURNAL))
    ):
        raise AdssecError(f"{folder} is not an empty folder; pick another --run")


def _remove(folder: Path, existed: bool) -> None:
    shutil.rmtree(folder / files.GENERATED, ignore_errors=True)
    for name in (files.DESCRIPTION, files.JOURNAL, RECORD):
        (folder / name).unlink(missing_ok=True)
    if not existed:
        with contextlib.suppress(OSError):
            folder.rmdir()
