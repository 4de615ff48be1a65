"""The preprocessor, through a small driver: answers against PySAT, proofs against dratify."""

import itertools
import os
import random
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from adssec.resources import SOLVER_TEMPLATES
from tests.support import is_satisfiable, random_clauses

# In the order in which the driver reads them.
DEFAULTS = {
    "subsume": 1,
    "eliminate": 1,
    "growth": 0,
    "gates": 1,
    "resolvent_size": 20,
    "effort": 400,
    "substitute": 0,
    "sweep": 0,
    "factor": 0,
    "lucky": 0,
    "symmetry": 0,
    "xors": 0,
    "cardinality": 0,
}
NOTHING = {"subsume": 0, "eliminate": 0}
SWITCHES = ["subsume", "eliminate", "gates"]


@dataclass
class Result:
    unsatisfiable: bool
    ticks: int
    # In the input's numbers.
    clauses: list
    proof: str
    # The true variables of the extended model; None if `clauses` have no model.
    model: set | None

    @property
    def variables(self):
        return {abs(literal) for clause in self.clauses for literal in clause}


class Driver:
    def __init__(self, process, proof):
        self.process = process
        self.proof = proof

    def send(self, *numbers):
        print(*numbers, file=self.process.stdin, flush=True)

    def receive(self):
        line = self.process.stdout.readline()
        assert line, "the driver died"
        return list(map(int, line.split()))

    def __call__(self, clauses, solve=True, **options):
        flat = [literal for clause in clauses for literal in [*clause, 0]]
        self.send(*(DEFAULTS | options).values(), max(map(abs, flat), default=0), len(flat), *flat)
        unsatisfiable, ticks, variables, count = self.receive()
        names, literals = self.receive(), self.receive()
        dense = [list(clause) for inside, clause in itertools.groupby(literals, bool) if inside]

        values = None
        if solve and not unsatisfiable:
            with Solver(name="minisat22", bootstrap_with=dense) as oracle:
                values = oracle.get_model() if oracle.solve() else None
        if values is None:
            self.send(0)
            model = None
        else:
            self.send(1, *(1 if literal > 0 else -1 for literal in values))
            model = set(self.receive())

        assert len(dense) == count == literals.count(0)
        assert len(names) == variables + 1 and names == sorted(set(names))
        assert set(map(abs, literals)) - {0} == set(range(1, variables + 1))
        assert all(len(set(map(abs, clause))) == len(clause) > 1 for clause in dense)
        renamed = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in dense]
        return Result(bool(unsatisfiable), ticks, renamed, self.proof.read_text(), model)


