import json
import re
import subprocess

from adssec.engine.sharing import POOLING
from adssec.portfolios.members import stored_members
from adssec.runs.folder import StoredRun
from tests.releases.stored import move_in
from tests.runs.jobs import journal, start
from tests.support import adssec, random_clauses, write_cnf
from tests.workers.watching import wait_until


def mixed(folder):
    for seed in range(8):
        write_cnf(folder / f"a{seed}.cnf", random_clauses(seed, 130, 4.1))
        write_cnf(folder / f"b{seed}.cnf", random_clauses(seed, 28, 21, width=5))
    return folder


def test_parhydra_survives_a_kill_between_its_rounds_and_exports_one_solver(tmp_path):
    cnfs, run = mixed(tmp_path / "cnfs"), tmp_path / "run"
    job = start("portfolio", cnfs, "--size", 2, "--evaluations", 24, "--run", run)
    wait_until(lambda: journal(run, "round") or job.poll() is not None, 300)
    job.kill()
    job.communicate()
    (first,) = journal(run, "round")
    output = adssec("resume", run).stdout

    assert journal(run, "round")[0] == first
    assert [record["round"] for record in journal(run, "round")] == [0, 1]
    later = [r for r in journal(run, "evaluation") if r["round"] == 1]
    assert later[0]["operator"] == "seed"
    summary = json.loads(adssec("analyze", run, "--json").stdout)
    members = summary["portfolio"]["members"]
    assert summary["evaluations"] == 24
    assert [step["size"] for step in summary["portfolio"]["growth"]] == [1, 2][: len(members)]
    assert "wall-clock" in output
    adssec("export", run, "-o", tmp_path / "solver", "--verify")
    done = subprocess.run([tmp_path / "solver", cnfs / "a0.cnf"], capture_output=True, text=True)
    assert done.stdout.count("c member") == (2 if len(members) == 2 else 0)

    # The result, not the rounds, says who is in the portfolio: the stock solver may have come in.
    result = journal(run, "result")[0] | {"members": [{"name": "stock", "changes": {}}]}
    with (run / "journal.jsonl").open("a") as file:
        file.write(json.dumps(result) + "\n")
    assert [member.name for member in stored_members(StoredRun.open(run))[0]] == ["stock"]


def test_global_searches_whole_teams_and_an_outside_solver_can_take_a_place(tmp_path):
    # Each instance hides a pigeonhole formula, which the outside solver "knows" at once.
    holes = 8
    pigeons = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    apart = [
        [-a, -b]
        for n, p in enumerate(pigeons)
        for q in pigeons[:n]
        for a, b in zip(p, q, strict=True)
    ]
    for number in range(3):
        write_cnf(tmp_path / f"cnfs/{number}.cnf", [*pigeons, *apart, [100 + number]])
    expert = tmp_path / "expert"
    expert.write_text("#!/bin/sh\necho s UNSATISFIABLE\nexit 20\n")
    expert.chmod(0o755)
    run = tmp_path / "run"
    words = ["--method", "global", "--with", f"expert={expert}", "--evaluations", 2, "--run", run]
    output = adssec("portfolio", tmp_path / "cnfs", *words).stdout

    assert all(len(record["partners"]) == 1 for record in journal(run, "evaluation"))
    assert [member["name"] for member in journal(run, "result")[0]["members"]] == ["expert"]
    assert "1 place(s) stay empty" in output
    assert subprocess.run([run / "solver", tmp_path / "cnfs/0.cnf"]).returncode == 20


def built_in(run, folder, *flags):
    """The sharing policy, pooling method and cores of the run's export."""
    adssec("export", run, "--source", *flags, "-o", folder)
    return re.findall(r'\[\] = "([^"]*)"', (folder / "heuristic.hpp").read_text())


def test_an_export_pools_as_the_run_chose_and_an_old_run_not_at_all(tmp_path, monkeypatch):
    run = move_in(tmp_path, monkeypatch) / "portfolio"
    assert built_in(run, tmp_path / "old") == ["static", "none", "2"]
    with (run / "journal.jsonl").open("a") as file:
        file.write(json.dumps(journal(run, "result")[0] | {"pool": "min-bt"}) + "\n")
    assert built_in(run, tmp_path / "chosen", "--cores", 1) == ["static", "min-bt", "1"]
    assert built_in(run, tmp_path / "overruled", "--pool", "none") == ["static", "none", "2"]


def test_construction_tries_each_pooling_method_and_exports_its_pick(tmp_path, monkeypatch):
    # A run of two members that was stopped after its last round.
    run = move_in(tmp_path, monkeypatch) / "portfolio"
    lines = (run / "journal.jsonl").read_text().splitlines(keepends=True)
    (run / "journal.jsonl").write_text("".join(lines[:-1]))
    stored = json.loads((run / "run.json").read_text())
    stored["settings"]["pool"] = "auto"
    (run / "run.json").write_text(json.dumps(stored))
    output = adssec("resume", run, "--workers", 1).stdout

    trials = [r for r in journal(run, "measurement") if r["stage"] == "pooling"]
    assert trials
    for trial in trials:
        assert {name.split()[1] for name in trial["entrants"]} == set(POOLING)
        assert all(each["outcome"] in ("sat", "unsat") for each in trial["runs"])
    pick = json.loads(adssec("analyze", run, "--json").stdout)["portfolio"]["pool"]
    assert f"sharing policy static, pooling method {pick}" in output
    assert built_in(run, tmp_path / "source") == ["static", pick, "2"]
