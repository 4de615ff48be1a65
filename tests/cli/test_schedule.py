import json
import subprocess

import pytest

from adssec.cli.main import main
from adssec.errors import AdssecError
from adssec.schedules.schedule_file import export_schedule
from tests.support import adssec

TABLE_1 = "instance,s1,s2,s3\ni1,1,10,3\ni2,5,10,2\ni3,8,1,10\ni4,10,10,2\ni5,10,6,10\ni6,10,8,10\n"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE_1)
    return str(tmp_path / "table.csv")


def test_json_holds_the_schedule_and_its_validation(table):
    record = json.loads(adssec("schedule", table, "--cutoff", 10, "--folds", 3, "--json").stdout)
    (unit,) = record["units"]
    assert {part["solver"]: part["seconds"] for part in unit} == {"s1": 1, "s2": 6, "s3": 2}
    assert sum(part["allotted_seconds"] for part in unit) == pytest.approx(10)
    assert (record["timeouts"], record["total_seconds"], record["optimal"]) == (1, 30, True)
    validation = record["cross_validated"]
    assert validation["timeouts"] > validation["baselines"]["oracle"]["timeouts"] == 0


def test_the_summary(table, capsys):
    assert main(["schedule", table, "--cutoff", "8", "--units", "4", "--folds", "2"]) == 0
    summary = capsys.readouterr().out
    assert all(text in summary for text in ("timeouts: 0 (proved", "(idle)", "single best"))
    assert "3 solver(s): s1, s2, s3" in summary


@pytest.mark.parametrize("options", ["--units 0", "--cutoff nan", "--folds 1", "-o table.csv"])
def test_a_bad_option_gets_one_line(table, options, capsys):
    assert main(["schedule", table, "--cutoff", "8", *options.split()]) == 1
    assert capsys.readouterr().err.count("\n") == 1


def test_from_a_comparison_to_a_solver(tmp_path):
    (tmp_path / "runtimes.csv").write_text(
        "instance,solver,repeat,outcome,seconds,wall_seconds,cutoff\n"
        "x,stuck,1,sat,0.01,0.01,0.2\nx,able,1,timeout,0.2,0.2,0.2\nx,idle,1,crash,0,0,0.2\n"
        "y,stuck,1,timeout,0.2,0.2,0.2\ny,able,1,unsat,0.1,0.1,0.2\ny,idle,1,crash,0,0,0.2\n"
    )
    solvers = {"stuck": {"command": ["sh", "-c", "sleep 100"]}}
    (tmp_path / "compare.json").write_text(json.dumps({"format": 1, "solvers": solvers}))
    stored, solver = tmp_path / "schedule.json", tmp_path / "solver"
    assert main(["schedule", str(tmp_path), "-o", str(stored)]) == 0

    able = ["sh", "-c", "echo s UNSATISFIABLE"]
    with pytest.raises(AdssecError, match="no command for 'able'"):
        export_schedule(stored, solver, {})
    with pytest.raises(AdssecError, match="did you mean 'stuck'"):
        export_schedule(stored, solver, {"able": able, "stuk": able})
    with pytest.raises(AdssecError, match="not a schedule"):
        export_schedule(tmp_path / "compare.json", solver, {})
    export_schedule(stored, solver, {"able": able, "idle": able})
    done = subprocess.run(
        [solver], input=b"p cnf 1 2\n1 0\n-1 0\n", capture_output=True, timeout=60
    )
    assert done.returncode == 20 and b"answered by able" in done.stdout
