from collections import Counter

from tests.library.sequences import check_sequences


def test_random_sequences_over_the_whole_interface_agree_with_cadical(tmp_path):
    seen = sum((check_sequences(heuristic, 60, tmp_path) for heuristic in range(12)), Counter())
    assert min(seen[10], seen[20]) > 1000 and min(seen[0], seen["propagations"]) > 100
