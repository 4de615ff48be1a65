"""The guard: a small process that starts its owner's programs and cleans up after its owner.

It runs as a script, on the standard library alone. Its standard input is a socket on which the
owner sends three descriptors per program: a line for the request and the reply, and the program's
stdout and stderr. Closing a line kills that program; closing the socket ends everything. Output
never passes through here, because the guard's own size is the floor of each peak-memory figure.
"""

import contextlib
import fcntl
import json
import os
import resource
import selectors
import shutil
import signal
import socket
import subprocess
import sys
import time

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)

_SAMPLE_SECONDS = 0.02
# So long a gap between two samples means that the job was suspended.
_SUSPENSION_SECONDS = 3
_TICKS_PER_SECOND = os.sysconf("SC_CLK_TCK")
_PAGE_MB = os.sysconf("SC_PAGE_SIZE") / 2**20
_MAXRSS_MB = 2**-20 if sys.platform == "darwin" else 2**-10


def _read_proc(name: str) -> bytes:
    try:
        with open(f"/proc/{name}", "rb", buffering=0) as file:  # noqa: PTH123
            return file.read()
    except OSError:
        return b""


def _session_members(leader: int) -> set[int]:
    members = {leader}
    with contextlib.suppress(OSError):
        for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):  # noqa: PTH208
            with contextlib.suppress(OSError):
                if os.getsid(pid) == leader:
                    members.add(pid)
    return members


def _kernel_memory_kills() -> bytes:
    return _read_proc("vmstat").partition(b"\noom_kill ")[2].partition(b"\n")[0]


