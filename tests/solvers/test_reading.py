import bz2
import gzip
import lzma
import shutil
import subprocess

import pytest

from adssec.errors import AdssecError
from adssec.instances.packing import zstd
from adssec.solvers import reading
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy, inspect_instance
from tests.support import random_clauses, write_cnf

TEXT = "p cnf 3 2\n1 -2 0\n2 3 0\n"
CLEAN = TEXT.encode()
PACKERS = {"gzip": gzip.compress, "xz": lzma.compress, "bzip2": bz2.compress, "zstd": zstd.compress}
SAME = {
    **{tool: pack(CLEAN) for tool, pack in PACKERS.items()},
    **{
        code: f"c 上\n{TEXT}".encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
    "packed utf-16": gzip.compress(TEXT.encode("utf-16")),
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "cr": b"c note\r" + CLEAN.replace(b"\n", b"\r"),
    "comments": b"c \xe9\xff\0\np cnf 3 2\n1 c 7 0\n-2 0\nc\n2 3 0 c end",
    "tabs": b"\n\n p\tcnf  3\t2 \n\n\t1\t-2 0\n\n2 3 0\n\n",
    "spanning": b"p cnf 3 2\n1\n-2 0 2\n3\n0",
    "satlib": CLEAN + b"%\n0\n\n",
    "unused variables": CLEAN.replace(b"cnf 3", b"cnf 900"),
    "lzma": lzma.compress(CLEAN, lzma.FORMAT_ALONE),
    "whole pages": CLEAN.strip().rjust(2**16),
}
WARNED = {
    "no 'p cnf' header": b"1 -2 0\n2 3 0\n",
    "says 2 variables": CLEAN.replace(b"3 2\n", b"2 2\n"),
    "says 200000000 variables": CLEAN.replace(b"3 2\n", b"200000000 2\n"),
    "says 1 clauses": CLEAN.replace(b"3 2\n", b"3 1\n"),
    "lacks its 0": CLEAN[:-2],
    "ignoring a last lone 0": CLEAN + b"\n0\nc the end\n0",
}
REFUSED = [
    (b"p cnf 3 3\n1 0\n2 0\n", "line 3", "--accept-truncated"),
    (b"1 0\n2", "line 2", "cut off"),
    (b"", "line 1", "no header and no clauses"),
    (b"c\r\np wcnf 1 1 9\r\n9 1 0\r\n", "line 2", "WCNF"),
    (b"h 1 2 0\n", "line 1", "WCNF"),
    (b"p cnf 2 1\re 1 2 0\r1 0\r", "line 2", "QDIMACS"),
    (b"p cnf 2 1\nx1 2 0\n", "line 2", "XOR"),
    (b"\n<!DOCTYPE html>", "line 2", "HTML"),
    (b"version https://git-lfs.github.com/spec/v1\n", "line 1", "git lfs pull"),
    (b"PK\3\4", "line 1", "zip"),
    (b"p cnf 2000000000 1\n1 0\n", "line 1", "out of range"),
    (b"p cnf 1 1\n-18446744073709551617 0\n", "line 2", "out of range"),
    (b"p cnf 1 2\n1 0\n200000000 0\n", "line 3", "renumber"),
    (b"p cnf 2 1\n1.5 0\n", "line 2", "'1.5'"),
    (b"p cnf 2 1\n1-2 0\n", "line 2", "'1-2'"),
    (b"p cnf 2 1\n1 -0\n", "line 2", "'-0'"),
    (b"p cnf 2 1 9\n1 0\n", "line 1", "header"),
    (CLEAN + CLEAN, "line 4", "second header"),
    (CLEAN + b"%\n1 0\n", "line 5", "'%'"),
    *((pack(CLEAN)[:-3], "", f"broken {tool} archive") for tool, pack in PACKERS.items()),
]


@pytest.fixture
def saved(tmp_path):
    def save(data, name='it\'s a "größe" $x.CNF'):
        (tmp_path / name).write_bytes(data)
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize("form", SAME)
def test_reads_as_the_clean_file(saved, form):
    path = saved(SAME[form])
    assert clean_copy(Case(path)).read_bytes() == CLEAN
    assert inspect_instance(path, False) == inspect_instance(saved(CLEAN), False)


@pytest.mark.parametrize("warning", WARNED)
def test_warns_and_reads(saved, warning):
    path = saved(WARNED[warning])
    [given] = inspect_instance(path, False)["warnings"]
    assert warning in given and path in given
    assert clean_copy(Case(path)).read_bytes() == CLEAN


@pytest.mark.parametrize(("data", "line", "cause"), REFUSED, ids=[row[2] for row in REFUSED])
def test_refuses_with_file_line_and_cause(saved, data, line, cause):
    path = saved(data)
    error = inspect_instance(path, False)["error"]
    assert error.startswith(f"{path}, {line}:" if line else path)
    assert cause in error.removeprefix(path)
    with pytest.raises(AdssecError, match="größe"):
        clean_copy(Case(path))


@pytest.mark.parametrize("data", [b"p cnf 0 0\n", b"p cnf 0 1\n0\n", b"p cnf 2 1\n2 2 -2 0\n"])
def test_keeps_degenerate_formulas(saved, data):
    assert clean_copy(Case(saved(data))).read_bytes() == data


@pytest.mark.parametrize(
    ("data", "clauses", "warned"),
    [
        (b"p cnf 2 2\n1 2 0\n0\n", b"1 2 0\n0\n", False),
        (b"p cnf 2 2\n1 2 0\n0\n0\n", b"1 2 0\n0\n", False),
        (b"p cnf 2 1\n1 0\n2 0\n0\n", b"1 0\n2 0\n", False),
        (b"p cnf 0 0\n0\n", b"", False),
        (b"p cnf 2 2\n1 0\n0\n2 0\n", b"1 0\n0\n2 0\n", True),
        (b"1 2 0\n0\n", b"1 2 0\n0\n", True),
    ],
)
def test_a_lone_zero_is_a_clause_unless_it_is_last_and_uncounted(saved, data, clauses, warned):
    path = saved(data)
    assert clean_copy(Case(path)).read_bytes().partition(b"\n")[2] == clauses
    assert ("empty clause" in str(inspect_instance(path, False)["warnings"])) == warned


@pytest.mark.parametrize("tail", [b"", b"7 1", b"7 -"])
def test_accepting_a_cut_off_file_drops_the_unfinished_clause(saved, tail):
    path = saved(CLEAN.replace(b"3 2\n", b"7 9\n") + tail)
    assert clean_copy(Case(path, accept_truncated=True)).read_bytes() == CLEAN
    assert "9 clauses" in inspect_instance(path, True)["warnings"][0]


def test_unreadable_paths(tmp_path):
    assert "No such file" in inspect_instance(str(tmp_path / "gone"), False)["error"]
    assert "directory" in inspect_instance(str(tmp_path), False)["error"]
    with pytest.raises(AdssecError, match="gone"):
        clean_copy(Case(str(tmp_path / "gone")))


def test_archive_larger_than_a_pipe_on_standard_input(tmp_path):
    path = write_cnf(tmp_path / "big.cnf", random_clauses(1, variables=8000))
    packed = gzip.compress(path.read_bytes(), 1)
    command = [reading._tool(), "copy", "-", "0", "0", tmp_path / "copy"]
    subprocess.run(command, input=packed, check=True)
    assert (tmp_path / "copy").read_bytes() == path.read_bytes()
    early_damage = subprocess.run(command, input=packed[:3] + packed, capture_output=True)
    assert b"standard input: broken gzip" in early_damage.stderr
    no_tool = subprocess.run(command, input=packed, capture_output=True, env={"PATH": tmp_path})
    assert b"install gzip" in no_tool.stderr


@pytest.mark.parametrize("tool", PACKERS)
def test_training_needs_no_unpacking_program(saved, tmp_path, monkeypatch, tool):
    expected = inspect_instance(saved(CLEAN + b"0\n"), False)
    monkeypatch.setenv("PATH", str(tmp_path))
    path = saved(PACKERS[tool](CLEAN + b"0\n"))
    assert inspect_instance(path, False) == expected
    assert clean_copy(Case(path)).read_bytes() == CLEAN
    for data, cause in (
        (PACKERS[tool](b"x1 0"), ", line 1"),
        (PACKERS[tool](CLEAN)[:-3], ": broken"),
    ):
        assert inspect_instance(saved(data), False)["error"].startswith(path + cause)


def test_hash_ignores_order_and_nothing_else(saved):
    def digest(text):
        return inspect_instance(saved(text), False)["hash"]

    assert digest(b"1 -2 0 2 3 0") == digest(b"3 2 0 -2 1 0")
    others = [b"1 -2 0 2 3 0", b"1 2 0 -2 3 0", b"1 -2 2 3 0", b"1 -2 0 2 3 0 0", b"1 -2 0 2 4 0"]
    assert len(set(map(digest, others))) == len(others)


def test_a_replicate_moves_clauses_a_little_and_keeps_the_numbering(tmp_path):
    def read(case):
        rows = clean_copy(case).read_text().splitlines()[1:]
        return [list(map(int, row.split()[:-1])) for row in rows]

    clauses = random_clauses(2, variables=200)
    path = str(write_cnf(tmp_path / "a.cnf", clauses))
    shuffled = read(Case(path, 5))
    assert shuffled != clauses and sorted(shuffled) == sorted(clauses)
    assert max(abs(shuffled.index(clause) - place) for place, clause in enumerate(clauses)) < 64
    assert read(Case(shutil.copy(path, str(tmp_path / "b.cnf")), 5)) == shuffled
    assert read(Case(path, 6)) != shuffled


def test_a_changed_file_is_copied_again(saved):
    clean_copy(Case(saved(b"1 0\n")))
    assert clean_copy(Case(saved(CLEAN))).read_bytes() == CLEAN
