"""A slip in a file that people edit is named with its line and its remedy."""

import json

import pytest

from adssec.errors import AdssecError
from adssec.instances.datasets import load_dataset
from adssec.outside.described_file import read_description
from adssec.schedules.schedule_file import export_schedule
from adssec.textfiles import read_json, read_toml

DESCRIPTION = 'format = 1\nsource = "."\nheader = "h"\nbuild = ["make"]\nbinary = "s"\n[counters]\n'


def refusal(read, path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(AdssecError) as caught:
        read(path)
    assert str(caught.value).startswith(str(path)) and "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("```toml", "backticks"),
        ("seed =\N{NO-BREAK SPACE}2", "special space"),
        ("solver = \u201cminisat\u201d", "straight quotes"),
        ('group = "N\\d+"', "single quotes"),
        ("seed: 2", "KEY = VALUE"),
        ("shrink = True", "true or false"),
        ("decay = 0,95", "no comma"),
        ("time = 10m", "text in quotes"),
        ("score = s + g", "text in quotes"),
        ("format = 2", "overwrite"),
        ('test = ["a",', "ends early"),
    ],
)
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_slip_in_toml(tmp_path, line, remedy, end):
    message = refusal(read_toml, tmp_path / "a.toml", f"format = 1\n{line}{end}")
    assert f"line 2: {line!r}" in message and remedy in message


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("", "is empty"),
        ('// mine\n{"format": 1}', "no comments"),
        ('{\n"format": 1,\n}', "a comma too many"),
        ('{"format": 1, "units": [', "ends early"),
        ('{"format": "1"}', "no quotes"),
    ],
)
def test_a_slip_in_json(tmp_path, text, remedy):
    assert remedy in refusal(lambda path: read_json(path, 1), tmp_path / "a.json", text)


@pytest.mark.parametrize(
    ("part", "remedy"),
    [
        ({"solver": None, "allotted_seconds": 1}, "unit 2: each slice needs a name"),
        ({"solver": "a", "seconds": 1}, "and 'allotted_seconds'"),
        ({"solver": "a", "allotted_seconds": "1,5"}, "of 'a' is '1,5'"),
        ({"solver": "a", "allotted_seconds": True}, "of 'a' is True"),
    ],
)
def test_a_slip_in_a_schedule(tmp_path, part, remedy):
    def export(path):
        export_schedule(path, tmp_path / "solver", {"a": ["true"]})

    text = json.dumps({"format": 1, "units": [[], [part]]})
    assert remedy in refusal(export, tmp_path / "a.json", text)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [('stock = "s + 1"', "above the first [heading]"), ('decisions = "\\bd (.*)"', "backspace")],
)
def test_a_slip_in_a_solver_description(tmp_path, line, remedy):
    assert remedy in refusal(read_description, tmp_path / "a.toml", DESCRIPTION + line)


def test_a_key_below_the_sizes_of_a_dataset(tmp_path):
    text = 'format = 1\ngenerator = "tseitin"\ncount = 1\n[sizes]\nvertices = 8\nseed = 1\n'
    message = refusal(lambda path: load_dataset(str(path)), tmp_path / "a.toml", text)
    assert "'seed' is missing; add it above [sizes]" in message
