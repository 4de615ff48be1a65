import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from adssec.api.comparisons import compare
from adssec.cli.main import main
from adssec.errors import AdssecError
from adssec.runs.journal import read_journal
from adssec.schedules.tables import read_table
from tests.instances.problems import unrolled
from tests.support import ADSSEC, MPIRUN, environment, write_cnf

HONEST = "echo 's SATISFIABLE'; echo 'v 1 2 0'; echo 'c conflicts 7'"


@pytest.fixture(autouse=True)
def _instances(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_cnf(Path("cnf/=1+1.cnf"), [[1], [2]])
    write_cnf(Path("cnf/b c.cnf"), [[1], [-1, 2]])


@pytest.fixture
def _no_plots(monkeypatch):
    """Drawing takes most of a small comparison's time."""
    monkeypatch.setattr("adssec.comparisons.files.save_figure", lambda *_: None)


def script(name, body):
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o755)
    return name


def command(*solvers, options=()):
    withs = [word for solver in solvers for word in ("--with", solver)]
    return ["compare", "cnf", *withs, "--run", "out", "--workers", "1", *options]


def journal():
    return list(read_journal(Path("out/journal.jsonl")))


@pytest.mark.skipif(not shutil.which("picosat"), reason="needs picosat")
def test_a_real_solver_exposes_a_liar_and_schedule_reads_the_folder(capsys):
    liar = script("a liar", "exit 20")
    assert main(command("picosat", f"50%_<b>={liar}", options=["--json"])) == 0
    printed = capsys.readouterr()
    assert [row["solved"] for row in json.loads(printed.out)["summary"]] == [2, 0, 2]
    assert "WRONG ANSWER: '50%_<b>' was wrong in 2 run(s)" in printed.err
    assert [run["solver"][0] for run in journal()] == list("p55p")
    assert r"50\%\_\textless{}b" in Path("out/summary.tex").read_text()
    assert len(list(Path("out").glob("*.pdf"))) == 2
    commands = read_table(Path("out")).commands
    assert commands == {"picosat": ("picosat",), "50%_<b>": (str(Path(liar).absolute()),)}


@pytest.mark.usefixtures("_no_plots")
def test_a_dispute_without_a_model_fails_loudly(capsys):
    assert main(command(script("yes", "exit 10"), script("no", "exit 20"))) == 1
    assert capsys.readouterr().err.count("DISPUTED") == 2
    assert set(pd.read_csv("out/runtimes.csv")["outcome"]) == {"unknown"}


@pytest.mark.usefixtures("_no_plots")
def test_near_copies_are_joined_unless_group_says_otherwise(capsys):
    for seed in range(3):
        for bound in (6, 8):
            write_cnf(Path(f"cnf/c{seed}-{bound}.cnf"), unrolled(seed, bound))
    solvers = [script("a", "exit 10"), script("b", "exit 10")]
    assert main(command(*solvers)) == 0
    printed = capsys.readouterr()
    assert "c1-6.cnf, c1-8.cnf\n" in printed.err and "8 instance(s) in 5 group(s)" in printed.out
    assert "1 more group " in printed.out and "interval" not in printed.out
    assert main(command(*solvers, options=["--group", ".*"])) == 0
    printed = capsys.readouterr()
    assert "joined" not in printed.err and "in 8 group(s)" in printed.out
    assert "95% interval" in printed.out


@pytest.mark.usefixtures("_no_plots")
def test_crashes_and_hangs_are_survived(capsys):
    solvers = {"crash": script("crash", "kill -SEGV $$"), "hang": script("hang", "sleep 600")}
    result = compare("cnf/b c.cnf", solvers, cutoff=0.1, workers=1, run="out")
    assert result.runtimes["outcome"].tolist() == ["crash", "timeout"]
    assert "'hang' hung" in capsys.readouterr().err


@pytest.mark.usefixtures("_no_plots")
def test_threads_get_their_cores_and_the_wall_clock():
    alone = script("alone", f"mkdir busy || exit 1; sleep 0.2; rmdir busy; {HONEST}")
    runtimes = compare("cnf", {"a": alone}, threads=2, workers=2, run="out").runtimes
    assert runtimes["outcome"].tolist() == ["sat", "sat"]
    assert runtimes["seconds"].min() >= 0.2


@pytest.mark.usefixtures("_no_plots")
def test_resuming_adds_runs_and_refuses_unlike_times():
    def again(solvers, **options):
        return compare("cnf", solvers, workers=1, run="out", **options)

    solvers = {"a": ["sh", script("a.sh", HONEST)]}
    first = again(solvers).runtimes
    assert first["conflicts"].tolist() == [7, 7]
    solvers["b"] = Path(script("b", HONEST))
    write_cnf(Path("cnf/b c.cnf"), [[1, 2]])
    more = again(solvers, repeats=2).runtimes
    assert (len(more), len(journal())) == (8, 9)
    assert more["seconds"][0] == first["seconds"][0]
    with pytest.raises(AdssecError, match="--cutoff 60"):
        again(solvers, cutoff=5)
    with pytest.raises(AdssecError, match="command of 'b' has changed"):
        again({"b": "./b -q"})
    for name, file in [("b", "b"), ("a", "a.sh")]:
        script(file, "exit 10")
        with pytest.raises(AdssecError, match=f"of '{name}' has changed"):
            again({name: solvers[name]})
    assert len(journal()) == 9


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (command("true", "absent"), "'absent' was not found"),
        (command("true", options=["--group", "("]), "not a regular expression"),
        (command("a=true", "a=false"), "two solvers"),
        (command("true", options=["--cutoff", "nan"]), "cutoff"),
        (command("true", options=["--run", "."]), "holds summary.csv"),
        (command("true", options=["bad.cnf"]), "bad.cnf"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(arguments, complaint, capsys):
    Path("bad.cnf").write_text("p cnf 1 1\nx 0\n")
    Path("summary.csv").touch()
    assert main(arguments) == 1
    assert complaint in capsys.readouterr().err
    assert not list(Path().rglob("compare.json"))


@pytest.mark.usefixtures("_no_plots")
def test_a_signal_stops_it_and_the_same_command_goes_on():
    body = f"test -e first && mkdir second && sleep 600; touch first; {HONEST}"
    arguments = command(script("slow", body))
    with subprocess.Popen([*ADSSEC, *arguments], stderr=subprocess.PIPE, env=environment()) as job:
        while job.poll() is None and not Path("second").exists():
            time.sleep(0.05)
        job.send_signal(signal.SIGTERM)
        assert b"repeat the command with --run out" in job.communicate(timeout=60)[1]
    assert (job.returncode, len(journal())) == (75, 1)
    assert (main(arguments), len(journal())) == (0, 2)


def test_mpi_workers_stay_light():
    program = (
        "import sys; from adssec.api.comparisons import compare\n"
        "result = compare('cnf', {'a': 'honest'}, run='out')\n"
        "heavy = {'pandas', 'numpy', 'matplotlib'} & sys.modules.keys()\n"
        "print(f'solved={result.summary.solved[0]}' if result else f'heavy={len(heavy)}')"
    )
    script("honest", HONEST)
    argv = [MPIRUN, "-n", "3", sys.executable, "-c", program]
    done = subprocess.run(argv, capture_output=True, text=True, env=environment(), timeout=120)
    assert sorted(re.findall(r"[a-z]+=\d+", done.stdout)) == ["heavy=0", "heavy=0", "solved=2"], (
        done.stderr
    )
