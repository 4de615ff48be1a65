"""Finding the two files that `adssec solve` runs: the host, and the model as its plug-in.

Both follow from `model.json` and this release, and are named after all that they depend on. They
are kept in the store, or in the build cache if the store cannot hold them. Whatever builds is
imported only if one is missing or damaged.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from adssec.continuous.store import MODEL, PROGRAMS, Store, parse_table, refusing_damage
from adssec.errors import warn
from adssec.resources import SOLVER_TEMPLATES
from adssec.seals import sealed, unsealed
from adssec.version import __version__

if TYPE_CHECKING:
    from adssec.engine.choosing import Model

# A solver that has just read the former model must still find its plug-in.
_KEPT_OF_A_KIND = 4


@cache
def engine_digest() -> str:
    """Ticks and programs hold only for the engine that they came from."""
    digest = hashlib.sha256(__version__.encode())
    for folder, _, names in sorted(os.walk(SOLVER_TEMPLATES)):
        for name in sorted(names):
            # Path objects would double the time that this takes.
            with open(f"{folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
                digest.update(file.read())
    return digest.hexdigest()[:20]


def model_text(store: Store) -> bytes | None:
    try:
        return (store.folder / MODEL).read_bytes()
    except FileNotFoundError:
        return None


def parse_model(store: Store, text: bytes | None) -> "Model":
    from adssec.engine.choosing import Model

    path = store.folder / MODEL
    with refusing_damage(path, "restore it, or let 'adssec learn' make another"):
        return Model() if text is None else Model.from_plain(parse_table(path, text))


def find_host(store: Store | None) -> Path:
    def build() -> Path:
        from adssec.engine.choosing import host

        return host()

    return _find(store, "host", b"", build)


def find_plugin(store: Store, text: bytes) -> Path:
    return _find(store, "model.so", text, lambda: parse_model(store, text).plugin())


def _find(store: Store | None, kind: str, source: bytes, build: Callable[[], Path]) -> Path:
    platform = f"{engine_digest()} {os.uname().machine} {_c_library()}"
    name = f"{hashlib.sha256(platform.encode() + source).hexdigest()[:20]}-{kind}"
    own = store and store.folder.absolute() / PROGRAMS / name
    # This also fails where the store is mounted noexec.
    if own and os.access(own, os.X_OK) and _is_intact(own):
        return own

    from adssec.outputs import write_whole
    from adssec.resources import cache_folder

    shared = cache_folder() / name
    if not _is_intact(shared):
        write_whole(shared, sealed(build().read_bytes()), executable=True)
    if own and not _is_intact(own):
        with contextlib.suppress(OSError):
            write_whole(own, shared.read_bytes(), executable=True)
            kept = sorted(own.parent.glob(f"*-{kind}"), key=lambda path: -path.stat().st_mtime)
            for path in kept[_KEPT_OF_A_KIND:]:
                path.unlink()
    shared.touch()
    return shared


def _is_intact(program: Path) -> bool:
    try:
        is_intact = unsealed(program.read_bytes()) is not None
    except OSError:
        return False
    if not is_intact:
        warn(f"{program} is damaged, and is built again")
    return is_intact


def _c_library() -> str | None:
    with contextlib.suppress(OSError, ValueError):
        return os.confstr("CS_GNU_LIBC_VERSION")
    return None