class _Program:
    """A running program. It leads a session, which holds everything that it starts."""

    def __init__(self, line: socket.socket, stdout: int, stderr: int) -> None:
        with line.makefile("rb") as reader:
            request = json.loads(reader.readline())
        self.line = line
        self.cpu_limit, self.wall_limit, self.memory_limit = (
            float("inf") if limit is None else limit for limit in request["limits"]
        )
        self.memory_kills = _kernel_memory_kills()
        if request["cores"]:
            os.sched_setaffinity(0, request["cores"])
        held, self.lifeline = os.pipe()
        self.started = self.sampled = time.monotonic()
        self.suspended_seconds = 0.0
        try:
            self.process = subprocess.Popen(
                request["argv"],
                cwd=request["cwd"],
                env=request["env"],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                pass_fds=[held],
                start_new_session=True,
            )
            self._die_with_guard(held)
        except BaseException:
            os.close(self.lifeline)
            raise
        finally:
            os.close(held)
        # When memory runs out, the kernel must not take a rank, and with it the whole job.
        with (
            contextlib.suppress(OSError),
            open(f"/proc/{self.process.pid}/oom_score_adj", "wb", buffering=0) as score,  # noqa: PTH123
        ):
            score.write(b"1000")
        self.members = {self.process.pid}
        self.next_census = 0.05
        self.cpu_seconds = self.peak_mb = 0.0
        self.killed_for: str | None = None

    def _die_with_guard(self, held: int) -> None:
        # The kernel signals a pipe's reader when the last writer goes, even by kill -9.
        if sys.platform == "linux":
            with contextlib.suppress(OSError):
                fcntl.fcntl(held, fcntl.F_SETOWN, -self.process.pid)
                fcntl.fcntl(held, fcntl.F_SETSIG, signal.SIGKILL)
                fcntl.fcntl(held, fcntl.F_SETFL, os.O_ASYNC)

    def enforce_limits(self) -> None:
        now = time.monotonic()
        if now - self.sampled > _SUSPENSION_SECONDS:
            self.suspended_seconds += now - self.sampled
        self.sampled = now
        elapsed = now - self.started - self.suspended_seconds
        if elapsed >= self.next_census:
            # Listing all processes is dear on a large node, so it gets rarer as the run goes on.
            self.members = _session_members(self.process.pid)
            self.next_census = elapsed + min(elapsed / 2, 1)
        ticks = pages = 0
        for pid in sorted(self.members):
            if fields := _read_proc(f"{pid}/stat").rpartition(b")")[2].split():
                ticks += sum(map(int, fields[11:15]))
                pages += int(fields[21])
        self.cpu_seconds = max(self.cpu_seconds, ticks / _TICKS_PER_SECOND)
        self.peak_mb = max(self.peak_mb, pages * _PAGE_MB)
        if self.peak_mb > self.memory_limit:
            self.kill("memory")
        elif self.cpu_seconds > self.cpu_limit or elapsed > self.wall_limit:
            self.kill("timeout")

    def kill(self, reason: str) -> None:
        self.killed_for = self.killed_for or reason
        self.members = _session_members(self.process.pid)
        self._kill_members()

    def _kill_members(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        # Wrappers such as timeout(1) move to a process group of their own.
        for pid in self.members - {self.process.pid}:
            with contextlib.suppress(OSError):
                if os.getsid(pid) == self.process.pid:
                    os.killpg(os.getpgid(pid), signal.SIGKILL)

    def reap(self) -> dict[str, object] | None:
        """The reply for the owner, if the program has ended."""
        pid, status, usage = os.wait4(self.process.pid, os.WNOHANG)
        if not pid:
            return None
        wall_seconds = time.monotonic() - self.started
        self.process.returncode = code = os.waitstatus_to_exitcode(status)
        self._kill_members()
        os.close(self.lifeline)
        # wait4 leaves out children that were killed along with their parent.
        self.cpu_seconds = max(self.cpu_seconds, usage.ru_utime + usage.ru_stime)
        self.peak_mb = max(self.peak_mb, usage.ru_maxrss * _MAXRSS_MB)
        return {
            "ended": self.killed_for or self._ending(code),
            "code": abs(code),
            "cpu_seconds": self.cpu_seconds,
            "wall_seconds": wall_seconds,
            "peak_memory_mb": self.peak_mb,
        }

    def _ending(self, code: int) -> str:
        # A limit that was passed between two samples counts too: luck must not decide.
        if self.peak_mb > self.memory_limit:
            return "memory"
        if self.cpu_seconds > self.cpu_limit:
            return "timeout"
        if code == -signal.SIGKILL and _kernel_memory_kills() != self.memory_kills:
            return "memory"
        return "signal" if code < 0 else "exit"


def _reply(line: socket.socket, reply: dict[str, object]) -> None:
    with line, contextlib.suppress(OSError):
        line.sendall(json.dumps(reply).encode())


class _Guard:
    def __init__(self) -> None:
        self.programs: list[_Program] = []
        self.owner = socket.socket(fileno=0)
        self.signals, wakeup = os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup)
        # Handled, not ignored, so that programs start with the default actions.
        for number in (*STOP_SIGNALS, signal.SIGCHLD):
            signal.signal(number, lambda *_: None)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        self.selector = selectors.DefaultSelector()
        self.selector.register(self.owner, selectors.EVENT_READ)
        self.selector.register(self.signals, selectors.EVENT_READ)

    def serve(self) -> None:
        while True:
            for key, _ in self.selector.select(_SAMPLE_SECONDS if self.programs else None):
                if key.data:
                    key.data.kill("cancelled")
                elif key.fd == self.signals:
                    self._note_signals()
                elif descriptors := socket.recv_fds(self.owner, 1, 3)[1]:
                    self._start(*descriptors)
                else:
                    return
            for program in list(self.programs):
                if reply := program.reap():
                    self.programs.remove(program)
                    self.selector.unregister(program.line)
                    _reply(program.line, reply)
                elif not program.killed_for:
                    program.enforce_limits()

    def _note_signals(self) -> None:
        # A batch system signals every process of a job. What a program does then is no result.
        if set(os.read(self.signals, 4096)).intersection(STOP_SIGNALS):
            for program in self.programs:
                program.kill("disturbed")

    def _start(self, descriptor: int, stdout: int, stderr: int) -> None:
        line = socket.socket(fileno=descriptor)
        try:
            program = _Program(line, stdout, stderr)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            _reply(line, {"error": cause, "path": getattr(error, "filename", None)})
        else:
            self.programs.append(program)
            self.selector.register(line, selectors.EVENT_READ, program)
        finally:
            os.close(stdout)
            os.close(stderr)

    def end_programs(self) -> None:
        for program in self.programs:
            program.kill("cancelled")
        for program in self.programs:
            program.process.wait()


def main(scratch: str) -> None:
    # A variant that crashes on every instance must not fill the disk with cores.
    resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
    guard = _Guard()
    try:
        guard.serve()
    finally:
        guard.end_programs()
        shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
