"""Options in descriptions: inline, and from PCS and irace files."""

import itertools

import pytest

from adssec.errors import AdssecError
from adssec.heuristics.files import heuristic_file_text, read_heuristic_file
from adssec.solvers.described import DescribedSolver

INLINE = """
forbidden = ["restarts == luby && decay > 0.98", "!simplify && restarts == none"]
[options.restarts]
default = "luby"
choices = ["luby", "geometric", "none"]
[options.first]
default = 100
range = [10, 1000]
log = true
when = "restarts in {luby, geometric}"
[options.growth]
default = 1.5
range = [1.1, 4]
when = "restarts == geometric && first >= 50"
[options.decay]
default = 0.95
range = [0.5, 0.999]
[options.simplify]
default = true
"""
OLD_PCS = """
restarts {luby, geometric, none} [luby]  # the policy
first [10, 1000] [100]il
growth [1.1,4][1.5]
decay [.5, 0.999] [0.95]
simplify {true,false}[true]
Conditionals:
first | restarts in {luby, geometric}
growth | restarts in {geometric}
growth | first >= 50
Forbidden:
{restarts=luby, decay=0.99}
{simplify=false, restarts=none}
"""
NEW_PCS = """
growth | restarts == geometric && first > 49
restarts categorical {luby, geometric, none} [luby]
first integer [10, 1000] [100] log
growth real [1.1, 4] [1.5]
decay real [0.5, 0.999] [0.95]
simplify ordinal {false, true} [true]
first | restarts == luby || restarts == geometric
{ restarts == luby && decay > 0.98 }
{ simplify < true && restarts == none }
"""
IRACE = """
# name   switch        type   values
restarts "--restarts=" c      ("luby", geometric, "none")
first    "--first="    i,log  (10, 1000)  | restarts %in% c("luby", "geometric")
growth   "--growth="   r      (1.1, 4)    | restarts == "geometric" & !(as.numeric(first) < 50)
decay    "--decay="    r      (0.5, 0.999)
simplify "--simplify=" o      (true, false)

[forbidden]
(restarts == "luby") & (decay > 0.98)
simplify == "false" && restarts == "none"

[global]
digits = 3
"""
IRACE_DEFAULTS = """
[options]
restarts.default = "luby"
growth.default = 1.5
decay.default = 0.95
simplify.default = true
"""


@pytest.fixture
def described(tmp_path):
    def solver(text, file=None):
        (tmp_path / "options.txt").write_text(file or "")
        named = 'options_file = "options.txt"\n' * bool(file)
        (tmp_path / "s.toml").write_text(f'format = 1\nprogram = "true"\n{named}{text}')
        return DescribedSolver(tmp_path / "s.toml")

    return solver


def words(solver, **parts):
    return solver.command_line(solver.space.checked(parts)).split()[1:-1]


@pytest.mark.parametrize(
    ("text", "file"), [(INLINE, None), ("", OLD_PCS), ("", NEW_PCS), (IRACE_DEFAULTS, IRACE)]
)
def test_each_notation_gives_the_same_space(described, text, file):
    solver = described(text, file)
    space, first = solver.space, solver.space.parameters["first"]
    assert (first.default, first.low, first.high, first.scale) == (100, 10, 1000, "log")
    assert (words(solver), space.terminals) == ([], {})
    on, off = (True, False) if file is None else ("true", "false")
    grid = itertools.product(("luby", "geometric", "none"), (20, 200), (0.95, 0.99), (on, off))
    for restarts, interval, decay, simplify in grid:
        parts = {"restarts": restarts, "first": interval, "decay": decay, "simplify": simplify}
        heuristic = space.stock.with_parts(parts | {"growth": 2.0})
        forbidden = (restarts, decay) == ("luby", 0.99) or (restarts, simplify) == ("none", off)
        assert space.allows(heuristic) != forbidden
        expected = {
            f"--restarts={restarts}": restarts != "luby",
            f"--first={interval}": restarts != "none",
            "--growth=2.0": restarts == "geometric" and interval == 200,
            "--decay=0.99": decay == 0.99,
            "--simplify=false": simplify == off,
        }
        passed = solver.command_line(heuristic).split()[1:-1]
        assert set(passed) == {word for word, wanted in expected.items() if wanted}
    with pytest.raises(AdssecError, match="forbids"):
        space.checked({"decay": 0.99})


