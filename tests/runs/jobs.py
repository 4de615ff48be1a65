"""Small real runs, started and watched as a user would."""

import json
import subprocess
from typing import get_args, get_type_hints

from adssec.records import JournalRecord
from tests.support import ADSSEC, environment, random_clauses, write_cnf

RECORD_TYPES = {get_args(get_type_hints(each)["type"])[0]: each for each in get_args(JournalRecord)}


def family(folder, count=12, variables=110):
    for seed in range(count):
        write_cnf(folder / f"f{seed}.cnf", random_clauses(seed, variables, 4.4))
    return folder


def journal(run, kind=None, declared=True):
    """Each record that a test reads must have just the fields of its type."""
    path = run / "journal.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    records = [record for record in map(json.loads, lines) if kind in (None, record["type"])]
    for record in records:
        # A comparison's journal holds runs.
        if declared and record["type"] not in ("header", "run"):
            wanted = RECORD_TYPES[record["type"]]
            assert wanted.__required_keys__ <= record.keys() <= wanted.__annotations__.keys()
    return records


def individuals(run):
    """All that must repeat: everything about each evaluation but its times and its worker."""
    records = journal(run, "evaluation")
    for record in records:
        for name in ("t", "busy", "compile_seconds", "worker"):
            del record[name]
        for each in record["runs"]:
            del each["seconds"]
    return records


def start(*arguments, launcher=(), **options):
    return subprocess.Popen(
        [*launcher, *ADSSEC, *map(str, arguments)],
        env=environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
