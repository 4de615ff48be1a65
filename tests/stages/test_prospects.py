"""A run says what its files and its time allow, and keeps to the time."""

import json

from adssec import evolve
from adssec.stages import intake
from tests.runs.jobs import family, journal
from tests.support import adssec, random_clauses, write_cnf


def test_twelve_groups_are_enough_for_a_claim(tmp_path, capsys):
    run = evolve(family(tmp_path / "cnfs", 12), evaluations=1, run=tmp_path / "run")
    assert "the test has 6 groups, enough to show a gain" in capsys.readouterr().out
    assert run.summary()["test"]["groups"] == 6


def test_formulas_that_nobody_solves_give_no_figure_but_a_remedy(tmp_path):
    for seed in range(12):
        write_cnf(tmp_path / f"cnfs/{seed}.cnf", random_clauses(seed, 600, 4.6))
    run = tmp_path / "run"
    output = adssec("evolve", tmp_path / "cnfs", "--time", "3s", "--run", run).stdout
    summary = json.loads(adssec("analyze", run, "--json").stdout)
    for text in (output, (run / "report.html").read_text()):
        assert "no run of the test finished within" in text and "easier instances" in text
        assert "1.00x" not in text and "beat it" not in text
    assert summary["test"]["interval"] is None


def test_more_files_than_the_time_can_check_are_sampled(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(intake, "_INTAKE_SHARE", 0)
    cnfs = family(tmp_path / "cnfs", 150, variables=60)
    evolve(cnfs, time="10m", evaluations=1, workers=1, run=tmp_path / "run")
    assert "a random sample of 100 of them" in capsys.readouterr().out
    names = {each["path"] for each in journal(tmp_path / "run", "instances")[0]["instances"]}
    assert len(names) == 100 and names != set(map(str, sorted(cnfs.iterdir())[:100]))