@pytest.fixture(scope="module")
def preprocess(tmp_path_factory):
    """CXXFLAGS=-fsanitize=address,undefined runs these tests under the sanitisers."""
    folder = tmp_path_factory.mktemp("preprocess")
    sources = [
        Path(__file__).with_name("preprocess_driver.cpp"),
        SOLVER_TEMPLATES / "formula" / "proof.cpp",
        *sorted((SOLVER_TEMPLATES / "preprocess").glob("*.cpp")),
    ]
    # One translation unit reads the standard headers once.
    (folder / "all.cpp").write_text("".join(f'#include "{source}"\n' for source in sources))
    flags = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS"]
    flags += shlex.split(os.environ.get("CXXFLAGS", ""))
    subprocess.run(
        ["g++", *flags, "-I", SOLVER_TEMPLATES, "all.cpp", "-o", "driver"], cwd=folder, check=True
    )
    proof = folder / "proof.drat"
    proof.touch()
    with subprocess.Popen(
        [folder / "driver", proof], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield Driver(process, proof)
    assert process.returncode == 0


def gate(kind, output, a, b, c):
    if kind == "and":
        return [[output, -a, -b], [-output, a], [-output, b]]
    if kind == "and3":
        return [[output, -a, -b, -c], [-output, a], [-output, b], [-output, c]]
    if kind == "equal":
        return [[output, -a], [-output, a]]
    if kind == "xor":
        c = -b
    return [[output, -a, -b], [-output, -a, b], [output, a, -c], [-output, a, c]]


def circuit(rng):
    """Gates with repeats among them, and constraints that keep them from being dropped."""

    def pick(below, count):
        return [rng.choice((v, -v)) for v in rng.sample(range(1, below), count)]

    clauses, made = [], []
    inputs = rng.randint(4, 12)
    end = inputs + rng.randint(5, 70)
    for output in range(inputs, end):
        fresh = (rng.choice(["and", "and", "and3", "equal", "xor", "ite"]), pick(output, 3))
        made.append(rng.choice(made) if made and rng.random() < 0.2 else fresh)
        clauses += gate(made[-1][0], rng.choice((output, -output)), *made[-1][1])
    clauses += [pick(end, rng.choice((2, 3, 3, 4))) for _ in range(rng.randint(1, end))]
    if rng.random() < 0.5:
        rng.shuffle(clauses)
    return clauses


def untidy(rng):
    """Units, long clauses, repeated literals, tautologies and, at times, sparse numbers."""
    variables = rng.randint(3, 45)
    step = rng.choice((1, 1, 97))
    sizes = [1] + [2] * 8 + [3] * 30 + [4, 4, 6, 9]
    return [
        [rng.choice((step, -step)) * rng.randint(1, variables) for _ in range(rng.choice(sizes))]
        for _ in range(round(variables * rng.uniform(1.5, 4.5)))
    ]


def check_proof(clauses, proof, new_variables=False):
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    formula = dratify.parse_dimacs("\n".join([f"p cnf {variables} {len(lines)}", *lines]))
    return dratify.check_proof(formula, proof, check_rat=new_variables)


def check(clauses, result):
    assert (result.model is not None) == is_satisfiable(clauses)
    if result.model is not None:
        assert all(any((abs(x) in result.model) == (x > 0) for x in c) for c in clauses)
    if result.unsatisfiable:
        assert result.proof.splitlines()[-1] == "0"
        assert check_proof(clauses, result.proof).ok
    else:
        # Each lemma must follow, and the search must find its clauses still there.
        remaining = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in result.clauses)
        verdict = check_proof(clauses, result.proof + remaining)
        assert verdict.failed_clause is None, verdict.report()
        assert verdict.ok or verdict.steps >= len(result.clauses)


@pytest.mark.parametrize("make", [circuit, untidy])
@pytest.mark.parametrize("switches", list(itertools.product((0, 1), repeat=len(SWITCHES))), ids=str)
def test_answers_models_and_proofs_hold_with_any_switches(preprocess, make, switches):
    rng = random.Random(f"{make.__name__}{switches}")
    answers = set()
    for _ in range(60):
        clauses = make(rng)
        result = preprocess(
            clauses,
            **dict(zip(SWITCHES, switches, strict=True)),
            substitute=rng.choice((0, 1)),
            lucky=rng.choice((0, 0, 1)),
            sweep=rng.choice((0, 1)),
            growth=rng.choice((0, 0, 3, 16)),
            resolvent_size=rng.choice((3, 20, 20)),
            effort=rng.choice((1, 4, 400, 400, 400)),
        )
        check(clauses, result)
        answers.add(result.model is None)
    assert answers == {False, True}


@pytest.mark.parametrize("repeats", [0, 300])
def test_a_large_formula_with_frequent_variables(preprocess, repeats):
    """Large enough for sampled subsumption, garbage collection and several rounds."""
    rng = random.Random(repeats)
    clauses = []
    for output in range(20, 1500):
        inputs = [rng.randrange(1, 10), *rng.sample(range(max(10, output - 30), output), 2)]
        signed = [rng.choice((v, -v)) for v in inputs]
        clauses += gate(rng.choice(["and", "and", "xor", "ite"]), output, *signed)
    clauses += rng.sample(clauses, repeats)
    with Solver(name="minisat22", bootstrap_with=clauses) as oracle:
        assert oracle.solve()
        planted = oracle.get_model()
    clauses += [[planted[v], -v - 500, v + 1000] for v in range(20, 500, 9)]
    # Spread out, the variables fall into several windows of the schedule.
    clauses = [[6 * literal for literal in clause] for clause in clauses]
    result = preprocess(clauses, growth=4)
    check(clauses, result)
    assert result.model is not None and 0 < len(result.variables) < 1000


def test_the_checker_rejects_a_wrong_lemma_in_an_unfinished_proof():
    assert check_proof([[1, 2], [-1, 3]], "2 3 0\n").failed_clause is None
    assert check_proof([[1, 2], [-1, 3]], "2 -3 0\n").failed_clause is not None


