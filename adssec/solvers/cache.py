"""The build cache: shared by the processes of one user on one node, and bounded."""

import contextlib
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from adssec.errors import warn
from adssec.outputs import is_leftover, write_whole
from adssec.processes.locks import one_at_a_time
from adssec.processes.scratch import scratch_folder, writing_scratch
from adssec.resources import SOLVER_TEMPLATES, cache_folder
from adssec.seals import SEAL, sealed, unsealed
from adssec.solvers.toolchain import LANGUAGE_FLAGS, compiler, compiler_target, compiler_version

MAX_BYTES = 500 * 2**20
_LOCK_STRIPES = 64


@cache
def source_digest(*folders: str) -> str:
    """A digest of these folders under `solver_templates`, to key what is built from them."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted((SOLVER_TEMPLATES / folder).rglob("*")):
            if path.is_file():
                digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def cached_build(name: str, key: Iterable[str], build: Callable[[Path], None]) -> Path:
    """The file that `build` writes, built once per key, compiler and target on this node.

    The result is this process's own copy, so eviction cannot take it away in mid-run.
    `build` must not call `cached_build`: fetch what it needs first.
    """
    parts = [SEAL, *compiler(), *LANGUAGE_FLAGS, compiler_version(), compiler_target(), *key]
    digest = hashlib.sha256("\0".join(parts).encode(errors="surrogateescape")).hexdigest()[:20]
    own = scratch_folder() / f"{digest}-{name}"
    if own.exists():
        return own
    shared = cache_folder() / own.name
    unfinished = own.with_name(f"new-{own.name}")
    with writing_scratch():
        # Entries appear whole, so a hit need not wait for another build that shares its lock.
        if _fetch(shared, unfinished):
            return unfinished.replace(own)
    with one_at_a_time(shared.parent, str(int(digest, 16) % _LOCK_STRIPES)), writing_scratch():
        if not _fetch(shared, unfinished):
            build(unfinished)
            _publish(unfinished, shared)
    return unfinished.replace(own)


def _fetch(shared: Path, target: Path) -> bool:
    try:
        os.utime(shared)
        content = unsealed(shared.read_bytes())
    except FileNotFoundError:
        return False
    if content is None:
        warn(f"{shared} is damaged, and is built again")
        shared.unlink(missing_ok=True)
        return False
    target.touch(mode=0o777)
    target.write_bytes(content)
    return True


def _publish(built: Path, shared: Path) -> None:
    # A full cache only costs a rebuild next time.
    with contextlib.suppress(OSError):
        write_whole(shared, sealed(built.read_bytes()))
        _evict(shared.parent)


def _evict(folder: Path) -> None:
    # Only our own entries: ADSSEC_CACHE may name a folder that holds other files.
    ours = "[0-9a-f]" * 20 + "-*"
    entries = [(path.stat(), path) for path in folder.glob(ours)]
    total = 0
    for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        total += stat.st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
    for path in filter(is_leftover, folder.glob(f".{ours}")):
        if path.stat().st_mtime < time.time() - 3600:
            shutil.rmtree(path, ignore_errors=True)
