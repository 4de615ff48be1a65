"""What travels between the master and a worker: a line of JSON, and maybe some bytes after it.

The master sends `{"task"}` or `{"cancel"}`. Each task gets exactly one of these replies:

    result, seconds   and `stalled` if the wall clock ended a program that had CPU time left
    error             and `final` if no other worker would fare better
    unfit             why this worker cannot be trusted
    cancelled

Before that, the worker may send `{"alive"}`, a `{"note"}` for the user, or
`{"question", "number"}`, which gets `{"answer", "number"}`.
"""

import json
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.workers.pool import Plain

_ENCODER = json.JSONEncoder(separators=(",", ":"), check_circular=False)


def encode(message: Plain, payload: bytes = b"") -> bytes:
    line = _ENCODER.encode(message).encode()
    return line + b"\n" + payload if payload else line


def decode(data: bytes | bytearray) -> Plain:
    line, _, payload = data.partition(b"\n")
    message: Plain = json.loads(line)
    return message | {"payload": payload} if payload else message


def describe(error: BaseException) -> str:
    if isinstance(error, AdssecError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    origin = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"a worker failed in {origin}: {type(error).__name__}: {error}"


def tables_in(value: Any) -> Iterator[Plain]:
    """Every table in a plain value, at any depth."""
    if isinstance(value, dict):
        yield value
    for part in value.values() if isinstance(value, dict) else value:
        if isinstance(part, dict | list):
            yield from tables_in(part)
