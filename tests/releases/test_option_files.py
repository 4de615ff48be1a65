"""Runs of commit 05e9694, which passed no defaults, keep their command lines."""

import json
import shlex
from pathlib import Path

import pytest

import adssec
from adssec.loading import load_solver
from adssec.runs.folder import StoredRun
from adssec.runs.sources import load_heuristic
from tests.releases.stored import command, move_in, solve
from tests.runs.jobs import journal

STORED = Path(__file__).with_name("05e9694") / "options"
RECORDED = json.loads((STORED / "recorded.json").read_text())


@pytest.fixture(params=RECORDED)
def name(request, tmp_path, monkeypatch):
    move_in(tmp_path, monkeypatch, STORED)
    return request.param


def passed(spec, heuristic):
    return shlex.split(load_solver(spec).command_line(heuristic))[1:-1]


def received(program):
    return solve(program, "FILE").stdout.splitlines()[0].split()[2:-1]


def test_each_individual_and_each_export_passes_what_was_measured(name):
    run = StoredRun.open(Path(name))
    individuals = [
        each for each in journal(Path(name), "evaluation", False) if "extends" not in each
    ]
    assert RECORDED[name]["individuals"] == {
        str(each["id"]): passed(f"{name}.toml", run.stock.with_parts(each["changes"]))
        for each in individuals
    }
    for source in (name, f"{name}/heuristic.toml"):
        command("export", source, "-o", "solver")
        assert received("./solver") == RECORDED[name]["best"]
    adssec.export(adssec.load_run(name).best, "solver", solver=f"{name}.toml")
    assert received("./solver") == RECORDED[name]["best"]


@pytest.mark.parametrize("name", ["irace"], indirect=True)
def test_a_run_goes_on_as_it_began_and_a_new_one_passes_everything(name):
    run = adssec.resume(name, evaluations=16, workers=1)
    stock = StoredRun.open(Path(name)).stock
    assert run.finished and passed(f"{name}.toml", stock) == []
    assert passed(*load_heuristic(f"{name}/heuristic.toml", None)) == received(run.solver)

    words = ["--start", name, "--evaluations", 1, "--workers", 1, "--run", "new"]
    command("evolve", "cnfs", "--solver", f"{name}.toml", *words)
    assert passed(*load_heuristic("new/heuristic.toml", None)) == received("new/solver")
    flags = {word.partition("=")[0] for word in received("new/solver")}
    assert flags >= {"--engine", "--method", "--depth", "--width", "--noise"}
