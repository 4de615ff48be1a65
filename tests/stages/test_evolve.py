"""The main job, from files to an exported solver, through the command line."""

import gzip
import json
import re
import shutil
import subprocess

import pytest

from adssec.heuristics.files import read_heuristic_file
from adssec.records import is_child
from tests.runs.jobs import family, journal, start
from tests.support import MPIRUN, adssec, random_clauses, write_cnf

GIVING_WAY = ("give_way", "patience", "stock_share")
FORMULA = "h256 + g * (U + 1) / (E + 1)"


def counters(program, instance):
    output = subprocess.run([program, instance], capture_output=True, text=True).stdout
    pairs = [line.split()[1:] for line in output.splitlines() if line.startswith("c ")]
    return {pair[0]: int(pair[1]) for pair in pairs if pair[0] in ("decisions", "conflicts")}


def test_the_papers_search_under_mpirun_then_analyze_and_export(tmp_path):
    cnfs, run = family(tmp_path / "cnfs", 11), tmp_path / "run"
    words = ["--preset", "paper", "--solver", "minisat", "--evaluations", 45, "--run", run]
    words += ["--start", FORMULA]
    job = start("evolve", cnfs, *words, launcher=[MPIRUN, "-n", "4"])
    output, _ = job.communicate(timeout=400)
    assert job.returncode == 0, output
    assert output.count("report: ") == 1
    assert "45/45 evaluations" in output
    evaluations = journal(run, "evaluation")
    assert len({record["worker"] for record in evaluations}) == 3

    summary = json.loads(adssec("analyze", run, "--json").stdout)
    assert summary["evaluations"] == 45
    assert (summary["test"]["interval"], summary["test"]["groups_needed"]) == (None, 4)
    assert "95%" not in output
    adssec("export", run, "-o", tmp_path / "solver", "--verify")
    assert (tmp_path / "solver").read_bytes() == (run / "solver").read_bytes()

    best = next(record for record in evaluations if record["operator"] == "seed")
    adssec("export", "--solver", "minisat", "--score", FORMULA, "-o", tmp_path / "solver")
    paths = [each["path"] for each in journal(run, "instances")[0]["instances"]]
    solved = [each for each in best["runs"] if each["outcome"] in ("sat", "unsat")]
    assert solved
    for each in solved:
        trained = {name: each[name] for name in ("decisions", "conflicts")}
        assert counters(tmp_path / "solver", paths[each["instance"]]) == trained


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    cnfs = folder / "it's a földer"
    for seed in range(20):
        write_cnf(cnfs / f"g{seed // 2}-{seed}.cnf", random_clauses(seed, 38, 24, width=5))
    (cnfs / "g0-copy.CNF.gz").write_bytes(gzip.compress((cnfs / "g0-0.cnf").read_bytes()))
    (cnfs / "README.md").write_text("Not a formula.")
    done = adssec(
        "evolve", cnfs, "--group", "^g[0-9]+", "--evaluations", 20, "--run", folder / "run"
    )
    return folder / "run", done.stdout


def test_the_race_has_all_that_is_not_in_the_test_and_nothing_that_is(finished):
    run, output = finished
    instances = journal(run, "instances")[0]["instances"]
    assert len(instances) == 20
    assert "same formula" in output
    assert len({(each["group"], each["set"]) for each in instances}) == 10
    used = {(r["stage"], instances[r["instance"]]["set"]) for r in journal(run, "measurement")}
    for record in journal(run, "evaluation"):
        used |= {("search", instances[each["instance"]]["set"]) for each in record["runs"]}
    assert used == {("baseline", "training"), ("search", "training"), ("test", "test")}
    assert {each["set"] for each in instances} == {"training", "test"}


def test_a_run_says_at_its_start_what_it_can_show(finished):
    before, _, _ = finished[1].partition("running the stock solver")
    assert "the test has 2 groups and a claim takes 6" in before


def test_the_winner_is_pruned_exported_and_reported(finished):
    run, output = finished
    (result,) = journal(run, "result")
    (finalist,) = (each for each in result["finalists"] if each["id"] == result["winner"]["id"])
    assert finalist["training"] < 0.9
    assert re.search(r"x as fast as the stock solver on \d+ training cases; ", output)
    assert set(result["winner"]["changes"]) <= {*finalist["changes"], *GIVING_WAY}
    assert any(row["cost"] > 1.1 for row in result["ablation"])
    assert "4 unseen instances in 2 groups" in output and "4 more groups" in output
    assert f"adssec resume {run}" in output
    assert (run / "report.html").is_file()
    path = journal(run, "instances")[0]["instances"][result["test"]["instances"][0]]["path"]
    assert counters(run / "solver", path).items() <= result["test"][result["exported"]][0].items()


