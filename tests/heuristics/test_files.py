import pytest

from adssec.errors import AdssecError
from adssec.heuristics.engine_parameters import ENGINE_PARAMETERS
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.named import TEMPLATES, engine_space, named_heuristics
from adssec.runs.sources import load_heuristic
from tests.heuristics.strategies import random_heuristic

FORMER_LIBRARY = {"keep_trail": "never", "assumption_glue": True, "simplify_after": 0.0}


def test_a_stored_heuristic_loads_unchanged(tmp_path):
    for seed in range(10):
        heuristic = random_heuristic(seed)
        (tmp_path / "h.toml").write_text(heuristic_file_text(heuristic, "glucose"))
        assert load_heuristic(str(tmp_path / "h.toml"), None) == ("glucose", heuristic)


@pytest.mark.parametrize("solver", TEMPLATES)
@pytest.mark.parametrize("version", ["", "format = 1"])
def test_a_file_of_the_first_format_gets_no_later_technique(tmp_path, solver, version):
    (tmp_path / "h.toml").write_text(f"{version}\n[parameters]\ndecay = 0.9")
    parts = load_heuristic(str(tmp_path / "h.toml"), solver)[1].parts()
    later = [p for p in ENGINE_PARAMETERS if p.since > 1 and isinstance(p.default, bool)]
    assert {p.name for p in later if parts[p.name]} == {
        "rescale_unread",
        "short_first",
        "assumption_glue",
    }
    assert parts["decay"] == 0.9
    assert (parts["keep"] == "0 - glue - size / 1000") == (solver == "modern")


def test_a_file_of_the_second_format_lacks_only_what_came_with_the_third(tmp_path):
    (tmp_path / "h.toml").write_text("format = 2")
    heuristic = load_heuristic(str(tmp_path / "h.toml"), None)[1]
    changes = heuristic.changes_from(engine_space("modern").stock)
    off = dict.fromkeys(["subsume_learnt", "vivify_by_worth"], False)
    assert changes == {"reason_depth": 0, "stock_format": 2} | off | FORMER_LIBRARY


def test_a_file_of_the_third_format_differs_only_as_a_library(tmp_path):
    (tmp_path / "h.toml").write_text("format = 3")
    heuristic = load_heuristic(str(tmp_path / "h.toml"), None)[1]
    assert heuristic.changes_from(engine_space("modern").stock) == FORMER_LIBRARY


def test_a_file_of_today_starts_from_the_stock_solver_of_today(tmp_path):
    (tmp_path / "h.toml").write_text("format = 4")
    assert load_heuristic(str(tmp_path / "h.toml"), None)[1] == engine_space("modern").stock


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
        ("format = 5", "format"),
    ],
)
def test_mistakes_name_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "h.toml").write_text(text)
    with pytest.raises(AdssecError, match=f"h.toml.*{message}"):
        load_heuristic(str(tmp_path / "h.toml"), None)
