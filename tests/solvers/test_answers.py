import pytest

from adssec.processes.running import Limits
from adssec.solvers.answers import read_counters, run_command
from adssec.solvers.interface import Case, Outcome
from tests.support import write_cnf


@pytest.fixture
def case(tmp_path):
    return Case(str(write_cnf(tmp_path / "a.cnf", [[1, -2], [2, 3]])))


@pytest.mark.parametrize(
    ("script", "outcome"),
    [
        (r"printf 's SATISFIABLE\nv 1 2\r\nv -3 9 0'; exit 10", Outcome.SAT),
        ("echo SATISFIABLE", Outcome.SAT),
        ("echo s UNSATISFIABLE", Outcome.UNSAT),
        ("exit 20", Outcome.UNSAT),
        ("echo s UNKNOWN", Outcome.LIMIT),
        ("echo v -1 2 3 0; exit 10", Outcome.WRONG),
        ("echo v 1 0; exit 10", Outcome.WRONG),
        ("echo v -1 1 2 0; exit 10", Outcome.WRONG),
        ("echo v 1 2 three 0; exit 10", Outcome.WRONG),
        ("echo s SATISFIABLE; exit 20", Outcome.WRONG),
        ("echo s UNSATISFIABLE; kill -SEGV $$", Outcome.CRASH),
        ("echo hello", Outcome.CRASH),
        ("echo std::bad_alloc >&2; exit 1", Outcome.MEMORY),
    ],
)
def test_outcomes(case, script, outcome):
    assert run_command(["sh", "-c", script], case, Limits())[0].outcome is outcome


def test_timeout(case):
    result, _ = run_command(["sh", "-c", "exec sleep 30"], case, Limits(wall_seconds=0.1))
    assert result.outcome is Outcome.TIMEOUT


def test_a_crash_keeps_the_last_words(case):
    result, _ = run_command(["sh", "-c", "echo no licence >&2; exit 3"], case, Limits())
    assert "status 3" in result.message and "no licence" in result.message


@pytest.mark.parametrize("argv", [["cat"], ["dd", "if={instance}", "status=none"]])
def test_the_instance_is_appended_or_substituted(case, argv):
    assert run_command(argv, case, Limits())[1] == "p cnf 3 2\n1 -2 0\n2 3 0\n"


def test_the_last_value_of_a_counter_counts():
    output = "c decisions 1\nc conflicts 2\r\nc decisions 30\nc ticks per second 4\n"
    assert read_counters(output) == {"decisions": 30, "conflicts": 2}