def test_nothing_said_of_an_inactive_option_holds(described):
    solver = described(
        'forbidden = ["b != 1 && !a"]\n[options]\na.default = true\n'
        'b = {default = 1, range = [1, 9], when = "a"}\n'
        'c = {default = 1, range = [1, 9], when = "!(b < 3) && b > d"}\n'
        "d = {default = 1, range = [1, 9]}\n"
    )
    assert words(solver, b=5, c=2) == ["--b=5", "--c=2"]
    assert words(solver, b=5, c=2, d=5) == ["--b=5", "--d=5"]
    assert words(solver, a=False, b=5, c=2) == ["--a=false"]


def test_how_options_are_passed(described):
    options = (
        'pass = {true = "-{name}", false = "-no-{name}", "*" = "-{name} {value}"}\n[options]\n'
        "luby.default = true\nseed = {default = 1, range = [1, 9]}\n"
    )
    assert words(described(options), luby=False, seed=2) == ["-no-luby", "-seed", "2"]
    assert words(described("pass_defaults = true\n" + options)) == ["-luby", "-seed", "1"]


def test_an_irace_file_without_defaults_leaves_the_stock_solver_alone(described):
    solver = described("", 'mode "" c ("--fast 1", "--safe")\nn "-n " i (1, 9)\n')
    assert words(solver) == []
    assert words(solver, mode="--fast 1", n=2) == ["--fast", "1", "-n", "2"]


def test_odd_names_survive_a_heuristic_file(described, tmp_path):
    solver = described("", "@1:lbd.max [1, 9] [2]i\n")
    heuristic = solver.space.checked({"@1:lbd.max": 3})
    (tmp_path / "h.toml").write_text(heuristic_file_text(heuristic, solver.spec))
    assert read_heuristic_file(tmp_path / "h.toml").heuristic_in(solver.space) == heuristic


@pytest.mark.parametrize(
    ("text", "file", "message"),
    [
        ("[options.a]\ndefault = 3", None, "'a': give it 'range'"),
        ("[options.a]\ndefault = 30\nrange = [1, 9]", None, "from 1 to 9"),
        ("[options.a]\nrange = [0, 9]\nlog = true", None, "above 0"),
        ("[options.a]\nrange = [1, 9]\npass = '-a'", None, r"put \{value\}"),
        ("[options.a]\nrnage = [1, 9]", None, "did you mean 'range'"),
        ("[options.ab]\ndefault = true\nwhen = 'abc'", None, "did you mean 'ab'"),
        ("forbidden = ['a']\n[options.a]\ndefault = true", None, "defaults are forbidden"),
        ("", "a {x, y} [x]\nb {x, y} [x]\na | b == x\nb | a == x", "circle"),
        ("", "a {x, y} [x]\nb {x, y} [x]\na | b == z", "choose from x, y"),
        ("", "a {x, y} [x]\n\nb (1, 2) [1]", "options.txt, line 3"),
        ("", "a {x, y} [x]\na {x} [x]", "declared twice"),
        ("", 'a "-a" i (1, 9)\nb "-b" i (1, "a")', "line 2: 'a' is no number"),
        ("", 'a "-a" i (1, 9)\nb "-b" i (1, 9) | a %% 2 == 0', "expected a comparison"),
        ("", "# nothing", "declares no option"),
        ("", None, r"declare \[options\]"),
        ("header = 'adssec.h'", None, "remove it or 'program'"),
    ],
)
def test_a_mistake_is_named(described, text, file, message):
    with pytest.raises(AdssecError, match=message):
        described(text, file)
