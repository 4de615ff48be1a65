"""The solvers that the user runs today, which the last test of `evolve` times beside the winner."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from adssec.errors import AdssecError
from adssec.runs.entrants import find_entrant, named_commands
from adssec.runs.findings import contradicts
from adssec.runs.journal import Record
from adssec.runs.session import Session
from adssec.runs.sources import NAME_PREFIX
from adssec.solvers.interface import Outcome
from adssec.workers.pool import Plain

KEY_PREFIX = "peer "

# Enough for a program to refuse its arguments.
_TRIAL_SECONDS = 0.5


class Peer(NamedTuple):
    name: str
    command: str
    # As a worker takes it.
    entrant: Plain

    @property
    def key(self) -> str:
        """Among the entrants of a measurement."""
        return KEY_PREFIX + self.name


def anchored_peers(texts: Sequence[str]) -> tuple[str, ...]:
    """Each as `NAME=COMMAND`, with a command that works from any folder."""
    anchored = []
    for name, words in named_commands(texts).items():
        entrant = find_entrant(words)
        if not entrant.is_kept:
            words = entrant.command
        elif not words[0].startswith(NAME_PREFIX):
            words = [str(Path(words[0]).absolute())]
        anchored.append(f"{name.replace('=', '-')}={shlex.join(words)}")
    return tuple(anchored)


def ready_peers(session: Session) -> list[Peer]:
    """Found, built and started once, so that a mistake shows before the search and not after."""
    find = _program if session.run.app else _find
    peers = [find(*text.split("=", 1)) for text in session.settings.outside]
    task = session.run_task(session.numbers_in("training")[0], _TRIAL_SECONDS)
    task |= {"kind": "run", "wall_seconds": 10 * _TRIAL_SECONDS}
    tasks = ((peer, task | {"entrants": [peer.entrant]}) for peer in peers)
    for peer, done in session.do("trying the peers", tasks):
        (run,) = done.result["runs"]
        if run["outcome"] == Outcome.CRASH:
            cause = " ".join(run.get("message", "no answer").split())
            raise AdssecError(
                f"'{peer.name}' fails on {task['case']['path']} ({cause}); check its --with command"
            )
    return peers


def _program(name: str, command: str) -> Peer:
    """The user's program as it is today, with another solver inside."""
    return Peer(name, command, {"command": shlex.split(command)})


def _find(name: str, command: str) -> Peer:
    entrant = find_entrant(shlex.split(command))
    if entrant.recipe:
        spec, heuristic = entrant.recipe
        plain = {"solver": spec, "heuristic": heuristic.to_plain(), "exported": True}
        return Peer(name, command, plain)
    words = entrant.command
    if entrant.binary:
        words = [word.replace("{binary}", str(entrant.binary)) for word in words]
    return Peer(name, command, {"command": words, "output": entrant.output})


def describe_peers(
    peers: Sequence[Peer], rows: Sequence[Mapping[str, Record]], stock: str
) -> dict[str, Record]:
    """The `peers` of a test. A peer that contradicts the stock solver needs a model that holds."""

    def judged(run: Record, trusted: Record) -> Record:
        wrong = contradicts(run, trusted) and not run.get("model_checked")
        return run | {"outcome": str(Outcome.WRONG)} if wrong else run

    return {
        peer.name: {
            "command": peer.command,
            "runs": [judged(row[peer.key], row[stock]) for row in rows],
        }
        for peer in peers
    }
