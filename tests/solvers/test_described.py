import re
import shutil
import subprocess

import pytest

from adssec.cli.main import main
from adssec.errors import AdssecError
from adssec.outside.described import DescribedSolver
from adssec.outside.selfcheck import self_check
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit, ExportOptions, Outcome
from tests.runs.jobs import family, journal
from tests.solvers.walkthrough import blocks, connect_example, edit, extend, run_commands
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
        ("adssec.toml", "^c conflicts", "^c clashes", "(?s)counters conflicts in.*c conflicts \\d"),
        ("solver.c", "adssec_init(", "conflicts = getpid(), adssec_init(", "not deterministic"),
        ("solver.c", "adssec_bump(&", "scores[variable]++; // ", "no effect"),
        ("solver.c", "scores[v] > scores[best]", "0", "no effect.*several gave"),
        (
            "solver.c",
            "  adssec_init(",
            '  if (!fopen("solver.c", "r")) fail("lost"); adssec_init(',
            "away from its folder.*lost",
        ),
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


# The object does not depend on the header, and reaches it only by way of another.
CARELESS = (
    "solver: solver.o\n\t$(CC) -o solver solver.o\nsolver.o: solver.c\n\t$(CC) {} -c solver.c\n"
)


def built_by_make(description, makefile):
    """With no counters, and with the products of a build in the user's tree."""
    tree = description.parent
    text = description.read_text().partition("[counters]\n")[0]
    description.write_text(re.sub(r"(?m)^build = .*", 'build = ["make"]', text))
    (tree / "hooks.h").write_text('#include "adssec.h"\n')
    edit(tree / "solver.c", '#include "adssec.h"', '#include "hooks.h"')
    (tree / "Makefile").write_text(makefile)
    subprocess.run(["make", "-s"], cwd=tree, check=True)
    return DescribedSolver(description)


def decisions(program, case, *words):
    output = subprocess.run([program, *words, case.path], capture_output=True, text=True).stdout
    return int(re.search(r"^c decisions (\d+)", output, re.MULTILINE)[1])


def exported(solver, target, **parts):
    solver.export(solver.space.checked(parts), target, ExportOptions())
    return target


# Link-time optimisation hides the formula in the object, and -include hides who reads it.
@pytest.mark.parametrize("flags", ["", "-flto", "-flto -include adssec.h"])
def test_a_makefile_that_misses_the_header_gives_no_stale_build(
    connected, description, case, tmp_path, flags
):
    solver = built_by_make(description, CARELESS.format(flags))
    if "-include" in flags:
        (description.parent / "hooks.h").write_text("")
    sound = DescribedSolver(connected)
    for formula in ("s + g", "s + 1", "(s + i) / 2"):
        expected = sound.compile(sound.space.checked({"score": formula})).run(case, LIMITS)
        program = exported(solver, tmp_path / "out", score=formula)
        assert decisions(program, case) == expected.counters["decisions"]


def test_a_build_that_keeps_an_old_formula_is_refused(description, case):
    shutil.copy(description.with_name("adssec.h"), description.with_name("copy.h"))
    solver = built_by_make(description, CARELESS.format(""))
    description.with_name("hooks.h").write_text('#include "copy.h"\n')
    with pytest.raises(AdssecError, match="holds an old formula for 'score'"):
        self_check(solver, case, LIMITS)


def test_a_template_that_changes_no_program_is_refused(description, case):
    edit(description, 'header = "adssec.h"', 'templates = {"unused.c" = "unused.j2"}')
    description.with_name("unused.j2").write_text("{{ score }}")
    description.with_name("adssec.h").write_text(
        description.with_name("adssec.h").read_text().replace("adssec-formula", "")
    )
    solver = built_by_make(description, CARELESS.format(""))
    with pytest.raises(AdssecError, match="two gave the same program"):
        self_check(solver, case, LIMITS)


def test_a_tree_configured_with_absolute_paths_stays_as_it_is(description, case, tmp_path):
    tree = description.parent
    (tree / "build").mkdir()
    (tree / "build/makefile").write_text("../solver: ../solver.c\n\t$(CC) -o $@ $<\n")
    (tmp_path / "link").symlink_to(tree)
    for name in (tree, tmp_path / "link"):
        makefile = f'all:\n\t$(MAKE) -C "{name}/build"\n'
        if name == tree:
            built_by_make(description, makefile)
        (tree / "Makefile").write_text(makefile)
        before = snapshot(tree)
        program = exported(DescribedSolver(description), tmp_path / "out", score="s + 1")
        assert decisions(program, case) != decisions(tree / "solver", case)
        assert snapshot(tree) == before
    moved = shutil.copytree(tree, tmp_path / "moved") / description.name
    with pytest.raises(AdssecError, match=r"Makefile builds in .*link/build, outside the source"):
        DescribedSolver(moved).prepare()
    assert snapshot(tree) == before


