"""A rank's end of sending files: it uses the master's path where that holds the same file.

Any other file is copied to the same path under `master/` in the scratch folder. The ranks of a
host link to each other's copies, so each file is sent once, and goes with the last of them.
"""

import contextlib
import hashlib
import json
import os
import shutil
import stat
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from adssec.errors import AdssecError
from adssec.outputs import replacing
from adssec.processes.guard_link import SCRATCH_PREFIX
from adssec.processes.locks import one_at_a_time
from adssec.processes.scratch import scratch_folder, writing_scratch
from adssec.resources import cache_folder
from adssec.workers.messages import tables_in
from adssec.workers.pool import Plain

_MIRROR = "master"
_LOCK_STRIPES = 32


class _UnsteadyError(AdssecError):
    """The master's file changed, or could not be read."""


class Stamp(NamedTuple):
    """Equal on two hosts if they share the file."""

    size: int
    modified: int
    inode: int
    mode: int


def stamp_of(path: str | Path, folders: bool = False) -> Stamp | None:
    with contextlib.suppress(OSError, ValueError):
        status = Path(path).stat()
        if stat.S_ISREG(status.st_mode) or (folders and stat.S_ISDIR(status.st_mode)):
            return Stamp(status.st_size, status.st_mtime_ns, status.st_ino, status.st_mode)
    return None


def digest_of(path: Path) -> str | None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


