"""The package as users get it, away from the checkout. Its dependencies come from this Python."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.runs.jobs import family
from tests.support import ROOT

PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]


def wheel(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package_runs_the_main_job(source, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP, "--target", site, source(tmp_path)], check=True)

    def run(*words):
        variables = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *map(str, words)]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True)

    assert str(site) in run("-c", "import adssec.resources as r; print(r.SOLVER_TEMPLATES)")
    run("-m", "adssec", "generate", "tseitin", "-o", "made", "--count", 1)
    run("-m", "adssec", "evolve", family(tmp_path / "cnfs", 4), "--evaluations", 1, "--run", "run")
    assert subprocess.run([tmp_path / "run/solver", tmp_path / "cnfs/f0.cnf"]).returncode in (
        10,
        20,
    )
    assert (tmp_path / "run/report.html").is_file()
