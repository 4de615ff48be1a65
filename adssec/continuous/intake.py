"""Moving records from the inbox to the instances, and keeping those within the store's bounds.

solver_templates/continuous/inbox.hpp describes a record.
"""

import contextlib
import gzip
import hashlib
import shutil
import time
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from adssec.continuous.knowledge import Instance, Knowledge
from adssec.continuous.store import FORMAT, INSTANCES, PROGRAMS, Store
from adssec.errors import capped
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
    _drop_damaged(store, knowledge, say, lambda each, path: path.stat().st_size == each.bytes)
    taken = []
    for record in reversed(store.records()):
        if is_late():
            break
        try:
            arrived, content = int(record.name.partition("-")[0]), record.read_bytes()
            if len(content) < int(record.stem.rpartition("-")[2]):
                raise ValueError
            if (name := _name_of(content)) not in knowledge.instances:
                proof = _write_dimacs(content, path := instance_path(store, name))
                knowledge.instances[name] = Instance(name, path.stat().st_size, proof, arrived)
            knowledge.instances[name].arrived = max(knowledge.instances[name].arrived, arrived)
        except FileNotFoundError:
            # A solver has made room for a newer one.
            continue
        except ValueError:
            say(f"warning: {record} is damaged, and is dropped")
        taken.append(record)
    _adopt_strays(store, knowledge, is_late, say)
    dropped = _keep_newest(store, knowledge)
    knowledge.write(store)
    for path in (*taken, *dropped):
        path.unlink(missing_ok=True)
    _sweep(store)


def drop_unreadable(store: Store, knowledge: Knowledge, say: Callable[[str], None]) -> bool:
    """Whether there were any. It reads every instance, so it is for after a failure."""
    return _drop_damaged(store, knowledge, say, lambda _, path: _proof_of(path) is not None)


def _drop_damaged(
    store: Store,
    knowledge: Knowledge,
    say: Callable[[str], None],
    is_sound: Callable[[Instance, Path], bool],
) -> bool:
    paths = {name: instance_path(store, name) for name in knowledge.instances}
    lost = [n for n, p in paths.items() if not (p.exists() and is_sound(knowledge.instances[n], p))]
    for name in lost:
        del knowledge.instances[name]
        paths[name].unlink(missing_ok=True)
    for line in capped(
        [f"warning: {paths[n]} is damaged or missing, and is dropped" for n in lost]
    ):
        say(line)
    return bool(lost)


def _adopt_strays(
    store: Store, knowledge: Knowledge, is_late: Callable[[], bool], say: Callable[[str], None]
) -> None:
    """The instances that the knowledge has lost, or that a kill has left."""
    for path in (store.folder / INSTANCES).glob("*.cnf.gz"):
        if (name := path.name.partition(".")[0]) in knowledge.instances or is_late():
            continue
        if (proof := _proof_of(path)) is None:
            say(f"warning: {path} is damaged, and is dropped")
            path.unlink()
        else:
            status = path.stat()
            knowledge.instances[name] = Instance(name, status.st_size, proof, status.st_mtime_ns)


def _name_of(record: bytes) -> str:
    return hashlib.sha256(record).hexdigest()[:24]


def _proof_of(instance: Path) -> bool | None:
    """Whether a proof was wanted, by the record that gives its name. None if no record does."""
    try:
        header, _, clauses = gzip.decompress(instance.read_bytes()).partition(b"\n")
        variables = int(header.split()[2])
        literals = np.fromstring(clauses, dtype=np.int32, sep=" ").tobytes()
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, IndexError):
        return None
    for proof in (False, True):
        head = np.array([FORMAT, proof, variables], dtype=np.int32).tobytes()
        if instance.name.startswith(_name_of(head + literals)):
            return proof
    return None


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


def _keep_newest(store: Store, knowledge: Knowledge) -> list[Path]:
    """Returns the files of the others."""
    kept: dict[str, Instance] = {}
    room = store.instance_bytes
    for each in knowledge.newest_first():
        if len(kept) < store.most_instances and each.bytes <= room:
            kept[each.name] = each
            room -= each.bytes
    dropped = [instance_path(store, name) for name in knowledge.instances if name not in kept]
    knowledge.instances = kept
    return dropped


def _sweep(store: Store) -> None:
    """Removes the drafts that a kill has left."""
    for folder in (store.folder, store.folder / INSTANCES, store.folder / PROGRAMS):
        for path in filter(is_leftover, folder.glob(".*")):
            # A solver may be writing there, unless only `learn` does.
            with contextlib.suppress(OSError):
                if (
                    folder.name == INSTANCES
                    or path.stat().st_mtime < time.time() - _ABANDONED_SECONDS
                ):
                    shutil.rmtree(path)