def test_an_existing_run_is_never_overwritten(finished):
    run, _ = finished
    before = (run / "journal.jsonl").read_bytes()
    assert "already holds a run" in adssec("evolve", "--run", run, check=False).stderr
    assert "has finished" in adssec("resume", run).stdout
    assert (run / "journal.jsonl").read_bytes() == before


@pytest.fixture(params=["folder", "file", "file of the first release"])
def earlier_best(request, finished, tmp_path):
    run, _ = finished
    if request.param == "file":
        return shutil.copy(run / "heuristic.toml", tmp_path / "moved.toml")
    if request.param == "folder":
        return run
    file = shutil.copytree(run, tmp_path / "old") / "heuristic.toml"
    file.write_text(re.sub(r"(?m)^seen = .*", "", file.read_text()))
    return file


def test_what_shaped_an_earlier_best_is_refused_as_a_test(finished, earlier_best, tmp_path):
    instances = journal(finished[0], "instances")[0]["instances"]
    seen = next(each["path"] for each in instances if each["set"] == "training")
    words = ["--start", earlier_best, "--test", seen, "--run", tmp_path / "next"]
    assert "learnt from" in adssec("evolve", seen, instances[0]["path"], *words, check=False).stderr


def test_a_heuristic_file_keeps_its_descendants_from_testing_on_what_it_saw(finished, tmp_path):
    run, _ = finished
    file = shutil.copy(run / "heuristic.toml", tmp_path / "moved.toml")
    before = journal(run, "instances")[0]["instances"]
    words = ["--start", file, "--seed", 2, "--evaluations", 1, "--run", tmp_path / "next"]
    adssec("evolve", *(each["path"] for each in before), *words)
    after = journal(tmp_path / "next", "instances")[0]["instances"]
    seen = {each["hash"] for each in before if each["set"] != "test"}
    tested = {each["hash"] for each in after if each["set"] == "test"}
    assert tested and not tested & seen
    assert seen <= set(read_heuristic_file(tmp_path / "next/heuristic.toml").seen)


def test_few_instances_give_no_claim_and_no_gain_gives_the_stock_solver(tmp_path):
    cnfs = family(tmp_path / "cnfs", count=3)
    write_cnf(cnfs / "trivial.cnf", [[1], [-1, 2]])
    write_cnf(cnfs / "hard.cnf", random_clauses(1, 500, 5))
    words = [
        "--start",
        "0 - s - g",
        "--evaluations",
        1,
        "--cutoff",
        "0.5s",
        "--run",
        tmp_path / "r",
    ]
    output = adssec("evolve", cnfs, *words).stdout
    assert "trivial.cnf: it is solved with no search" in output
    assert "hard.cnf: the stock solver does not finish" in output
    assert "there is no test set, so the run can claim no gain" in output
    assert "the stock solver is exported" in output
    (child,) = filter(is_child, journal(tmp_path / "r", "evaluation"))
    assert child["changes"] == {"score": "0 - s - g"}


def test_all_bad_files_are_listed_together_and_no_run_is_left(tmp_path):
    cnfs = family(tmp_path / "cnfs", count=3)
    (cnfs / "cut.cnf").write_text("p cnf 3 5\n1 2 0\n")
    (cnfs / "page.cnf").write_text("<!DOCTYPE html>\n")
    done = adssec("evolve", cnfs, "--run", tmp_path / "run", check=False)
    assert done.returncode == 1
    assert all(word in done.stderr for word in ("2 files", "cut.cnf", "page.cnf", "HTML"))
    assert not (tmp_path / "run").exists()


def test_too_few_usable_instances_get_advice(tmp_path):
    for number in range(2, 5):
        write_cnf(tmp_path / f"cnfs/{number}.cnf", [[number]])
    done = adssec("evolve", tmp_path / "cnfs", "--run", tmp_path / "run", check=False)
    assert "only 0 of 3" in done.stderr
    assert "add instances" in done.stderr


def test_the_time_budget_alone_ends_a_run(tmp_path):
    cnfs = family(tmp_path / "cnfs")
    shutil.copy(cnfs / "f0.cnf", tmp_path / "held.cnf")
    words = ["--solver", "glucose", "--time", "3s", "--test", tmp_path / "held.cnf"]
    assert "adssec resume" in adssec("evolve", cnfs, *words, "--run", tmp_path / "r").stdout
    instances = journal(tmp_path / "r", "instances")[0]["instances"]
    assert [each["set"] for each in instances].count("test") == 1
    assert len(instances) == 12


def test_instances_that_preprocessing_solves_still_train_its_switches(tmp_path):
    for seed in range(3):
        write_cnf(tmp_path / f"cnfs/{seed}.cnf", random_clauses(seed, 20_000, 1.2))
    words = ["--evaluations", 2, "--run", tmp_path / "r"]
    assert "set aside" not in adssec("evolve", tmp_path / "cnfs", *words).stdout
    stock_runs = [run for each in journal(tmp_path / "r", "measurement") for run in each["runs"]]
    assert stock_runs[0]["conflicts"] == 0
