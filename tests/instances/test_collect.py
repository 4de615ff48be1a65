import gzip

import pytest

from adssec.errors import AdssecError
from adssec.instances.collect import collect_instances

CNF = b"c note\np cnf 1 1\n1 0\n"


def fill(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return [folder / name for name in files]


def test_a_folder_gives_its_formulas_in_order(tmp_path):
    taken = {"B.CNF": b"<html>", "a/c.cnf.xz": b"", "bare": CNF, "packed": gzip.compress(CNF)}
    expected = fill(tmp_path, taken | {"wide.txt": CNF.decode().encode("utf-16")})
    fill(tmp_path, {"README.md": CNF, "._B.CNF": CNF, ".git/x.cnf": CNF, "notes": b"cnf files\n"})
    (tmp_path / "a/loop").symlink_to(tmp_path)
    assert collect_instances([tmp_path, tmp_path / "a/../bare"], tmp_path / "made") == expected
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_is_relative_to_itself(tmp_path, encoding):
    expected = fill(tmp_path, {"cnf/é 2.cnf": CNF, "cnf/1.cnf": CNF, "more/3.cnf": CNF})
    text = 'cnf/é 2.cnf \r\n# a note\r\n\r\n"cnf\\1.cnf"\r\nmore'
    assert collect_instances(fill(tmp_path, {"list": text.encode(encoding)}), tmp_path) == expected


@pytest.mark.parametrize("data", [CNF, b"1 -2 0\n", b"<html>", gzip.compress(CNF, mtime=0)])
def test_a_named_formula_is_no_list_whatever_its_name(tmp_path, data):
    paths = fill(tmp_path, {"formula.txt": data})
    assert collect_instances(paths, tmp_path) == paths


def test_all_problems_come_together_before_anything_is_generated(tmp_path):
    listing, _ = fill(tmp_path, {"list": b"one.cnf\n\ntwo.cnf\n", "bare/README": b""})
    with pytest.raises(AdssecError) as error:
        collect_instances(["miter", "unif-k6", listing, tmp_path / "bare"], tmp_path / "made")
    for part in ("did you mean 'unif-k", "line 1: 'one.cnf'", "line 3: 'two.cnf'", "no CNF files"):
        assert part in str(error.value)
    assert not (tmp_path / "made").exists()


def test_a_dataset_name_is_generated(tmp_path):
    paths = collect_instances(["tseitin"], tmp_path)
    assert len(paths) == 100
    assert paths == sorted((tmp_path / "tseitin").iterdir())
