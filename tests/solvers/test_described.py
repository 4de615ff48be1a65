import shutil
import subprocess

import pytest

from adssec.errors import AdssecError
from adssec.solvers.described import DescribedSolver
from adssec.solvers.interface import Case, CounterLimit, ExportOptions, Outcome
from adssec.solvers.processes import Limits
from adssec.solvers.selfcheck import self_check
from tests.solvers.walkthrough import blocks, connect_example, edit, run_commands
from tests.support import adssec, random_clauses, write_cnf

LIMITS = Limits(wall_seconds=60)


@pytest.fixture(scope="module")
def connected(tmp_path_factory):
    description = connect_example(tmp_path_factory.mktemp("connected"))
    edit(description, "-O2", "-O0")
    return description


@pytest.fixture
def description(connected, tmp_path):
    return shutil.copytree(connected.parent, tmp_path / "my solver") / connected.name


@pytest.fixture
def case(tmp_path):
    return Case(str(write_cnf(tmp_path / "a.cnf", random_clauses(1, variables=90, ratio=4.8))))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_documented_walk_through(tmp_path):
    folder = tmp_path / "a folder"
    for seed in range(8):
        path = write_cnf(folder / f"cnfs/{seed}.cnf", random_clauses(seed, variables=90, ratio=5))
    tree = connect_example(folder).parent
    before = snapshot(tree)
    run_commands(blocks("sh")[1], folder)
    assert snapshot(tree) == before
    shutil.copytree(folder / "rendered", tree, dirs_exist_ok=True)
    subprocess.run(["cc", "-o", "rebuilt", "solver.c"], cwd=tree, check=True)
    evolved = subprocess.run([folder / "evolved", path], capture_output=True)
    assert evolved.returncode == 20
    assert subprocess.run([tree / "rebuilt", path], capture_output=True).stdout == evolved.stdout


def test_starter_overwrites_nothing(description):
    before = snapshot(description.parent)
    assert "exists" in adssec("starter", description.parent, check=False).stderr
    assert snapshot(description.parent) == before


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("solver.c", "adssec_init(&heuristic)", "adssec_init(&misspelt)", "(?s)failed.*misspelt"),
        ("adssec.toml", 'binary = "solver"', 'binary = "other"', "no program 'other'"),
        ("adssec.toml", '"{instance}"', '"gone", "{instance}"', "no answer.*cannot open"),
        ("adssec.toml", "^c conflicts", "^c clashes", "cannot read the counters conflicts in"),
        ("solver.c", "adssec_init(", "conflicts = getpid(), adssec_init(", "not deterministic"),
        ("solver.c", "adssec_bump(&", "scores[variable]++; // ", "no effect"),
        ("solver.c", "if (!best) answer", 'answer("SATISFIABLE", 10); //', "is wrong"),
    ],
)
def test_the_self_check_names_the_fault(description, case, name, old, new, message):
    edit(
        description.with_name("solver.c"), "#include <stdio.h>", "#include <stdio.h>\nint getpid();"
    )
    edit(description.with_name(name), old, new)
    with pytest.raises(AdssecError, match=message):
        self_check(DescribedSolver(description), case, LIMITS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("binary =", "binray =", "did you mean 'binary'"),
        ("format = 1", "format = 9", "upgrade"),
        ('source = "."', 'source = "gone"', "does not exist"),
        ('header = "adssec.h"', "", "no file takes the formula"),
        ('header = "adssec.h"', 'header = "../adssec.h"', "inside the source"),
        ('["{binary}", "{instance}"]', '"solver FILE"', "must be a list"),
        (r"decisions (\d+)", "decisions", "needs a group"),
        (r"decisions (\d+)", "decisions (", "not a regular expression"),
    ],
)
def test_a_faulty_description_is_named(description, old, new, message):
    edit(description, old, new)
    with pytest.raises(AdssecError, match=f"adssec.toml.*{message}"):
        DescribedSolver(description)


def test_a_solver_with_no_counters_and_its_own_words(description, case):
    text = description.read_text().partition("[counters]\n")[0]
    description.write_text(text + "[answers]\nunsat = '^s no way'\n")
    edit(
        description.with_name("solver.c"),
        '0) answer("UNSATISFIABLE", 20)',
        '0) answer("no way", 0)',
    )
    solver = DescribedSolver(description)
    self_check(solver, case, LIMITS)
    result = solver.compile(solver.space.stock).run(case, LIMITS)
    assert (solver.counters, result.outcome, result.counters) == ((), Outcome.UNSAT, {})


def test_ignoring_the_decision_limit_gains_nothing(description, case):
    edit(description.with_name("solver.c"), "adssec_exhausted(&heuristic, decisions)", "0")
    solver = DescribedSolver(description)
    result = solver.compile(solver.space.stock).run(case, LIMITS, CounterLimit("decisions", 5))
    assert result.outcome is Outcome.LIMIT


def test_templates_build_incrementally_in_one_copy_without_touching_links(tmp_path, case):
    tree = tmp_path / "tree"
    (tree / "runs/old").mkdir(parents=True)
    (tree / "runs/old/journal.jsonl").touch()
    (tree / "big.bin").touch()
    (tree / "loop").symlink_to(tree)
    (tmp_path / "log").touch()
    (tree / "log").symlink_to(tmp_path / "log")
    (tree / "solver.j2").write_text(
        "#!/bin/sh\necho '{{ formula }}' >/dev/null; wc -l log; exit 20"
    )
    (tree / "build").write_text(
        "test ! -e big.bin -a ! -e runs/old && echo >> log && install solver.sh solver"
    )
    (tmp_path / "s.toml").write_text(
        "format = 1\nsource = 'tree'\nexclude = ['*.bin']\nstock = 's + 1'\n"
        "build = ['sh', 'build']\nbinary = 'solver'\n"
        "templates = {'solver.sh' = 'solver.j2'}\ncounters = {decisions = '(\\d+) log'}"
    )
    solver = DescribedSolver(tmp_path / "s.toml")
    for builds, formula in enumerate(("i", "g"), start=1):
        variant = solver.compile(solver.space.checked({"score": formula}))
        assert variant.run(case, LIMITS).counters == {"decisions": builds}
    assert (tmp_path / "log").read_text() == ""
    solver.export(solver.space.stock, tmp_path / "out", ExportOptions("source"))
    assert "'s + 1'" in (tmp_path / "out/solver.sh").read_text()
