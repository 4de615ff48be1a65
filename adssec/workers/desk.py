"""The master's answers to its ranks' questions: about its files, and about what its own host finds.

Whatever may take long is done in a thread, so that the other ranks stay fed.
"""

import contextlib
import functools
import json
import os
import pkgutil
import queue
import shutil
import stat
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from adssec.processes.guard_link import SCRATCH_PREFIX
from adssec.processes.running import Cancelled, cancelled_by
from adssec.workers.fetching import digest_of, stamp_of
from adssec.workers.messages import describe, encode
from adssec.workers.pool import Plain
from adssec.workers.seats import processor

CHUNK_BYTES = 4 * 2**20
_NEVER_SENT = (".git", ".hg", ".svn")


class Desk:
    def __init__(self, handler: str) -> None:
        self._handler = handler
        self._closed = threading.Event()
        self._reader, self._builder = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._lasting: dict[str, Future[Plain]] = {}
        self._answers: queue.SimpleQueue[tuple[int, bytes]] = queue.SimpleQueue()
        self.open_questions = 0

    def take(self, worker: int, message: Plain) -> None:
        question = message["question"]
        self.open_questions += 1

        def reply(answer: Plain, payload: bytes = b"") -> None:
            reply = {"answer": answer, "number": message["number"]}
            self._answers.put((worker, encode(reply, payload)))

        if "stamps" in question:
            reply({path: stamp_of(path) for path in question["stamps"]})
        elif "which" in question:
            reply({"path": shutil.which(question["which"])})
        elif "chunk" in question:
            reply({}, _chunk(question["chunk"], question["offset"]))
        else:
            self._later(question).add_done_callback(
                lambda future: None if future.cancelled() else reply(future.result())
            )

    def answers(self) -> Iterator[tuple[int, bytes]]:
        while not self._answers.empty():
            self.open_questions -= 1
            yield self._answers.get()

    def close(self) -> None:
        self._closed.set()
        for threads in (self._reader, self._builder):
            threads.shutdown(wait=False, cancel_futures=True)

    def _later(self, question: Plain) -> Future[Plain]:
        if "digests" in question:
            return self._reader.submit(self._guarded, _digests, question["digests"])
        if (key := json.dumps(question)) not in self._lasting:
            self._lasting[key] = (
                self._reader.submit(self._guarded, _solver_files, question["solver"])
                if "solver" in question
                else self._builder.submit(self._guarded, self._run, question["task"])
            )
        return self._lasting[key]

    def _guarded(self, work: Callable[..., Plain], argument: object) -> Plain:
        try:
            with cancelled_by(self._closed):
                return work(argument)
        except (Exception, Cancelled) as error:
            return {"error": describe(error)}

    def _run(self, task: Plain) -> Plain:
        result: Plain = pkgutil.resolve_name(self._handler)(task)
        return result | {"processor": processor()}


def _chunk(path: str, offset: int) -> bytes:
    """Empty if the file cannot be read, which the rank finds by its hash."""
    with contextlib.suppress(OSError), Path(path).open("rb") as file:
        return os.pread(file.fileno(), CHUNK_BYTES, offset)
    return b""


def _digests(paths: list[str]) -> Plain:
    return {path: _digest(path, str(stamp_of(path))) for path in paths}


@functools.cache
def _digest(path: str, stamp: str) -> str | None:
    return digest_of(Path(path))


def _solver_files(spec: str) -> Plain:
    from adssec.loading import load_solver

    paths = [str(path) for root in load_solver(spec).files() for path in _walk(root, set())]
    return {path: stamp for path in paths if (stamp := stamp_of(path, folders=True))}


def _walk(path: Path, above: set[Path]) -> Iterator[Path]:
    """Links are followed, since what they lead to may be missing on the other host."""
    with contextlib.suppress(OSError):
        if not stat.S_ISDIR(path.stat().st_mode):
            yield path
        # A run folder inside a solver's tree changes all the time, and is no source.
        elif path.resolve() not in above and not (above and (path / "journal.jsonl").exists()):
            yield path
            for part in path.iterdir():
                if part.name not in _NEVER_SENT and not part.name.startswith(SCRATCH_PREFIX):
                    yield from _walk(part, above | {path.resolve()})
