"""adssec doctor: try out what a run needs from this machine."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from adssec.engine.engine_build import build_as_exported
from adssec.errors import AdssecError
from adssec.instances.packing import PACKERS
from adssec.processes.running import Limits, run_process
from adssec.processes.scratch import scratch_folder, writing_scratch
from adssec.resources import cache_folder
from adssec.solvers.toolchain import BuildError, compiler_version

EXAMPLE = "adssec doctor"

_PROBE_LIMITS = Limits(wall_seconds=60)
_CPP_PROBE = """#include <optional>
int main() { return std::optional<int>(0).value(); }
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none."""


def run(arguments: argparse.Namespace) -> int:
    needed = [
        _report("compiler", _compiler, "FAILED"),
        _report("scratch", lambda: _writable(scratch_folder().parent, "TMPDIR"), "FAILED"),
        _report("cache", lambda: _writable(cache_folder(), "ADSSEC_CACHE"), "FAILED"),
    ]
    _report("MPI", _mpi, "warning")
    _report("unpackers", _unpackers, "warning")
    if not all(needed):
        raise AdssecError("evolve cannot work here; put right what is marked FAILED")
    return 0


def _report(name: str, check: Callable[[], str], severity: str) -> bool:
    try:
        passed, text = True, check()
    except (AdssecError, OSError) as error:
        passed, text = False, str(error).partition("\n")[0]
    print(f"{name:<11}{'ok' if passed else severity:<9}{text}", flush=True)
    return passed


def _compiler() -> str:
    source, program = scratch_folder() / "probe.cpp", scratch_folder() / "probe"
    with writing_scratch():
        source.write_text(_CPP_PROBE)
    try:
        forgone = build_as_exported(source, program)
    except BuildError as error:
        cause = str(error).partition("\n")[0]
        raise AdssecError(f"cannot build C++17: {cause}") from None
    finished = run_process([program], _PROBE_LIMITS)
    if (finished.ended, finished.code) != ("exit", 0):
        raise AdssecError(f"what {compiler_version()} builds does not run: {finished.stderr}")
    without = f"; exports do without {' and '.join(forgone)}" if forgone else ""
    return compiler_version() + without


def _writable(folder: Path, variable: str) -> str:
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(bytes(4096))
    except OSError as error:
        raise AdssecError(f"cannot write in {folder}: {error.strerror}; set {variable}") from None
    return f"{folder}, {shutil.disk_usage(folder).free / 2**30:.1f} GB free"


def _mpi() -> str:
    probe = [sys.executable, "-m", "adssec.workers.mpi_probe"]
    library = _probe_output(probe)
    launcher = shutil.which("mpirun") or shutil.which("mpirun", path=Path(sys.executable).parent)
    if not launcher:
        raise AdssecError(f"{library}, but no mpirun on PATH; srun and local workers need none")
    try:
        _probe_output([launcher, "-n", "2", *probe])
    except AdssecError as error:
        raise AdssecError(f"'{launcher} -n 2' fails with {library}: {error}") from None
    return f"{library}; {launcher} runs 2 ranks"


def _probe_output(argv: list[str]) -> str:
    # Open MPI's own switches: the probe is harmless as root, and on a single core.
    lenient = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    }
    # In a batch job, mpirun would ask for a new step, and wait for the cores of this one.
    unbatched = {name: None for name in os.environ if name.startswith(("SLURM_", "PBS_", "LSB_"))}
    finished = run_process(argv, _PROBE_LIMITS, env={**unbatched, **lenient})
    if (finished.ended, finished.code) != ("exit", 0):
        lines = (line for line in finished.stderr.splitlines() if line.strip("-=* "))
        raise AdssecError(next(lines, f"it ended by {finished.ended} ({finished.code})"))
    return finished.stdout.strip()


def _unpackers() -> str:
    tools = [packer.program for packer in PACKERS]
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise AdssecError(f"exported solvers need {', '.join(missing)} for files packed that way")
    return ", ".join(tools)