def test_no_clauses_and_an_empty_clause(preprocess):
    assert preprocess([]).model == set()
    result = preprocess([[1, 2], []])
    assert result.unsatisfiable and result.proof == "0\n"


def test_without_techniques_only_the_trivial_goes(preprocess):
    clauses = [[2, 2, 5], [3, -3, 5], [-7, 8], [-8, 5, 9, 2], [8, 9], [7], [2, 5]]
    result = preprocess(clauses, **NOTHING)
    assert result.clauses == [[2, 5], [5, 9, 2], [2, 5]]
    check(clauses, result)


def test_subsumption_and_strengthening(preprocess):
    result = preprocess([[1, 2, 3], [1, 2], [2, 1], [-1, 2, 4, 5]], eliminate=0)
    assert result.clauses == [[1, 2], [2, 4, 5]]


@pytest.mark.parametrize("kind", ["and", "and3", "xor", "ite"])
def test_a_definition_lets_a_variable_go_that_would_stay(preprocess, kind):
    core = random_clauses(1, variables=40, ratio=20, width=5)
    uses = {"and": (3, 2), "and3": (2, 2), "xor": (2, 2), "ite": (2, 2)}[kind]
    signs = [41] * uses[0] + [-41] * uses[1]
    clauses = core + gate(kind, 41, 1, 2, 3)
    clauses += [[sign, 10 + 2 * k, 11 + 2 * k] for k, sign in enumerate(signs)]
    assert 41 in preprocess(clauses, solve=False, gates=0).variables
    assert 41 not in preprocess(clauses, solve=False).variables


def test_growth_and_resolvent_size_bound_elimination(preprocess):
    core = random_clauses(1, variables=40, ratio=20, width=5)
    # Six clauses with nine resolvents of four literals.
    clauses = core + [[41 if k % 2 else -41, 2 * k + 1, 2 * k + 2] for k in range(6)]
    for growth, size, stays in [(2, 4, True), (3, 3, True), (3, 4, False)]:
        result = preprocess(clauses, solve=False, growth=growth, resolvent_size=size)
        assert (41 in result.variables) == stays


def test_lucky_phases_leave_nothing_to_search(preprocess):
    clauses = random_clauses(1, variables=300, ratio=1.5)
    assert preprocess(clauses, solve=False, **NOTHING).clauses
    result = preprocess(clauses, lucky=1, **NOTHING)
    assert result.clauses == []
    check(clauses, result)


def test_a_cycle_of_implications_keeps_one_variable(preprocess):
    clauses = [[-1, 2], [-2, -3], [3, 1], [2, 4, 5], [3, 4, -5]]
    result = preprocess(clauses, substitute=1, **NOTHING)
    assert result.clauses == [[1, 4, 5], [-1, 4, -5]]
    check(clauses, result)


@pytest.mark.parametrize("shuffled", [False, True])
def test_sweeping_refutes_a_miter_that_elimination_does_not(preprocess, shuffled):
    clauses = two_parities_that_differ(40)
    if shuffled:
        rng = random.Random(1)
        names = [0, *rng.sample(range(1, 1000), 999)]
        clauses = [[names[x] if x > 0 else -names[-x] for x in c] for c in clauses]
        rng.shuffle(clauses)
    assert not preprocess(clauses, solve=False).unsatisfiable
    result = preprocess(clauses, sweep=1, **NOTHING)
    assert result.unsatisfiable and check_proof(clauses, result.proof).ok


def two_parities_that_differ(width):
    """Each step takes the XOR of three earlier wires, which the two sides bracket differently."""
    rng, fresh, clauses = random.Random(0), itertools.count(width + 1), []

    def xor(a, b):
        clauses.extend(gate("xor", output := next(fresh), a, b, 0))
        return output

    left, right = list(range(1, width + 1)), list(range(1, width + 1))
    for _ in range(4 * width):
        a, b, c = -1, *rng.sample(range(-width, -1), 2)
        left.append(xor(xor(left[a], left[b]), left[c]))
        right.append(xor(right[a], xor(right[b], right[c])))
    # The gate is true where its inputs agree.
    agreement = xor(left[-1], right[-1])
    return [*clauses, [-agreement]]


