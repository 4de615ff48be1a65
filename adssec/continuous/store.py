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

from adssec.errors import AdssecError

FORMAT = 1
DESCRIPTION, MODEL, KNOWLEDGE = "store.json", "model.json", "knowledge.json"
INBOX, INSTANCES, PROGRAMS = "inbox", "instances", "programs"

_DEFAULTS = {"format": FORMAT, "megabytes": 1024, "instances": 500}
_INBOX_SHARE = 0.5


def is_store(folder: Path) -> bool:
    return os.path.isfile(folder / DESCRIPTION)  # noqa: PTH113  (it never raises)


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
            table = _DEFAULTS | read_table(path)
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

    def records(self) -> list[Path]:
        """Those in the inbox, the oldest first."""
        return sorted((self.folder / INBOX).glob("*.formula"))

    def write(self, name: str, table: dict[str, Any]) -> None:
        from adssec.outputs import replacing

        with replacing(self.folder / name) as draft, draft.open("w") as file:
            file.write(table_text(table))
            file.flush()
            os.fsync(file.fileno())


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
        raise AdssecError(f"{path} is damaged ({error}); {remedy}") from None
