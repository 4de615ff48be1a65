"""A user's solver that fails in a different way under each of several formulas."""

from tests.runs.jobs import family, journal
from tests.solvers.walkthrough import connect_example, edit
from tests.support import adssec

FAULTS = r"""
  adssec_init(&heuristic);
  int fault = (int)adssec_score(&heuristic, 1, 0);
  if (fault == 101) abort();
  while (fault == 102) continue;
  while (fault == 103) __builtin_memset(malloc(1 << 20), 1, 1 << 20);
  if (fault == 104) answer("UNSATISFIABLE", 20);
  if (fault == 105) return puts("s SATISFIABLE\nv 1 0"), 10;
"""


def test_each_failure_has_its_own_outcome_and_none_is_rewarded(tmp_path):
    description = connect_example(tmp_path)
    tree = description.parent
    edit(tree / "solver.c", "  adssec_init(&heuristic);\n", FAULTS)
    (tree / "check.j2").write_text(
        '{% if "106" in formula %}\n#error broken\n{% endif %}\nint x;\n'
    )
    edit(description, '"-O2"', '"-O0", "check.c"')
    description.write_text(description.read_text() + '\n[templates]\n"check.c" = "check.j2"\n')
    starts = [word for fault in range(101, 107) for word in ("--start", f"s + {fault}")]
    cnfs, run = family(tmp_path / "cnfs", count=5, variables=60), tmp_path / "run"
    words = ["--solver", description, "--evaluations", 6, "--memory", 100, "--run", run]
    (tmp_path / "c.toml").write_text('preset = "paper"\nstrikes = 1\n')
    output = adssec("evolve", cnfs, *starts, *words, "--config", tmp_path / "c.toml").stdout

    records = {record["changes"]["score"]: record for record in journal(run, "evaluation")}
    fates = [records[f"s + {fault}"] for fault in range(101, 107)]
    assert [record["runs"][-1]["outcome"] for record in fates[:5]] == [
        *("crash", "timeout", "memory", "wrong", "wrong")
    ]
    assert fates[5]["status"] == "compile-error"
    assert all(record["scores"]["decisions"] == record["limit"] for record in fates[:3])
    assert not any(record["survived"] for record in fates[3:])
    assert output.count("WRONG ANSWER") == 2
    assert "does not compile" in output
    assert journal(run, "result")[0]["exported"] == "stock"
