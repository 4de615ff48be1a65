"""A cluster on one machine: hosts in namespaces, and a Slurm of one node. Needs root.

All of it lives inside one set of namespaces with a first process of its own, so the kernel removes
every host, mount and daemon when the script ends, however it ends. No packet can leave.
"""

import contextlib
import os
import pty
import select
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

HOSTS = {"a": "10.77.0.1", "b": "10.77.0.2", "c": "10.77.0.3"}
NODE = "node"
Words = Sequence[str | Path | int]

_SLURM = """\
ClusterName=testbed
SlurmctldHost={node}
SlurmUser=root
AuthType=auth/munge
AuthInfo=cred_expire=6
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
LaunchParameters=use_interactive_step
SchedulerParameters=sched_interval=2,batch_sched_delay=0
MailProg=/bin/true
ReturnToService=2
NodeName={node} CPUs={cores} RealMemory=6000 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES OverSubscribe=FORCE:4 State=UP
"""


def enter_namespaces() -> None:
    """Start this script again inside them, and return there."""
    if os.getpid() != 1:
        if os.geteuid() != 0:
            sys.exit("the hosts are namespaces, which needs root")
        unshare = ["unshare", "--pid", "--mount", "--net", "--kill-child", "--mount-proc"]
        os.execvp("unshare", [*unshare, sys.executable, *sys.argv])
    if script := os.fork():
        # The first process inherits the orphans.
        while (ended := os.wait())[0] != script:
            continue
        os._exit(os.waitstatus_to_exitcode(ended[1]) != 0)
    call("mount", "-t", "tmpfs", "none", "/run")


def call(*words: str | Path | int) -> str:
    return subprocess.run(list(map(str, words)), check=True, text=True, stdout=-1).stdout


