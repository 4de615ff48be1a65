"""A run inside a program: its command, its inputs, and the check that it calls our solver."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from adssec.engine.in_program import REPLAY, SPEC_ENDING
from adssec.errors import AdssecError
from adssec.heuristics.named import TEMPLATES
from adssec.instances.inputs import are_recorded_calls, collect_inputs
from adssec.instances.kinds import is_sequence_of_calls
from adssec.runs.entrants import command_words, found_command, named_commands
from adssec.runs.settings import Settings
from adssec.solvers.interface import INSTANCE


def with_application(settings: Settings, command: str, sources: Sequence[str]) -> Settings:
    """With `app` as a command that works from any folder. Recorded calls get one of their own."""
    if settings.solver.endswith(SPEC_ENDING):
        raise AdssecError(f"unknown solver '{settings.solver}'; for a library, give --app")
    if not settings.app and not are_recorded_calls(sources):
        return settings
    what = "--app" if settings.app else "a sequence of calls"
    refusals = {
        "give evolve its inputs": not sources,
        f"use evolve, not {command}": command != "evolve",
        "leave out --solver, or name a built-in template": settings.solver not in TEMPLATES,
        "leave out --preset paper": settings.preset == "paper",
        "leave out --proofs": settings.proofs,
        "leave out --with": bool(settings.outside) and not settings.app,
    }
    for remedy in (text for text, applies in refusals.items() if applies):
        raise AdssecError(f"for {what}, {remedy}")
    peers = named_commands(settings.outside).items()
    return replace(
        settings,
        app=_anchored(command_words(settings.app)) if settings.app else shlex.join(REPLAY),
        outside=tuple(f"{name.replace('=', '-')}={_anchored(words)}" for name, words in peers),
    )


def _anchored(words: Sequence[str]) -> str:
    words = [word.replace("{}", INSTANCE) for word in words]
    words += [INSTANCE] * all(INSTANCE not in word for word in words)
    return shlex.join(found_command(words))


def inputs_of(sources: Sequence[str], command: Sequence[str]) -> list[Path]:
    replays = tuple(command) == REPLAY
    return collect_inputs(sources, is_sequence_of_calls if replays else Path.is_file)