def test_factoring_shrinks_a_pairwise_at_most_one(preprocess):
    at_most_one = [[-a, -b] for a, b in itertools.combinations(range(1, 31), 2)]
    clauses = [*at_most_one, list(range(1, 16)), list(range(16, 31))]
    result = preprocess(clauses, factor=1, **NOTHING)
    assert len(result.clauses) < len(clauses) / 3 and max(result.variables) > 30
    assert result.model is None
    with Solver(name="cadical153", bootstrap_with=result.clauses, with_proof=True) as oracle:
        assert not oracle.solve()
        rest = "\n".join([*oracle.get_proof(), "0\n"])
    assert check_proof(clauses, result.proof + rest, new_variables=True).ok


def test_a_huge_variable_number_costs_no_work(preprocess):
    top = 2**31 - 1
    result = preprocess([[top, -5], [-top, 9], [9, 9, 5]], solve=False, **NOTHING)
    assert result.clauses == [[top, -5], [-top, 9], [9, 5]]
    assert result.ticks < 1000


def test_a_chain_of_units_shortens_a_long_clause_once(preprocess):
    length = 2000
    chain = [[-v, v + 1] for v in range(length - 1, 0, -1)]
    clauses = [[*range(-length, 0), length + 1, length + 2], *chain, [1]]
    result = preprocess(clauses, **NOTHING)
    assert result.clauses == [[length + 1, length + 2]]
    assert len(result.proof) < 60 * length
    clauses[0].pop()
    assert preprocess(clauses, **NOTHING).model == set(range(1, length + 2))


def test_effort_bounds_the_work_on_a_dense_formula(preprocess):
    clauses = random_clauses(2, variables=60, ratio=80, width=5)
    ticks = [preprocess(clauses, solve=False, effort=effort).ticks for effort in (0, 2, 400)]
    allowed = 2 * (6 * len(clauses) + 10000)
    # The step that crosses the limit is finished.
    assert ticks[0] < ticks[1] <= ticks[0] + 1.2 * allowed < ticks[2]


def test_the_same_input_gives_the_same_output(preprocess):
    clauses = circuit(random.Random(3))
    assert preprocess(clauses) == preprocess(clauses)


def scrambled(clauses, seed=1):
    rng = random.Random(seed)
    top = max(abs(literal) for clause in clauses for literal in clause)
    names = [0, *(rng.choice((v, -v)) for v in rng.sample(range(1, top + 1), top))]
    renamed = [[names[x] if x > 0 else -names[-x] for x in rng.sample(c, len(c))] for c in clauses]
    return rng.sample(renamed, len(renamed))


def is_model(model, clauses):
    return model is not None and all(any((abs(x) in model) == (x > 0) for x in c) for c in clauses)


def colouring(nodes, edges, colours):
    rows = [[node * colours + k + 1 for k in range(colours)] for node in range(nodes)]
    pairs = [pair for row in rows for pair in itertools.combinations(row, 2)]
    pairs += [pair for a, b in edges for pair in zip(rows[a], rows[b], strict=True)]
    return rows + [[-x, -y] for x, y in pairs]


def pigeons(count, holes):
    return colouring(count, itertools.combinations(range(count), 2), holes)


def count_models(clauses, variables):
    count = 0
    with Solver(name="minisat22", bootstrap_with=clauses) as oracle:
        while oracle.solve():
            count += 1
            oracle.add_clause([-x for x in oracle.get_model() if abs(x) in variables])
    return count


@pytest.mark.parametrize("gene", ["symmetry", "cardinality"])
def test_pigeons_need_no_search(preprocess, gene):
    too_many, enough = scrambled(pigeons(21, 20)), scrambled(pigeons(9, 9))
    assert not preprocess(too_many, solve=False).unsatisfiable
    assert preprocess(too_many, solve=False, **{gene: 1}).unsatisfiable
    assert is_model(preprocess(enough, **{gene: 1}).model, enough)


