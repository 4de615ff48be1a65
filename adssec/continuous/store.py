"""A store's folder. `adssec solve` imports this, so it loads nothing slow.

`solve` only adds files under fresh names, and `learn`, one at a time, replaces whole files. So no
reader needs a lock, and a kill at any moment leaves a sound store.
"""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from adssec.errors import AdssecError, DamagedError, warn

FORMAT = 1
DESCRIPTION, MODEL, KNOWLEDGE = "store.json", "model.json", "knowledge.json"
INBOX, INSTANCES, PROGRAMS = "inbox", "instances", "programs"

_DEFAULTS = {"format": FORMAT, "megabytes": 1024, "instances": 500}
_INBOX_SHARE = 0.5


def is_store(folder: Path) -> bool:
    """Also if it has lost its description."""
    has = os.path.exists  # Unlike pathlib, it never raises.
    is_used = has(folder / INBOX) and (has(folder / KNOWLEDGE) or has(folder / PROGRAMS))
    return os.path.isfile(folder / DESCRIPTION) or is_used  # noqa: PTH113


class Store:
    def __init__(self, folder: Path, megabytes: float, instances: int) -> None:
        self.folder = folder
        self.most_instances = instances
        self.inbox_bytes = int(_INBOX_SHARE * megabytes * 2**20)
        self.instance_bytes = int(megabytes * 2**20) - self.inbox_bytes

    @classmethod
    def open(cls, folder: Path) -> Self:
        if not is_store(folder):
            raise AdssecError(f"{folder} is not a store; make one with 'adssec solve'")
        path = folder / DESCRIPTION
        with refusing_damage(path, "restore it, or write in it: " + json.dumps(_DEFAULTS)):
            if _is_cut(path):
                warn(
                    f"{path} is damaged or missing; 'adssec learn' writes it with the usual limits"
                )
            table = _roomy_limits(folder) if _is_cut(path) else _DEFAULTS | read_table(path)
            if not (0 < table["megabytes"] < 2**40 and table["instances"] >= 1):
                raise ValueError("its limits must be above 0")
            return cls(folder, table["megabytes"], int(table["instances"]))

    @classmethod
    def open_or_make(cls, folder: Path) -> Self:
        if not is_store(folder):
            from adssec.outputs import is_leftover, write_whole

            folder.mkdir(parents=True, exist_ok=True)
            is_empty = all(map(is_leftover, folder.iterdir()))
            # Asked again, as another solver may have made it meanwhile.
            if not is_store(folder):
                if not is_empty:
                    raise AdssecError(f"{folder} holds other files; name a new folder as the store")
                write_whole(folder / DESCRIPTION, json.dumps(_DEFAULTS, indent=2) + "\n")
        return cls.open(folder)

    def mend_description(self) -> None:
        from adssec.outputs import write_whole

        if _is_cut(path := self.folder / DESCRIPTION):
            write_whole(path, json.dumps(_roomy_limits(self.folder), indent=2) + "\n")

    def set_aside(self, name: str) -> Path:
        return (self.folder / name).replace(self.folder / f"{name}.damaged")

    def records(self) -> list[Path]:
        """Those in the inbox, the oldest first."""
        return sorted((self.folder / INBOX).glob("*.formula"))

    def write(self, name: str, table: dict[str, Any]) -> None:
        from adssec.outputs import write_whole

        write_whole(self.folder / name, table_text(table))


def _is_cut(description: Path) -> bool:
    """Any other fault is a slip in the user's limits, which only the user can mend."""
    return not description.exists() or b"}" not in description.read_bytes()


def _roomy_limits(folder: Path) -> dict[str, Any]:
    """The usual ones, unless those would drop what the store holds."""
    sizes = {INBOX: list[int](), INSTANCES: list[int]()}
    for name, found in sizes.items():
        with contextlib.suppress(OSError):
            found.extend(path.stat().st_size for path in (folder / name).iterdir())
    megabytes = int(max(map(sum, sizes.values())) / _INBOX_SHARE / 2**20) + 1
    needed = {"megabytes": megabytes, "instances": len(sizes[INSTANCES])}
    return {name: max(usual, needed.get(name, 0)) for name, usual in _DEFAULTS.items()}


def table_text(table: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT, **table}) + "\n"


def read_table(path: Path) -> dict[str, Any]:
    return parse_table(path, path.read_bytes())


def parse_table(path: Path, content: bytes) -> dict[str, Any]:
    table: dict[str, Any] = json.loads(content)
    if table["format"] != FORMAT:
        from adssec.textfiles import check_format

        check_format(path, table["format"], FORMAT)
    return table


@contextlib.contextmanager
def refusing_damage(path: Path, remedy: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamagedError(f"{path} is damaged ({error}); {remedy}") from None