class Fetcher:
    def __init__(self, ask: Callable[[Plain], Plain]) -> None:
        """`ask` gives the master's whole reply to a question."""
        self._ask = ask
        # By the master's path or solver: what stands for it here.
        self._paths: dict[str, str] = {}
        self._solvers: dict[str, str] = {}
        self._stamps: dict[str, Stamp] = {}
        self._root: Path | None = None

    def localised(self, task: Plain) -> Plain:
        """A copy of the task in which every file is one of this host."""
        local: Plain = json.loads(json.dumps(task))
        tables = list(tables_in(local))
        cases = [table for table in tables if isinstance(table.get("path"), str)]
        self._find([path for case in cases if (path := case["path"]) not in self._paths])
        for case in cases:
            case["path"] = self._paths[case["path"]]
        for table in tables:
            if isinstance(table.get("solver"), str):
                table["solver"] = self._solver(table["solver"])
            if isinstance(table.get("command"), list):
                table["command"] = self._command(table["command"])
        return local

    def restored(self, reply: Plain) -> Plain:
        """With the master's paths again, in results and in messages alike."""
        if self._root is None:
            return reply
        restored: Plain = json.loads(
            json.dumps(reply).replace(json.dumps(str(self._root))[1:-1], "")
        )
        return restored

    def _answer(self, **question: object) -> Plain:
        reply = self._ask(question)
        if "error" in reply["answer"]:
            raise AdssecError(reply["answer"]["error"])
        return reply

    def _find(self, paths: Sequence[str]) -> None:
        if not paths:
            return
        stamps = {}
        for path, stamp in self._ask({"stamps": list(set(paths))})["answer"].items():
            if stamp is None or not Path(path).is_absolute():
                self._paths[path] = path
            elif self._stamps.get(path) != Stamp(*stamp):
                stamps[path] = Stamp(*stamp)
        lacking = self._lacking(stamps)
        for path, stamp in stamps.items():
            digest = lacking.get(path)
            self._paths[path] = self._copy(path, stamp, digest) if digest else path
            self._stamps[path] = stamp

    def _lacking(self, stamps: Mapping[str, Stamp]) -> dict[str, str]:
        """The digests of the files that are missing or different here."""
        unshared = [path for path, stamp in stamps.items() if stamp_of(path) != stamp]
        digests = self._answer(digests=unshared)["answer"] if unshared else {}
        for path in (path for path, digest in digests.items() if digest is None):
            raise AdssecError(f"{path}: cannot be read on the master's host; check its permissions")
        return {path: d for path, d in digests.items() if not _holds(Path(path), stamps[path], d)}

    def _solver(self, spec: str) -> str:
        if spec not in self._solvers:
            is_here = not spec.startswith(os.sep) or self._finds_solver_here(spec)
            self._solvers[spec] = spec if is_here else str(self._mirrored(spec))
        return self._solvers[spec]

    def _finds_solver_here(self, spec: str) -> bool:
        """Else its files are copied: all of them, since they refer to each other."""
        listed = {path: Stamp(*s) for path, s in self._answer(solver=spec)["answer"].items()}
        files = {path: stamp for path, stamp in listed.items() if stat.S_ISREG(stamp.mode)}
        folders = {path: stamp_of(path, folders=True) for path in listed.keys() - files.keys()}
        # A shared tree is not compared file by file, as it may hold the job's growing log.
        same_folders = all(here and here.inode == listed[p].inode for p, here in folders.items())
        if same_folders and stamp_of(spec) == listed.get(spec):
            return True
        digests = self._answer(digests=list(files))["answer"]
        if all(_holds(Path(path), files[path], digest) for path, digest in digests.items()):
            return True
        for folder in folders:
            self._mirrored(folder).mkdir(exist_ok=True)
        for path, digest in digests.items():
            # A file that is being written is no source. Were it one, the build would tell.
            with contextlib.suppress(_UnsteadyError):
                self._copy(path, files[path], digest)
        return False

    def _command(self, words: list[str]) -> list[str]:
        """Files that stand after the instance are outputs. A program may change between tasks."""
        if os.sep not in words[0] and not shutil.which(words[0]):
            words = [self._answer(which=words[0])["answer"]["path"] or words[0], *words[1:]]
        end = next((n for n, word in enumerate(words) if "{instance}" in word), len(words))
        self._find(files := [word for word in words[:end] if word.startswith(os.sep)])
        return [self._paths[w] if w in files else w for w in words[:end]] + words[end:]

    def _mirrored(self, path: str) -> Path:
        self._root = scratch_folder() / _MIRROR
        copy = Path(f"{self._root}{path}")
        # Each step of a path with ".." in it must exist, and none may lead out.
        steps = [copy, *copy.parents][: len(Path(path).parts)]
        if not all(Path(os.path.normpath(step)).is_relative_to(self._root) for step in steps):
            raise AdssecError(f"{path} cannot be sent to another host; name it without '..'")
        for step in reversed(steps[1:]):
            step.mkdir(exist_ok=True)
        return copy

    def _copy(self, path: str, stamp: Stamp, digest: str) -> str:
        turn = f"file-{zlib.crc32(os.fsencode(path)) % _LOCK_STRIPES}"
        with writing_scratch():
            copy = self._mirrored(path)
            with one_at_a_time(cache_folder(), turn), replacing(copy, lasting=False) as draft:
                if not _link_to_a_neighbours(draft, path, stamp, digest):
                    self._receive(draft, path, stamp, digest)
        return str(copy)

    def _receive(self, draft: Path, path: str, stamp: Stamp, digest: str) -> None:
        with draft.open("wb") as file:
            while file.tell() < stamp.size and (
                chunk := self._ask({"chunk": path, "offset": file.tell()}).get("payload")
            ):
                file.write(chunk)
        if digest_of(draft) != digest:
            raise _UnsteadyError(f"{path} changed while it was sent; leave it alone during a run")
        draft.chmod(stat.S_IMODE(stamp.mode) | stat.S_IRUSR)
        # An incremental build goes by the times.
        os.utime(draft, ns=(stamp.modified, stamp.modified))


def _holds(path: Path, stamp: Stamp, digest: str) -> bool:
    here = stamp_of(path)
    if here is None or here.size != stamp.size or (stamp.mode & ~here.mode & stat.S_IXUSR):
        return False
    return digest_of(path) == digest


def _link_to_a_neighbours(draft: Path, path: str, stamp: Stamp, digest: str) -> bool:
    for folder in scratch_folder().parent.glob(f"{SCRATCH_PREFIX}*"):
        theirs = Path(f"{folder / _MIRROR}{path}")
        with contextlib.suppress(OSError):
            if theirs.stat().st_uid == os.getuid() and _holds(theirs, stamp, digest):
                try:
                    draft.hardlink_to(theirs)
                except OSError:
                    shutil.copy2(theirs, draft)
                return True
    return False
