"""Options in descriptions: inline, and from PCS and irace files."""

import itertools
import random
import shlex

import pytest

from adssec.errors import AdssecError
from adssec.evolution.tuning import stepped
from adssec.heuristics.files import heuristic_file_text, read_heuristic_file
from adssec.outside.described import DescribedSolver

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
    return shlex.split(solver.command_line(solver.space.checked(parts)))[1:-1]


def walk(option, steps=400):
    random.seed(1)
    return set(
        itertools.accumulate(range(steps), lambda v, _: stepped(option, v), initial=option.default)
    )


@pytest.mark.parametrize(
    ("text", "file"), [(INLINE, None), ("", OLD_PCS), ("", NEW_PCS), (IRACE_DEFAULTS, IRACE)]
)
def test_each_notation_gives_the_same_space(described, text, file):
    solver = described(text, file)
    space, first = solver.space, solver.space.parameters["first"]
    assert (first.default, first.low, first.high, first.scale) == (100, 10, 1000, "log")
    assert not space.terminals
    on, off = (True, False) if file is None else ("true", "false")
    grid = itertools.product(("luby", "geometric", "none"), (20, 200), (0.95, 0.99), (on, off))
    for restarts, interval, decay, simplify in grid:
        parts = {"restarts": restarts, "first": interval, "decay": decay, "simplify": simplify}
        heuristic = space.stock.with_parts(parts | {"growth": 2.0})
        forbidden = (restarts, decay) == ("luby", 0.99) or (restarts, simplify) == ("none", off)
        assert space.allows(heuristic) != forbidden
        # The options of a file are passed at their defaults too.
        expected = {
            f"--restarts={restarts}": file or restarts != "luby",
            f"--first={interval}": restarts != "none",
            "--growth=2" + ".0" * (file != IRACE): restarts == "geometric" and interval == 200,
            f"--decay={decay}": file or decay == 0.99,
            f"--simplify={simplify}".lower(): file or simplify == off,
        }
        passed = solver.command_line(heuristic).split()[1:-1]
        assert set(passed) == {word for word, wanted in expected.items() if wanted}
    with pytest.raises(AdssecError, match="forbids"):
        space.checked({"decay": 0.99})


