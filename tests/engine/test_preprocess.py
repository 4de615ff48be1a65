"""The preprocessor, through a small driver: answers against PySAT, proofs against dratify."""

import itertools
import random

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest
from pysat.solvers import Solver

from tests.engine.preprocessor import NOTHING
from tests.support import is_satisfiable, random_clauses

SWITCHES = ["subsume", "eliminate", "gates"]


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
