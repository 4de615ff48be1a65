from types import SimpleNamespace

from adssec.analysis import structure
from adssec.heuristics.named import engine_space

SPACE = engine_space("modern")
SURVEY = {"sample": {"degree": [1, 1, 5, 6], "sign": [0, 1, 0, 1], "rank": [0.2, 0.2, 0.6, 0.9]}}


def run_with(changes):
    winner = {"changes": changes}
    return SimpleNamespace(of_type=lambda _: [SURVEY], stock=SPACE.stock, winner=winner)


def test_a_winner_is_put_into_words():
    changes = {"boost": "if(min(degree - 3, 0.5 - sign), 5, 0) + rank * -2", "xors": True}
    assert structure.winner_in_words(run_with(changes | {"phase": "saved + sign * 4"})) == [
        "It solves XOR constraints by Gauss-Jordan elimination.",
        "It prefers to decide variables that are in many clauses (degree > 3) "
        "and lean negative (sign < 0.5).",
        "It avoids deciding variables that rank high by frequency (rank).",
        "It tries true first for variables that lean positive (sign).",
    ]


def test_a_negative_threshold_reads_alike_in_both_spellings():
    for test in ("sign + 0.4", "sign - -0.4"):
        (words,) = structure.winner_in_words(run_with({"boost": f"if({test}, 5, 0)"}))
        assert words.endswith("lean positive (sign > -0.4).")


def test_the_picture_colours_each_variable_by_its_boost():
    winner = SPACE.checked({"boost": "if(degree - 3, 508, 500)"})
    axes = structure.preferred_variables(run_with({}), winner).axes[0]
    assert axes.get_xlabel().startswith("degree")
    assert axes.collections[0].get_array().tolist() == [-4, -4, 4, 4]
    assert structure.preferred_variables(run_with({}), SPACE.stock) is None
