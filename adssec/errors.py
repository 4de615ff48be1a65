"""The errors and warnings that users see: one message with the cause and the remedy."""

import contextlib
import difflib
import errno
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from functools import cache
from pathlib import Path

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_MOST_SHOWN = 10
# A solver's callers expect each of its remarks to be a comment.
WARNING_PREFIX = ContextVar("prefix", default="")


class AdssecError(Exception):
    """Something the user can put right. The command line prints it without a traceback."""


class Stopped(AdssecError):
    """A signal ended the work early. Everything that had finished is in the journal."""


class DiskFull(AdssecError):
    """The message names the folder that has no room."""


class DamagedError(AdssecError):
    """A stored file cannot be read. One of a later release is not damaged."""


@cache
def warn(text: str) -> None:
    """Once, however often a command reads the file that it is about."""
    with contextlib.suppress(OSError):
        print(f"{WARNING_PREFIX.get()}warning: {text}", file=sys.stderr, flush=True)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to follow "unknown X": the closest known word, or else the whole list."""
    choices = list(known)
    if close := difflib.get_close_matches(word, choices, n=1):
        return f"did you mean '{close[0]}'?"
    return "choose from " + ", ".join(choices) if choices else "there are none to choose from"


def capped(lines: Sequence[str]) -> list[str]:
    """The first few of a list of problems, and how many more there are."""
    if len(lines) <= _MOST_SHOWN:
        return list(lines)
    return [*lines[:_MOST_SHOWN], f"... and {len(lines) - _MOST_SHOWN} more like that"]


@contextlib.contextmanager
def writing_into(folder: Path, then: str = "") -> Iterator[None]:
    """Names this folder if the disk is full. The error itself names no file, or a copy's source."""
    try:
        yield
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise DiskFull(
            f"cannot write in {folder}: {error.strerror}; free some space there{then}"
        ) from None
