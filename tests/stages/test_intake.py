import shutil

from tests.runs.jobs import journal
from tests.support import adssec, random_clauses, write_cnf


def test_a_run_on_an_archive_resumes_without_it_unless_a_formula_changed(tmp_path):
    for seed in range(3):
        write_cnf(tmp_path / f"cnfs/{seed}.cnf", random_clauses(seed, 120))
    (tmp_path / "cnfs/zero.cnf").write_text("p cnf 1 2\n1 0\n0\n")
    archive = shutil.make_archive(tmp_path / "family", "gztar", tmp_path / "cnfs")
    adssec(
        "evolve",
        archive,
        "--solver",
        "libminisat",
        "--run",
        tmp_path / "run",
        "--workers",
        1,
        "--evaluations",
        2,
    )
    assert len(journal(tmp_path / "run", "instances")[0]["instances"]) == 4
    (tmp_path / "family.tar.gz").unlink()

    # Release 0.1.0 stored the same hash for a stray 0 as for one that the header counts.
    [zero] = (tmp_path / "run").rglob("zero.cnf")
    zero.write_text("p cnf 1 1\n1 0\n0\n")
    adssec("resume", tmp_path / "run", "--workers", 1, "--evaluations", 3)
    zero.write_text("p cnf 1 1\n1 0\n")
    done = adssec("resume", tmp_path / "run", "--workers", 1, "--evaluations", 4, check=False)
    assert done.returncode == 1 and "changed since the run began" in done.stderr
