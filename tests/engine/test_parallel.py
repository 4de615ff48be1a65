"""The multi-threaded solver: answers against PySAT, proofs against dratify, races against TSan."""

import hashlib
import itertools
import random
import re
import subprocess
from pathlib import Path

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest

from adssec.engine.engine_build import support_object, support_sources
from adssec.engine.sharing import POOLING
from adssec.engine.threaded import (
    SHARING,
    export_threaded,
    manysat_members,
    threaded_binary,
    with_threads,
)
from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space
from adssec.solvers.interface import Case, ExportOptions
from adssec.solvers.toolchain import BuildError, run_compiler
from tests.engine.formulas import colouring, pigeons, xor_clauses
from tests.support import adssec, environment, is_satisfiable, random_clauses, satisfies, write_cnf

MODERN = engine_space("modern").stock
# Frequent upkeep, so that imports meet every technique on small formulas.
BUSY = MODERN.with_parts({"reduce_interval": 30, "rephase_interval": 50, "mode_interval": 100})
BUSY = BUSY.with_parts({"inprocess_effort": 10.0, "growth": 4, "longest_jump": 2})
# Satisfiable and not, and long enough for several turns and rounds of pooling.
LONG = [random_clauses(1, 200, 4.15), random_clauses(1, 160, 4.5)]
DRIVER = Path(__file__).with_name("parallel_driver.cpp")


def run(program, *arguments, share="", pool="", cores=""):
    return subprocess.run(
        [program, *arguments],
        capture_output=True,
        text=True,
        env=environment(ADSSEC_SHARE=share, ADSSEC_POOL=pool, ADSSEC_CORES=str(cores)),
        timeout=120,
    )


def received(done):
    return [int(count) for count in re.findall(r"received (\d+)", done.stdout)]


def build_with_assertions(folder, members, flags, main="parallel/main.cpp"):
    """From the exported sources, but with the cached reader and preprocessor."""
    export_threaded(members, "static", folder, ExportOptions("source"))
    support = [support_object(group) for group in support_sources()]
    strict = ["-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS", "-pthread", "-I."]
    run_compiler([*strict, *flags, main, *support, "-o", "program"], folder)
    return folder / "program"


def check(program, folder, clauses, share, **teamwork):
    """Solve with a proof, and check the answer and its model or proof."""
    formula, proof = write_cnf(folder / "formula.cnf", clauses), folder / "proof.drat"
    done = run(program, formula, proof, share=share, **teamwork)
    assert (done.returncode, done.stderr) == (10 if is_satisfiable(clauses) else 20, "")
    if done.returncode == 10:
        assert satisfies(done.stdout, clauses)
    else:
        lines = proof.read_text().splitlines()
        assert lines.index("0") == len(lines) - 1
        parsed = dratify.parse_dimacs(formula.read_text())
        assert dratify.check_proof(parsed, proof.read_text()).ok
    return done


@pytest.fixture(scope="module")
def manysat(tmp_path_factory):
    target = tmp_path_factory.mktemp("manysat") / "solver"
    export_threaded(manysat_members(), "static", target, ExportOptions())
    return target


@pytest.fixture(scope="module")
def sanitizer(tmp_path_factory):
    """ThreadSanitizer's flags, or none where it cannot be built or run."""
    folder = tmp_path_factory.mktemp("probe")
    (folder / "probe.cpp").write_text("int main() {}\n")
    flags = ["-fsanitize=thread"]
    try:
        run_compiler([*flags, "probe.cpp", "-o", "probe"], folder)
    except BuildError:
        return []
    return flags if run(folder / "probe").returncode == 0 else []


@pytest.fixture(scope="module")
def checked(tmp_path_factory, sanitizer):
    members = [BUSY, engine_space("glucose").stock, manysat_members()[1]]
    return build_with_assertions(tmp_path_factory.mktemp("checked"), members, ["-O1", *sanitizer])


@pytest.fixture(scope="module")
def driver(tmp_path_factory, sanitizer):
    # It must forget nothing, since the clauses that the driver feeds it are not implied.
    member = MODERN.with_parts({"reduce_interval": 20_000, "inprocess": False, "longest_jump": 1})
    return build_with_assertions(tmp_path_factory.mktemp("driver"), [member], sanitizer, DRIVER)


@pytest.fixture(scope="module")
def specialists(tmp_path_factory, sanitizer):
    genes = [
        {"symmetry": True, "xors": True, "cardinality": True, "local_search": "probsat"},
        {
            "local_search": "ddfw",
            "local_search_share": 0.3,
            "lookahead": True,
            "lookahead_share": 0.3,
            "seed": 1,
        },
    ]
    members = [BUSY.with_parts(each) for each in genes]
    return build_with_assertions(tmp_path_factory.mktemp("genes"), members, ["-O1", *sanitizer])


