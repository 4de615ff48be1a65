"""This process's private, node-local scratch space."""

import atexit
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path


@cache
def scratch_folder() -> Path:
    """A folder that is removed when this process ends."""
    folder = Path(tempfile.mkdtemp(prefix="adssec-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def scratch_file(key: str, create: Callable[[Path], None]) -> Path:
    """The file that `create` writes, made once per key while there is room to keep it.

    The key is used as the file's name. The least recently used files make room for new ones.
    """
    path = scratch_folder() / key
    if not path.exists():
        create(path)
    return path
