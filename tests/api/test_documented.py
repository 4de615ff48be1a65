"""The examples of docs/python.md, run as they stand."""

import re
import subprocess
import sys

import adssec
from tests.runs.jobs import family
from tests.support import ROOT, environment

PAGE = (ROOT / "docs/python.md").read_text()


def test_the_examples_run(tmp_path):
    family(tmp_path / "cnfs", count=8)
    (tmp_path / "example.py").write_text(
        "".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    )
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, env=environment(), check=True)
    assert adssec.load_run(tmp_path / "runs/first").finished
    assert (tmp_path / "runs/contest/runtimes.csv").is_file()


def test_the_example_of_the_library_runs():
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL
    )
    subprocess.run([sys.executable, "-c", example], env=environment(), check=True)


def test_every_public_name_loads_and_is_documented():
    for name in adssec.__all__:
        assert getattr(adssec, name)
        assert f"`{name}" in PAGE


def test_a_worker_rank_loads_no_heavy_library():
    script = "import sys, adssec.cli.evolve, adssec.api.jobs; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], env=environment(), capture_output=True)
    loaded = set(done.stdout.decode().split())
    assert "adssec.api.jobs" in loaded
    assert not loaded & {"deap", "pandas", "numpy", "matplotlib", "mpi4py"}
