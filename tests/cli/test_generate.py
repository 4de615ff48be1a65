import pytest

from adssec.instances.datasets import dataset_names, load_dataset
from adssec.resources import DATASETS
from adssec.solvers.reading import inspect_instance
from tests.support import adssec


def contents(folder):
    return [path.read_bytes() for path in sorted(folder.iterdir())]


@pytest.mark.parametrize("name", dataset_names())
def test_bundled_families_are_clean_and_distinct(tmp_path, name):
    adssec("generate", name, "-o", tmp_path, "--count", 3)
    facts = [inspect_instance(str(path), False) for path in tmp_path.iterdir()]
    assert [fact["warnings"] for fact in facts] == [[]] * 3
    assert len({fact["hash"] for fact in facts}) == 3
    assert contents(tmp_path)[2].decode() == load_dataset(name).text(2)


def test_extends_a_family_but_overwrites_nothing(tmp_path):
    adssec("generate", "unif-k5", "-o", tmp_path, "--count", 1)
    [first] = contents(tmp_path)
    assert b"p cnf 50 1056\n" in first
    done = adssec("generate", "unif-k5", "-o", tmp_path, "--seed", 2, check=False)
    assert done.returncode == 1 and "other content" in done.stderr
    assert contents(tmp_path) == [first]
    adssec("generate", "unif-k5", "-o", tmp_path, "--count", 2)
    assert contents(tmp_path)[:-1] == [first]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("count = 200", "count = 2", "holds 2 instances of mine"),
        ("width", "widht", "did you mean 'width'"),
        ('"uniform"', '"unifrom"', "did you mean 'uniform'"),
        ("width = 5", "width = 51", "must not exceed"),
        ("width = 5", "width = 0", "'width' must be"),
        ("format = 1", "format = 2", "upgrade"),
    ],
)
def test_description_files(tmp_path, old, new, expected):
    description = tmp_path / "mine.toml"
    description.write_text((DATASETS / "unif-k5.toml").read_text().replace(old, new))
    done = adssec("generate", description, "-o", tmp_path / "out", check=False)
    assert expected in done.stdout + done.stderr
    assert (tmp_path / "out").exists() == (done.returncode == 0)
