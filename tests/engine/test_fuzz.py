"""A slice of `benchmarks/fuzz_engine.py`, under ASan and UBSan."""

from tests.engine.fuzzing import SANITIZED, build_fuzzer, declared_events, fuzz, random_plugins


def test_random_heuristics_give_no_wrong_answer_model_or_proof():
    fired = fuzz(build_fuzzer(SANITIZED), random_plugins(12), first_seed=1, runs=1200)
    answers = {"answer.satisfiable", "answer.unsatisfiable", "incremental.refutations"}
    answers.add("unproved.refutations")
    assert len(declared_events()) > 20
    assert {event for event in declared_events() | answers if not fired[event]} == set()