def wait_until(condition: Callable[[], object], what: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"waited {seconds:g} s in vain for {what}"
        time.sleep(0.1)


def processes() -> dict[int, str]:
    """The living ones of the testbed, with their command lines."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if line := (entry / "cmdline").read_bytes():
                found[int(entry.name)] = line.replace(b"\0", b" ").decode(errors="replace")
    return found


@dataclass(frozen=True)
class Job:
    process: subprocess.Popen[bytes]
    log: Path

    @property
    def output(self) -> str:
        return self.log.read_text(errors="replace")

    def wait_for(self, text: str, seconds: float = 120) -> None:
        wait_until(lambda: text in self.output or self.process.poll() is not None, text, seconds)
        assert text in self.output, f"it ended without saying '{text}'"

    def finish(self, seconds: float = 300) -> int:
        wait_until(lambda: self.process.poll() is not None, "the job's end", seconds)
        return self.process.returncode


class Testbed:
    """Each host has its own name, network, /dev/shm and `local` folder. `shared` is on all."""

    def __init__(self, folder: Path) -> None:
        self.local, self.shared, self.disks = (folder / n for n in ("local", "shared", "disks"))
        self.ssh = folder / "ssh"
        self.jobs: list[Job] = []
        self._folder = folder
        self._holders: dict[str, int] = {}
        for path in (self.local, self.shared):
            path.mkdir(parents=True, exist_ok=True)
        names = [f"{address} {name}\n" for name, address in HOSTS.items()]
        (folder / "hosts").write_text("".join([f"127.0.0.1 localhost {NODE}\n", *names]))
        call("ip", "link", "set", "lo", "up")
        call("ip", "link", "add", "switch", "type", "bridge")
        call("ip", "link", "set", "switch", "up")
        for name in (*HOSTS, NODE):
            self._add_host(name)
        # It stands in for ssh, and like ssh it hands its words to a shell.
        cases = "".join(f"{name}) pid={pid};; " for name, pid in self._holders.items())
        self.ssh.write_text(
            '#!/bin/sh\nwhile [ "${1#-}" != "$1" ]; do shift; done\n'
            f'case $1 in {cases}esac; shift\nexec nsenter -t "$pid" -n -u -m sh -c "$*"\n'
        )
        self.ssh.chmod(0o755)

    def _add_host(self, name: str) -> None:
        (self.disks / name / "tmp").mkdir(parents=True, exist_ok=True)
        holder = subprocess.Popen(["unshare", "--net", "--uts", "--mount", "sleep", "infinity"])
        self._holders[name] = holder.pid
        wait_until(lambda: processes().get(holder.pid, "").startswith("sleep"), f"host {name}")
        commands: list[Words] = [
            ["hostname", name],
            ["mount", "--bind", self.disks / name, self.local],
            ["mount", "-t", "tmpfs", "none", self.disks],
            ["mount", "-t", "tmpfs", "none", "/dev/shm"],
            ["mount", "--bind", self._folder / "hosts", "/etc/hosts"],
            ["ip", "link", "set", "lo", "up"],
        ]
        if name == NODE:
            # With 127.0.0.1 alone, name look-ups fail.
            commands.append(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"])
        else:
            peer = ["peer", "name", "eth0", "netns", str(holder.pid)]
            call("ip", "link", "add", f"to-{name}", "type", "veth", *peer)
            call("ip", "link", "set", f"to-{name}", "master", "switch", "up")
            commands.append(["ip", "address", "add", f"{HOSTS[name]}/24", "dev", "eth0"])
            commands.append(["ip", "link", "set", "eth0", "up"])
        for words in commands:
            call(*self.on(name), *words)

    def on(self, host: str) -> list[str]:
        return ["nsenter", "-t", str(self._holders[host]), "-n", "-u", "-m"]

    def set_link(self, host: str, state: str) -> None:
        call("ip", "link", "set", f"to-{host}", state)

    def bytes_sent_to(self, host: str) -> int:
        lines = Path("/proc/net/dev").read_text().splitlines()
        return next(int(line.split()[9]) for line in lines if f"to-{host}:" in line)

    def start(self, host: str, words: Words, env: Mapping[str, str], cwd: Path) -> Job:
        log = self._folder / f"job-{len(self.jobs)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*self.on(host), "env", "-C", str(cwd), *map(str, words)],
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self.jobs.append(Job(process, log))
        return self.jobs[-1]

    def type_into(
        self, shell: Words, lines: Sequence[str], env: Mapping[str, str], cwd: Path
    ) -> str:
        """What a terminal on the Slurm node shows when these lines are typed into this shell."""
        pid, terminal = pty.fork()
        if not pid:
            os.execvpe("nsenter", [*self.on(NODE), "env", "-C", str(cwd), *map(str, shell)], env)
        os.write(terminal, f"{'; '.join(lines)}; exit\n".encode())
        shown = b""
        with contextlib.suppress(OSError):
            while select.select([terminal], [], [], 90)[0] and (more := os.read(terminal, 4096)):
                shown += more
        os.close(terminal)
        os.kill(pid, signal.SIGTERM)
        os.waitpid(pid, 0)
        return shown.decode(errors="replace").replace("\r", "")

    def start_slurm(self) -> dict[str, str]:
        """Returns the variables that its commands need."""
        folder = Path("/run/testbed")
        for path in (folder / "state", folder / "spool", Path("/run/munge")):
            path.mkdir(parents=True)
        (key := folder / "munge.key").touch(0o600)
        key.write_bytes(os.urandom(128))
        cores = os.cpu_count()
        (folder / "slurm.conf").write_text(_SLURM.format(node=NODE, folder=folder, cores=cores))
        variables = {"SLURM_CONF": str(folder / "slurm.conf"), "PMIX_MCA_psec": "native"}
        env = {**os.environ, **variables}
        munge = ["munged", "--foreground", "--force", f"--key-file={key}"]
        self.start(NODE, [*munge, f"--seed-file={folder}/seed"], env, folder)
        wait_until(lambda: list(Path("/run/munge").glob("*.socket.2")), "munge")
        for daemon in ("slurmctld", "slurmd"):
            self.start(NODE, [daemon, "-D"], env, folder)
        sinfo = [*self.on(NODE), "sinfo", "--noheader", "--format=%t"]
        wait_until(lambda: b"idle\n" in subprocess.run(sinfo, env=env, stdout=-1).stdout, "Slurm")
        return variables

    @contextlib.contextmanager
    def leaving_nothing(self) -> Iterator[None]:
        """Fails if a process that began in the block outlives it, and ends any such."""
        before = processes()

        def left() -> dict[int, str]:
            return {pid: line for pid, line in processes().items() if pid not in before}

        try:
            yield
            with contextlib.suppress(AssertionError):
                wait_until(lambda: not left(), "the last process", 20)
            assert not left(), f"left behind: {shlex.join(left().values())}"
        finally:
            for pid in left():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