@pytest.mark.parametrize(
    "part",
    [
        "rules",
        "policies",
        "windows",
        "overflow",
        "wrapping",
        "stopping",
        "importing",
        "methods",
        "votes",
        "turns",
    ],
)
def test_parts(driver, part):
    done = run(driver, part)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("share", SHARING)
def test_answers_and_proofs(manysat, tmp_path, share):
    runs = [
        check(manysat, tmp_path, random_clauses(f"{share} {seed}", 60 + 10 * seed, 4.4), share)
        for seed in range(12)
    ]
    assert {done.returncode for done in runs} == {10, 20}
    assert any(sum(received(done)) for done in runs) == (share != "none")


@pytest.mark.parametrize("share", SHARING)
def test_with_assertions_and_sanitizer(checked, tmp_path, share):
    # 330 variables are enough for the engine to use its heap.
    sizes = [(100, 4.2), (130, 4.3), (140, 4.6), (330, 9)]
    runs = [check(checked, tmp_path, random_clauses(share, *size), share) for size in sizes]
    assert any(all(received(done)) for done in runs) == (share != "none")


@pytest.mark.parametrize("share", SHARING)
def test_no_races_without_the_proofs_lock(checked, sanitizer, tmp_path, share):
    if not sanitizer:
        pytest.skip("ThreadSanitizer does not work on this system")
    formula = write_cnf(tmp_path / "formula.cnf", random_clauses(1, 160, 4.6))
    done = run(checked, formula, share=share)
    assert (done.returncode, done.stderr) == (20, "")


@pytest.mark.parametrize("clauses", [[], [[1]], [[1], [-1]], [[1, 2], [-1, 2], [1, -2], [-1, -2]]])
def test_formulas_that_preprocessing_solves(checked, tmp_path, clauses):
    check(checked, tmp_path, clauses, "static")


def test_the_built_in_policy_shares_and_counters_are_summed(manysat, tmp_path):
    done = run(manysat, write_cnf(tmp_path / "formula.cnf", random_clauses(1, 200, 4.5)))
    conflicts = [int(count) for count in re.findall(r"met (\d+)", done.stdout)]
    assert len(conflicts) == 4
    assert f"c conflicts {sum(conflicts)}\n" in done.stdout
    assert all(received(done))


def test_the_export_is_the_cached_binary(manysat):
    assert threaded_binary(manysat_members(), "static").read_bytes() == manysat.read_bytes()


def test_one_member(tmp_path):
    program = build_with_assertions(tmp_path, [MODERN], [])
    assert received(check(program, tmp_path, random_clauses(1, 80, 5), "aimd-tq")) == [0]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_proof_that_cannot_be_written_is_an_error(manysat, tmp_path):
    done = run(manysat, write_cnf(tmp_path / "f.cnf", random_clauses(1, 250, 4.5)), "/dev/full")
    assert (done.returncode, done.stdout) == (1, "")
    assert "cannot write the proof" in done.stderr


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"share": "all"}, ["ADSSEC_SHARE", *SHARING]),
        ({"pool": "all"}, ["ADSSEC_POOL", *POOLING]),
        *(({"cores": text}, ["ADSSEC_CORES"]) for text in ("0", "-1", "1.5", "two", "9" * 30)),
    ],
)
def test_a_mistake_in_the_environment(manysat, setting, words):
    done = run(manysat, "absent.cnf", **setting)
    assert done.returncode == 1
    assert all(word in done.stderr for word in words)


@pytest.mark.parametrize("cores", [1, 2, 4])
@pytest.mark.parametrize("pool", POOLING)
def test_answers_and_proofs_with_pooling(manysat, tmp_path, pool, cores):
    runs = [check(manysat, tmp_path, clauses, "static", pool=pool, cores=cores) for clauses in LONG]
    assert [done.returncode for done in runs] == [10, 20]


@pytest.mark.parametrize("pool", POOLING[1:])
def test_pooling_and_turns_have_no_races(checked, sanitizer, tmp_path, pool):
    if not sanitizer:
        pytest.skip("ThreadSanitizer does not work on this system")
    formula = write_cnf(tmp_path / "formula.cnf", LONG[1])
    # The locks of a proof and of the rota could hide a race, so one run takes neither.
    for cores in (3, 2):
        done = run(checked, formula, pool=pool, cores=cores)
        assert (done.returncode, done.stderr) == (20, "")


