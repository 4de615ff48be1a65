"""The account that the training library keeps of one run of a program."""

import struct
from pathlib import Path

# solver_templates/library/meter.hpp has these fields in the same order.
_SET = ("most_ticks", "replicate")
COUNTED = ("ticks", "decisions", "conflicts", "conflict_literals")
CALLS = ("satisfiable_calls", "unsatisfiable_calls", "stopped_calls", "propagation_calls")
WORK = ("simplifier_ticks", "solver_nanoseconds", *CALLS, "assumptions", "added_clauses")
_FIELDS = (*_SET, *COUNTED, *WORK, "wrong_models")
_LAYOUT = struct.Struct(f"={len(_FIELDS)}Q")


def start_meter(path: Path, most_ticks: int, replicate: int) -> None:
    path.write_bytes(_LAYOUT.pack(most_ticks, replicate, *[0] * (len(_FIELDS) - len(_SET))))


def read_meter(path: Path) -> dict[str, int]:
    return dict(zip(_FIELDS, _LAYOUT.unpack(path.read_bytes()), strict=True))