def test_nothing_said_of_an_inactive_option_holds(described):
    solver = described(
        'forbidden = ["b != 1 && !a"]\n[options]\na.default = true\n'
        "b = {default = 1, range = [1, 9], when = \"a && a == 'true'\"}\n"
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


@pytest.mark.parametrize(
    "line",
    [
        "x real [0.0002, 0.003] [0.001]",
        "x real [0.995, 0.9995] [0.999] log",
        "x real [1e-9, 3e-9] [2e-9]",
        "x integer [1000, 1040] [1000] log",
        'x "-x" r (0.00001, 0.00004)',
    ],
)
def test_a_narrow_range_is_searched_all_over(described, line):
    option = described("", line).space.parameters["x"]
    shares = [(value - option.low) / (option.high - option.low) for value in walk(option)]
    assert {int(10 * share) for share in shares} == set(range(11))


def test_reals_have_the_digits_and_the_spelling_of_irace(described):
    line = 'x "-x=" r,log (0.00001, 0.00009)\n'
    solver = described("", line + "[global]\ndigits = 5")
    tried = {words(solver, x=value)[0] for value in walk(solver.space.parameters["x"])}
    assert tried == {f"-x=0.0000{digit}" for digit in range(1, 10)}
    usual = described("", 'x "-x=" r,log (0.0001, 2000)\n')
    assert all(value == round(value, 4) for value in walk(usual.space.parameters["x"]))
    assert words(usual, x=2000.0) == ["-x=2000"]


@pytest.mark.parametrize(
    "file", ['a "--a=" c (on)\nb "--b=" c (1, 2) | a == "on"', "a {on} [on]\nb {1, 2} [1]"]
)
@pytest.mark.parametrize("text", ["", "pass_defaults = false"])
def test_an_option_with_one_value_is_always_passed(described, text, file):
    solver = described(text, file)
    assert words(solver, b="2") == ["--a=on", "--b=2"] and words(solver)[0] == "--a=on"
    assert not solver.space.parameters["a"].evolves


def test_a_default_that_is_invented_or_a_files_is_passed(described):
    solver = described("", 'mode "-m " c (fast, safe)\nn "-n " i (1, 9)\n')
    assert words(solver) == ["-m", "fast", "-n", "5"]
    assert "mode=fast, n=5" in solver.remarks[-1]
    assert words(described("[options.n]\nrange = [1, 9]")) == ["--n=5"]
    assert words(described("", "luby {0, 1} [1]")) == ["--luby=1"]
    assert words(described("pass_defaults = false", "luby {0, 1} [1]")) == []
    switch = described("[options.luby]\npass = '-no-luby'", "luby {on, off} [on]")
    assert (words(switch), words(switch, luby="off")) == ([], ["-no-luby"])


def test_invented_defaults_are_allowed_ones(described):
    file = "".join(f'{name} "" i (1, 8)\n' for name in "abcde")
    file += 'm "" c (x, y)\n[forbidden]\na >= b\nb >= c\nc >= d\nd >= e\nm == "x"'
    *numbers, mode = words(described("options.c.default = 4", file))
    assert numbers == sorted(set(numbers)) and (numbers[2], mode) == ("4", "y")


def test_values_become_words_as_in_irace(described):
    file = """s "--" c (a=0 --b=0 , "c=1,2", "d 'e f'", 'g')\nt "" c ("", -t)"""
    solver = described("", file)
    assert [words(solver, s=choice) for choice in solver.space.parameters["s"].choices] == [
        ["--a=0", "--b=0"],
        ["--c=1,2"],
        ["--d", "e f"],
        ["--g"],
    ]
    assert words(described("", """s {"x", 'y'} ["x"]"""), s="y") == ["--s=y"]


def test_every_position_is_filled(described):
    assert words(described("", 'a "" i (2, 4)\nb "" r (0, 1)'), b=0.25) == ["3", "0.25"]
    inline = "pass = '{value}'\n[options]\n" + "".join(
        f"{name} = {{default = 3, range = [1, 9]}}\n" for name in "ab"
    )
    assert words(described(inline), b=7) == ["3", "7"]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("TRUE", "1 2 3 4 5 6"),
        ("FALSE | n == 2L", "2"),
        ("n %in% 2", "2"),
        ("n %in% c(1, 4:5)", "1 4 5"),
        ("3 <= n & n != 5", "3 4 6"),
        ("n-1 > 2*2 || -n^2 == -4", "2 6"),
        ("n %% 2 == 0 & !n %/% 2 == 1", "4 6"),
        ("max(abs(n - 5), 2) / 2 > 1", "1 2"),
        ('size %in% "20" & n < 2', "1"),
        ('size %in% 19:21 & "20" == size & size != "gone" & n < 2', "1"),
        ("size > 100 & n < 2", "1"),
        ("as.numeric(size) > 100", ""),
        ("late > 0", "5 6"),
        ("!(late > 0)", ""),
        ("!(late %in% 1:9)", "1 2 3 4"),
        ("is.na(late) & n > 3", "4"),
    ],
)
def test_conditions_mean_what_they_mean_in_r(described, condition, expected):
    file = 'n "" i (1, 6)\nsize "" c (20, 300)\nlate "" i (1, 9) | n > 4\n'
    solver = described("", file + f'x "-x" c (1) | {condition}')
    assert [str(n) for n in range(1, 7) if "-x1" in words(solver, n=n)] == expected.split()


def test_a_pcs_file_may_compute_with_names_that_hold_a_minus(described):
    file = "a-b [1, 9] [2]i\na [1, 9] [2]i\nc {-1, 1} [1]\n{ a-b+a * c > 10 }\n{c=-1, a=9}"
    space = described("", file).space
    for first, second, sign in itertools.product(range(1, 10), range(1, 10), (-1, 1)):
        heuristic = space.stock.with_parts({"a-b": first, "a": second, "c": str(sign)})
        assert space.allows(heuristic) == (first + second * sign <= 10 and second * sign != -9)


def test_an_ordinal_compares_by_its_order(described):
    solver = described("", "a ordinal {50, 5, 0} [50]\nb {x} [x]\nb | a > 5")
    assert [a for a in ("50", "5", "0") if "--b=x" in words(solver, a=a)] == ["0"]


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
        ("", 'a "-a" i (1, 9)\nb "-b" i (1, 9) | a %% 2', "expected a comparison"),
        ("", 'a "-a" i (1, 9)\nb "-b" i (1, 9) | system("ls") == 0', "cannot call 'system'"),
        ("", 'a "-a" c (x, y)\nb "-b" i (1, 9) | a + 1 > 2', "no numbers"),
        ("", 'a "-a" i (1, 9)\n[forbidden]\na > 0', "no setting was found"),
        ("", 'a "-a" r (0, 1)\n[global]\ndigits = many', "line 3: 'digits' must"),
        ("", "a [1, 9] [2]\n{" + "a + " * 900 + "a > 2}", "too long"),
        ("", "a [1, 9] [2]\n{" + "(" * 900 + "a > 2" + ")" * 900 + "}", "too long"),
        ("", "# nothing", "declares no option"),
        ("", None, r"declare \[options\]"),
        ("header = 'adssec.h'", None, "remove it or 'program'"),
    ],
    ids=lambda text: str(text)[:40],
)
def test_a_mistake_is_named(described, text, file, message):
    with pytest.raises(AdssecError, match=message):
        described(text, file)