def test_an_export_holds_the_words_and_files_of_run(description, case, tmp_path):
    tree = description.parent
    (tree / "start.sh").write_text(
        '#!/bin/sh\nsolver=$1; . "${2#*=}"; shift 2; $solver $mine "$@"\n'
    )
    (tree / "start.sh").chmod(0o755)
    (tree / "my.cfg").write_text("mine=--phase=true\n")
    words = '["./start.sh", "{binary}", "--config=./my.cfg", "--interval=9", "{options}"]'
    edit(description, '["{binary}", "{instance}"]', words)
    solver = DescribedSolver(description)
    self_check(solver, case, LIMITS)
    program = exported(solver, tmp_path / "out")
    subprocess.run(["cc", "-o", tmp_path / "plain", tree / "solver.c"], check=True)
    shutil.rmtree(tree)
    expected = decisions(tmp_path / "plain", case, "--phase=true", "--interval=9")
    assert decisions(program, case) == expected != decisions(tmp_path / "plain", case)


def test_a_change_of_options_needs_no_build(description, case):
    edit(description, '"cc", ', '"sh", "-c", \'echo >> builds; exec cc "$@"\', "sh", ')
    solver = DescribedSolver(extend(description, "Options"))
    variants = [solver.compile(solver.space.checked({"interval": n})) for n in (8, 64, 256)]
    assert len({variant.run(case, LIMITS).counters["decisions"] for variant in variants}) == 3
    assert (variants[0].cwd / "builds").read_text() == "\n"


def test_the_check_goes_step_by_step_and_names_what_is_wrong(description, capsys):
    extend(extend(description, "Options"), "Slots of your own")
    assert main(["starter", str(description), "--check"]) == 0
    output = capsys.readouterr().out
    assert "formula 'restart' changes the program and its search" in output
    assert "each of 2 options" in output and "model satisfies" in output
    edit(description, "[options.phase]", '[options.phase]\npass = "-p {value}"')
    assert main(["starter", str(description.parent), "--check"]) == 1
    assert re.search(r"1 of 2 options.*\n.* -p true FILE .*unknown option", capsys.readouterr().err)
    description.write_text(
        description.read_text() + '[slots.keep]\nstock = "1"\nterminals = ["int"]'
    )
    assert main(["starter", str(description), "--check"]) == 1
    assert "calls adssec_slot_keep" in capsys.readouterr().err


def test_a_run_ships_what_it_tested_and_notices_a_changed_source(description, tmp_path, capsys):
    extend(extend(description, "Options"), "Slots of your own")
    edit(description, "[slots.score]", "")
    tree, run, out = description.parent, tmp_path / "run", tmp_path / "out"
    source = re.sub(r"adssec_bump\(.*", "scores[variable]++;", (tree / "solver.c").read_text())
    source = re.sub(r".*(heuristic).*\n", "", source)
    # No two builds are alike.
    (tree / "solver.c").write_text(source + "int stamp = STAMP;\n")
    edit(description, '"cc", ', '"sh", "-c", \'exec cc -DSTAMP=$$ "$@"\', "sh", ')
    cnfs = family(tmp_path / "cnfs", count=6, variables=60)
    words = ["--objective", "decisions", "--evaluations", 5, "--workers", 1, "--run", run]
    (tmp_path / "start.toml").write_text('[formulas]\nrestart = "since - level"\n')
    adssec("evolve", cnfs, "--solver", description, "--start", tmp_path / "start.toml", *words)
    assert {"restart": "since - level"} in [r["changes"] for r in journal(run, "evaluation")]
    timed = {name for record in journal(run, "measurement") for name in record["entrants"]}
    tested = [path.read_bytes() for path in (run / "tested").iterdir() if path.name in timed]
    (tree / "run.log").write_text("no part of the solver")
    assert main(["export", str(run), "-o", str(out)]) == 0
    assert out.read_bytes() == (run / "solver").read_bytes() and out.read_bytes() in tested

    edit(tree / "solver.c", "c conflict_literals", "c edited\\nc conflict_literals")
    export = ["export", str(run), "-o", str(out)]
    resume = ["resume", str(run), "--evaluations", "6", "--workers", "1"]
    for command in (export, resume, ["export", str(run / "heuristic.toml"), "-o", str(out)]):
        assert main(command) == 1
        assert "solver.c has changed" in capsys.readouterr().err
    assert out.read_bytes() in tested
    assert main([*export, "--accept-changes"]) == 0
    assert b"c edited" in out.read_bytes()
    adssec(*resume, "--accept-changes")
    assert main(export) == 0
    assert b"c edited" in out.read_bytes()