@pytest.mark.parametrize("seed", range(4))
def test_one_colouring_is_left_of_each_set_that_differs_in_the_colours_names(preprocess, seed):
    # The smallest tree with no symmetry of its own, which only fixes two colours.
    edges = [(0, 1), (0, 2), (2, 3), (0, 4), (4, 5), (5, 6)]
    clauses = scrambled(colouring(7, edges, 6), seed)
    result = preprocess(clauses, symmetry=1, **NOTHING)
    # A tree on n nodes has as many partitions into k independent sets as n - 1 items have into
    # k - 1 sets. Up to k = 6 that is the sixth Bell number less one.
    assert count_models(result.clauses, set(range(1, 43)) & result.variables) == 202
    assert is_model(result.model, clauses)


def test_a_formula_with_no_symmetry_costs_little_and_stays_as_it_is(preprocess):
    clauses = random_clauses(3, variables=2000, ratio=4)
    plain, tried = (preprocess(clauses, solve=False, symmetry=on, **NOTHING) for on in (0, 1))
    assert tried.clauses == plain.clauses
    assert tried.ticks - plain.ticks < 150 * 3 * len(clauses)


def xor_clauses(variables, parity):
    signs = itertools.product((1, -1), repeat=len(variables))
    return [
        [sign * x for sign, x in zip(each, variables, strict=True)]
        for each in signs
        if each.count(-1) % 2 != parity
    ]


def solvable(equations):
    """Gaussian elimination on integers, whose lowest bit is the parity."""
    basis = {}
    for variables, parity in equations:
        row = sum(1 << x for x in variables) | parity
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return 1 not in basis


@pytest.mark.parametrize(("width", "ratio"), [(3, 0.918), (4, 0.977)])
def test_large_systems_of_xors_need_no_search(preprocess, width, ratio):
    answers = set()
    for seed in range(8):
        rng = random.Random(seed)
        rows = round(1200 * (ratio + 0.01 * (seed - 3.5)))
        equations = [(rng.sample(range(1, 1201), width), rng.randrange(2)) for _ in range(rows)]
        clauses = scrambled([clause for each in equations for clause in xor_clauses(*each)])
        result = preprocess(clauses, solve=False, xors=1, **NOTHING)
        assert result.clauses == [] and result.unsatisfiable != solvable(equations)
        assert result.unsatisfiable or is_model(preprocess(clauses, xors=1).model, clauses)
        answers.add(result.unsatisfiable)
    assert answers == {False, True}


def test_xors_imply_units_and_equivalences_among_variables_that_stay(preprocess):
    equations = [([1, 2, 3], 0), ([1, 2, 4], 1), ([5, 6, 7], 0), ([5, 6, 7, 8], 1)]
    clauses = [clause for each in equations for clause in xor_clauses(*each)]
    clauses += [[1, 3, 5, -8], [2, 4, 6, 7]]
    result = preprocess(clauses, xors=1, **NOTHING)
    assert result.variables in ({1, 2, 3, 5, 6, 7}, {1, 2, 4, 5, 6, 7})
    assert count_models(result.clauses, result.variables) == count_models(clauses, range(9))
    assert is_model(result.model, clauses)


@pytest.mark.parametrize("encoding", ["pairwise", "seqcounter", "bitwise"])
@pytest.mark.parametrize("holes", [29, 30])
def test_counting_sees_through_encodings_of_at_most_one(preprocess, encoding, holes):
    rows = [[pigeon * holes + k + 1 for k in range(holes)] for pigeon in range(30)]
    clauses, top = list(rows), 30 * holes
    for hole in zip(*rows, strict=True):
        encoded = CardEnc.atmost(list(hole), top_id=top, encoding=getattr(EncType, encoding))
        clauses, top = clauses + encoded.clauses, max(top, encoded.nv)
    result = preprocess(scrambled(clauses), solve=False, cardinality=1, **NOTHING)
    assert result.unsatisfiable == (holes < 30)


@pytest.mark.parametrize("holes", [14, 15])
def test_counting_knows_holes_for_two(preprocess, holes):
    choices = [[(pigeon + k) % holes for k in range(4)] for pigeon in range(30)]
    clauses = [[4 * pigeon + k + 1 for k in range(4)] for pigeon in range(30)]
    for hole in range(holes):
        inside = [-4 * p - row.index(hole) - 1 for p, row in enumerate(choices) if hole in row]
        clauses += map(list, itertools.combinations(inside, 3))
    result = preprocess(scrambled(clauses), solve=False, cardinality=1, **NOTHING)
    assert result.unsatisfiable == (holes < 15)
