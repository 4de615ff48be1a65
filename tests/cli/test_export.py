import gzip
import subprocess

import pytest

from adssec.cli.main import main
from adssec.errors import AdssecError
from adssec.solvers.interface import Case
from adssec.solvers.verification import verify_solver
from tests.support import adssec, random_clauses, satisfies, write_cnf


@pytest.fixture(scope="module")
def solver(tmp_path_factory):
    """With an export's own optimisation. Its spelling of the stock score keeps it apart in the
    cache from the quick builds."""
    path = tmp_path_factory.mktemp("export") / "new folder/solver"
    adssec("export", "--score", "g + s", "-o", path, ADSSEC_TEST_EXPORT="optimised")
    return path


def solve(program, *words, stdin=b""):
    done = subprocess.run([program, *words], input=stdin, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_the_competition_interface(solver, tmp_path):
    clauses = random_clauses(1, ratio=3)
    path = write_cnf(tmp_path / "a.cnf", clauses)
    status, output, _ = solve(solver, path)
    assert status == 10
    assert all(text in output for text in ("s SATISFIABLE\n", "c decisions ", "c conflicts "))
    assert satisfies(output, clauses)
    assert solve(solver, stdin=gzip.compress(path.read_bytes()))[1] == output
    assert solve(solver, stdin=b"p cnf 0 0\n")[0] == 10
    assert solve(solver, stdin=b"p cnf 0 1\n0\n")[0] == 20


def test_bad_input_and_an_unwritable_proof_are_errors(solver, tmp_path):
    (tmp_path / "cut.cnf").write_text("p cnf 2 3\n1 2 0\n")
    status, _, error = solve(solver, tmp_path / "cut.cnf")
    assert (status, "cut.cnf" in error) == (1, True)
    assert solve(solver, "--accept-truncated", tmp_path / "cut.cnf")[0] == 10
    path = write_cnf(tmp_path / "a.cnf", random_clauses(1, ratio=6))
    for proof in (tmp_path / "missing/proof", "/dev/full"):
        status, output, error = solve(solver, path, proof)
        assert (status, "UNSATISFIABLE" in output, "proof" in error) == (1, False, True)


def test_verification_rejects_a_false_proof(tmp_path):
    liar = tmp_path / "liar"
    liar.write_text('#!/bin/sh\necho 0 > "$2"\necho s UNSATISFIABLE\nexit 20\n')
    liar.chmod(0o755)
    with pytest.raises(AdssecError, match="rejects its proof"):
        verify_solver(liar, [Case(str(write_cnf(tmp_path / "a.cnf", random_clauses(1, ratio=6))))])


def test_a_profiled_native_build_decides_as_the_portable_one(solver, tmp_path):
    path = write_cnf(tmp_path / "a.cnf", random_clauses(1, 150, 4.5))
    words = ["--native", "--profile", "--instances", path, "-o", tmp_path / "tuned"]
    adssec("export", *words, ADSSEC_TEST_EXPORT="optimised")
    assert solve(tmp_path / "tuned", path) == solve(solver, path)


def test_a_handwritten_heuristic_as_source_that_builds_alone_without_warnings(tmp_path):
    (tmp_path / "mine.toml").write_text('[formulas]\nscore = "s + g / size"\n')
    adssec("export", tmp_path / "mine.toml", "--source", "-o", tmp_path / "source")
    assert "// s + g / size" in (tmp_path / "source/heuristic.hpp").read_text()
    command = (tmp_path / "source/README.md").read_text().splitlines()[-1]
    command = command.replace("-O3", "-O0 -Wall -Wextra -Werror").replace("-flto", "")
    subprocess.run(["sh", "-c", command], cwd=tmp_path / "source", check=True)
    assert solve(tmp_path / "source/solver", stdin=b"p cnf 1 2\n1 0\n-1 0\n")[0] == 20


def test_an_export_replaces_neither_a_formula_nor_what_it_is_made_from(tmp_path, capsys):
    kept = {
        "a.cnf": b"1 0\n",
        "packed": gzip.compress(b"p cnf 1 1\n1 0\n"),
        "journal.jsonl": b"{}\n",
        "compare.json": b"{}\n",
        "mine.toml": b"# a solver's description\n",
    }
    for name, content in kept.items():
        (tmp_path / name).write_bytes(content)
    for name in kept:
        assert (
            main(["export", "--solver", f"{tmp_path}/mine.toml", "-o", f"{tmp_path}/{name}"]) == 1
        )
        assert "choose another name" in capsys.readouterr().err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == kept


def test_a_toolchain_that_cannot_link_with_lto_still_exports(tmp_path):
    compiler = tmp_path / "compiler"
    compiler.write_text(
        '#!/bin/sh\ncase " $* " in *" -flto "*) echo "LLVMgold.so: not found" >&2; exit 1;; esac\n'
        'exec g++ "$@" -O0\n'
    )
    compiler.chmod(0o755)
    toolchain = {"CXX": str(compiler), "ADSSEC_CACHE": str(tmp_path / "cache")}
    assert "without link-time optimisation" in adssec("doctor", **toolchain).stdout
    adssec("export", "-o", tmp_path / "solver", **toolchain)
    assert solve(tmp_path / "solver", stdin=b"p cnf 1 2\n1 0\n-1 0\n")[0] == 20
    adssec("export", "--source", "-o", tmp_path / "source", **toolchain)
    assert "-flto" not in (tmp_path / "source/README.md").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--score", "s + q"], "unknown name 'q'"),
        (["acid"], "did you mean 'acids'"),
        (["--verify"], "--instances"),
        (["--share", "static"], "--threads"),
        (["--solver", "manysat", "--share", "statik"], "did you mean 'static'"),
        (["--pool", "max-used"], "add --threads"),
        (["--cores", "1"], "add --threads"),
        (["--threads", "2", "--pool", "maxused"], "did you mean 'max-used'"),
        (["--threads", "2", "--cores", "0"], "1 or more"),
        (["glucose", "--solver", "minisat"], "leave out --solver"),
        (["--as-minisat", "--library"], "leave out --library"),
        (["--source"], "not an empty folder"),
    ],
)
def test_a_mistake_is_named_and_the_target_is_kept(tmp_path, capsys, words, message):
    (tmp_path / "solver").write_text("precious")
    assert main(["export", *words, "-o", str(tmp_path / "solver")]) == 1
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
