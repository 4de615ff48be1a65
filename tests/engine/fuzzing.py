"""Builds and runs the fuzzer in `fuzz/`, for a test and for `benchmarks/fuzz_engine.py`."""

import re
import subprocess
from collections import Counter
from pathlib import Path

from adssec.engine.builtin import EngineVariant
from adssec.engine.engine_build import support_sources
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.toolchain import as_one_unit, run_compiler
from tests.heuristics.strategies import random_heuristic

SOURCES = Path(__file__).with_name("fuzz")
CHECKED = ("-O1", "-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS")
SANITIZED = (*CHECKED, "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
# ASan and the library's assertions catch these already, and they slow the build most.
SANITIZED += ("-fno-sanitize=null,object-size",)


def build_fuzzer(flags):
    included = as_one_unit(support_sources()["preprocessor"])
    arguments = [*flags, "-I", SOLVER_TEMPLATES, *included, SOURCES / "main.cpp", "-ldl", "-o"]
    key = [source_digest("engine", "formula", "preprocess", "programs"), *flags]
    key += [path.read_text() for path in sorted(SOURCES.iterdir())]
    return cached_build("fuzzer", key, lambda target: run_compiler([*arguments, target]))


def random_plugins(count):
    return [EngineVariant(random_heuristic(seed)).plugin() for seed in range(count)]


def fuzz(program, plugins, first_seed, runs):
    """For each event, the number of runs in which it happened."""
    command = [program, str(first_seed), str(runs), *plugins]
    done = subprocess.run(command, capture_output=True, env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert done.returncode == 0, done.stderr.rpartition(b"\r")[2].decode()
    return Counter({e: int(n) for e, n in map(str.split, done.stdout.decode().splitlines())})


def declared_events():
    """Every event that the engine's source counts."""
    folders = (SOLVER_TEMPLATES / name for name in ("engine", "preprocess"))
    text = "".join(path.read_text() for folder in folders for path in folder.iterdir())
    calls = re.findall(r"ledger\.count\(([^;]*);", text)
    return {event for call in calls for event in re.findall(r'"([a-z_]+\.[a-z_]+)"', call)}
