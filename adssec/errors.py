"""The error that users see: one message with the cause and the remedy."""

import difflib
from collections.abc import Iterable


class AdssecError(Exception):
    """Something the user can put right. The command line prints it without a traceback."""


class Stopped(AdssecError):
    """A signal ended the work early. Everything that had finished is in the journal."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to follow "unknown X": the closest known word, or else the whole list."""
    choices = list(known)
    if close := difflib.get_close_matches(word, choices, n=1):
        return f"did you mean '{close[0]}'?"
    return "choose from " + ", ".join(choices) if choices else "there are none to choose from"