@pytest.mark.parametrize("clauses", LONG)
@pytest.mark.parametrize("share", ["none", "aimd-tq"])
def test_on_one_core_each_method_has_its_own_search_and_repeats_it(
    manysat, tmp_path, clauses, share
):
    formula, proof = write_cnf(tmp_path / "formula.cnf", clauses), tmp_path / "proof"

    def trace(pool):
        done = run(manysat, formula, proof, share=share, pool=pool, cores=1)
        assert all(received(done)) == (share != "none")
        return done.stdout, hashlib.sha256(proof.read_bytes()).digest()

    traces = {pool: trace(pool) for pool in POOLING}
    assert len({lemmas for _, lemmas in traces.values()}) == len(POOLING)
    assert traces == {pool: trace(pool) for pool in POOLING}


def test_the_flags_of_export_are_built_in(tmp_path):
    formula, solver = write_cnf(tmp_path / "formula.cnf", LONG[1]), tmp_path / "solver"
    flags = ["--solver", "minisat", "--threads", 2, "--pool", "max-bt", "--cores", 1]
    adssec("export", *flags, "--verify", "--instances", formula, "-o", solver)
    output = run(solver, formula).stdout
    assert output == run(solver, formula, share="static", pool="max-bt", cores=1).stdout
    assert output != run(solver, formula, pool="none").stdout


def test_one_core_stops_at_the_time_limit(manysat, tmp_path):
    formula = write_cnf(tmp_path / "formula.cnf", random_clauses(1, 600, 4.4))
    done = run(manysat, "--time=0.3", formula, pool="max-used", cores=1)
    assert (done.returncode, done.stdout.count("was stopped")) == (0, 4)


def coloured_graph(seed):
    """Its four colours are symmetric."""
    edges = random.Random(seed).sample(list(itertools.combinations(range(60), 2)), 245)
    return colouring(60, edges, 4)


def with_parities(seed):
    rng = random.Random(seed)
    equations = [(rng.sample(range(1, 161), 3), rng.randrange(2)) for _ in range(34)]
    return random_clauses(seed, 160, 3.2) + [c for each in equations for c in xor_clauses(*each)]


@pytest.mark.parametrize("make", [coloured_graph, with_parities])
def test_specialists_share_and_pool_soundly(specialists, tmp_path, make):
    answers, shared = set(), 0
    for seed, (pool, cores) in enumerate(itertools.product(POOLING, (1, 2))):
        clauses = make(seed)
        done = run(specialists, write_cnf(tmp_path / "f.cnf", clauses), pool=pool, cores=cores)
        assert (done.returncode, done.stderr) == (10 if is_satisfiable(clauses) else 20, "")
        assert done.returncode == 20 or satisfies(done.stdout, clauses)
        answers.add(done.returncode)
        shared += sum(received(done))
        if seed % 3 == 0:
            proved = check(specialists, tmp_path, clauses, "glue", pool=pool, cores=cores)
            assert proved.stdout.count("cannot write a DRAT proof") == 3
    assert answers == {10, 20} and shared


def test_the_first_members_genes_serve_all(specialists, tmp_path):
    done = run(specialists, write_cnf(tmp_path / "f.cnf", pigeons(13, 12)), pool="max-used")
    assert done.returncode == 20 and "c conflicts 0\n" in done.stdout


def test_manysat_follows_the_papers_table():
    names = ("restarts", "restart_interval", "polarity", "noise")
    assert [tuple(m.parameters[name] for name in names) for m in manysat_members()] == [
        ("geometric", 100, "learnt", 0.03),
        ("jumps", 100, "saved", 0.02),
        ("arithmetic", 16000, "fixed", 0.02),
        ("luby", 512, "saved", 0.02),
    ]


def test_with_threads_cuts_or_cycles():
    members = [MODERN, BUSY.with_parts({"seed": 2})]
    assert with_threads(members, 1) == [MODERN]
    more = with_threads(members, 5)
    assert [member.parameters["seed"] for member in more] == [0, 2, 1, 3, 4]
    assert [m.with_parts({"seed": 0}) for m in more] == [MODERN, BUSY, MODERN, BUSY, MODERN]
    for threads in (-1, 0, 1000):
        with pytest.raises(AdssecError, match="choose from 1"):
            with_threads(members, threads)


@pytest.mark.parametrize(
    ("members", "share", "options", "message"),
    [
        ([MODERN], "static", ExportOptions("library"), "cannot be a library"),
        ([MODERN], "static", ExportOptions(profile=[Case("a.cnf")]), "--profile"),
        ([MODERN], "statik", ExportOptions(), "static"),
        ([], "static", ExportOptions(), "0 threads"),
        ([MODERN, Heuristic({"score": "s"}, {})], "static", ExportOptions(), "only built-in"),
    ],
)
def test_refusals(tmp_path, members, share, options, message):
    with pytest.raises(AdssecError, match=message):
        export_threaded(members, share, tmp_path / "solver", options)
    assert not (tmp_path / "solver").exists()
