"""Moving records from the inbox to the instances, and keeping those within the store's bounds.

solver_templates/continuous/inbox.hpp describes a record.
"""

import contextlib
import gzip
import hashlib
import shutil
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from adssec.continuous.knowledge import Instance, Knowledge
from adssec.continuous.store import FORMAT, INSTANCES, PROGRAMS, Store
from adssec.outputs import is_leftover, replacing

_HEAD = 3
_LITERALS_AT_ONCE = 2**18
_ABANDONED_SECONDS = 3600


def instance_path(store: Store, name: str) -> Path:
    return store.folder.absolute() / INSTANCES / f"{name}.cnf.gz"


def take_in(
    store: Store, knowledge: Knowledge, is_late: Callable[[], bool], say: Callable[[str], None]
) -> None:
    """The newest first. A record goes only once the knowledge that names it is written."""
    taken = []
    for record in reversed(store.records()):
        if is_late():
            break
        try:
            arrived, content = int(record.name.partition("-")[0]), record.read_bytes()
            name = hashlib.sha256(content).hexdigest()[:24]
            if name not in knowledge.instances or not instance_path(store, name).exists():
                proof = _write_dimacs(content, path := instance_path(store, name))
                knowledge.instances[name] = Instance(name, path.stat().st_size, proof, arrived)
            knowledge.instances[name].arrived = max(knowledge.instances[name].arrived, arrived)
        except FileNotFoundError:
            # A solver has made room for a newer one.
            continue
        except ValueError:
            say(f"warning: {record} is damaged, and is dropped")
        taken.append(record)
    _keep_newest(store, knowledge)
    knowledge.write(store)
    for record in taken:
        record.unlink(missing_ok=True)
    _sweep(store, knowledge)


def _write_dimacs(content: bytes, target: Path) -> bool:
    """Returns whether a proof was wanted."""
    numbers = np.frombuffer(content, dtype=np.int32)
    (version, proof, variables), literals = numbers[:_HEAD], numbers[_HEAD:]
    if version != FORMAT or literals[-1:].any() or abs(literals).max(initial=0) != variables:
        raise ValueError
    with replacing(target) as draft, gzip.open(draft, "wt", compresslevel=1) as file:
        file.write(f"p cnf {variables} {np.count_nonzero(literals == 0)}\n")
        for start in range(0, len(literals), _LITERALS_AT_ONCE):
            part = literals[start : start + _LITERALS_AT_ONCE].tolist()
            file.write("".join([f"{literal} " if literal else "0\n" for literal in part]))
    return bool(proof)


def _keep_newest(store: Store, knowledge: Knowledge) -> None:
    kept: dict[str, Instance] = {}
    room = store.instance_bytes
    for each in knowledge.newest_first():
        fits = len(kept) < store.most_instances and each.bytes <= room
        if fits and instance_path(store, each.name).exists():
            kept[each.name] = each
            room -= each.bytes
    knowledge.instances = kept


def _sweep(store: Store, knowledge: Knowledge) -> None:
    """Removes the instances that have been dropped, and whatever a kill has left."""
    for path in (store.folder / INSTANCES).glob("*.cnf.gz"):
        if path.name.partition(".")[0] not in knowledge.instances:
            path.unlink()
    for folder in (store.folder, store.folder / INSTANCES, store.folder / PROGRAMS):
        for path in filter(is_leftover, folder.glob(".*")):
            # A solver may be writing there, unless only `learn` does.
            with contextlib.suppress(OSError):
                if (
                    folder.name == INSTANCES
                    or path.stat().st_mtime < time.time() - _ABANDONED_SECONDS
                ):
                    shutil.rmtree(path)
