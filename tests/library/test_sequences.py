from collections import Counter

import adssec
from tests.library.sequences import check_sequences, library_with


def test_random_sequences_over_the_whole_interface_agree_with_cadical(tmp_path):
    seen = sum((check_sequences(heuristic, 60, tmp_path) for heuristic in range(12)), Counter())
    assert min(seen[10], seen[20]) > 1000 and min(seen[0], seen["propagations"]) > 100


def test_variables_that_come_late_or_come_back_have_their_traits(tmp_path):
    # With no traits, this phase is false.
    heuristic = adssec.parse_heuristic(phase="place", simplify_after=0.0)
    solver = adssec.Solver(library_with(heuristic, tmp_path)._name, [[1, 2, 3], [4, 5, 6]])
    # Simplification takes all six away, and a model then sets as few as it must.
    assert solver.solve() and min(solver.get_model()) < 0
    solver.add_clause([2, 3, 4, 5, 6])
    assert solver.solve() and solver.get_model()[1:] == [2, 3, 4, 5, 6]
    solver.append_formula([[v, v + 1, v + 2] for v in range(7, 20)])
    assert solver.solve() and solver.get_model()[6:] == list(range(7, 22))
