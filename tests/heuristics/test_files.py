import pytest

from adssec.errors import AdssecError
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.named import named_heuristics
from adssec.runs.sources import load_heuristic
from tests.heuristics.strategies import random_heuristic


def test_a_stored_heuristic_loads_unchanged(tmp_path):
    for seed in range(10):
        heuristic = random_heuristic(seed)
        (tmp_path / "h.toml").write_text(heuristic_file_text(heuristic, "glucose"))
        assert load_heuristic(str(tmp_path / "h.toml"), None) == ("glucose", heuristic)


def test_named_heuristics_are_distinct():
    loaded = {name: load_heuristic(name, None)[1] for name in named_heuristics()}
    assert loaded.pop("evsids") == loaded["modern"]
    assert len(set(loaded.values())) == len(loaded)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[parameters]\ndecai = 0.9", "did you mean 'decay'"),
        ("[parameters]\ndecay = 2", "decay is 2; it must be a number from 0.5"),
        ('[formulas]\nkeep = "s"', "unknown name 's'"),
        ("[formula]", "did you mean 'formulas'"),
        ("seen = 3", "list of hashes"),
        ("format = 2", "format"),
    ],
)
def test_mistakes_name_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "h.toml").write_text(text)
    with pytest.raises(AdssecError, match=f"h.toml.*{message}"):
        load_heuristic(str(tmp_path / "h.toml"), None)
