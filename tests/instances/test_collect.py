import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import pytest

from adssec.errors import AdssecError
from adssec.instances.collect import collect_instances
from adssec.instances.packing import zstd
from tests.support import adssec

CNF = b"c note\np cnf 1 1\n1 0\n"
PACKERS = {
    ".gz": gzip.compress,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
    ".zst": zstd.compress,
}
COMPANIONS = {
    "a.aig": b"aig 3 2 0 1 1\n6\n\x02\x02",
    "a.cnf.drat": b"1 -2 0\nd 1 0\n0\n",
    "a.log": b"c found 'p cnf 1 1' header\ns SATISFIABLE\n",
    "a.sol": b"1 -2 3 0\n",
    "nothing": b"",
}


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


def tar_of(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
        link = tarfile.TarInfo("link.cnf")
        link.type, link.linkname = tarfile.SYMTYPE, "../../outside"
        archive.addfile(link)
    return buffer.getvalue()


def zip_of(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_packed_file_is_judged_by_its_unpacked_head(tmp_path, suffix):
    pack, notes = PACKERS[suffix], []
    fill(tmp_path, {name + suffix: pack(data) for name, data in COMPANIONS.items()})
    long = CNF + random.Random(0).randbytes(2**20 + 2**17)
    expected = fill(tmp_path, {f"bare.cnf{suffix}": pack(b"1 0\n"), f"long{suffix}": pack(long)})
    [broken] = fill(tmp_path, {"broken": pack(CNF)[:8]})
    assert collect_instances([tmp_path], tmp_path / "made", notes.append) == expected
    assert notes == [f"skipped {broken}: it does not unpack"]

    listing = fill(tmp_path, {"list": pack(f"long{suffix}\n".encode())})
    assert collect_instances(listing, tmp_path / "made") == expected[1:]
    with pytest.raises(AdssecError, match="is no CNF formula, archive or list"):
        collect_instances([tmp_path / f"a.aig{suffix}"], tmp_path / "made")


@pytest.mark.parametrize("form", ["zip", "tar", *PACKERS])
def test_an_archive_gives_its_formulas(tmp_path, form):
    formulas = {"a/1.cnf": CNF, "a/2.cnf.xz": lzma.compress(CNF), "b/1.cnf": b"2 0\n", "é": CNF}
    members = formulas | COMPANIONS | {"__MACOSX/._1.cnf": b"\0\5", "README": CNF}
    data = zip_of(members) if form == "zip" else PACKERS.get(form, bytes)(tar_of(members))
    archive = fill(tmp_path, {"download": data})
    paths = collect_instances(archive, tmp_path / "made")
    [folder] = (tmp_path / "made").iterdir()
    assert {str(path.relative_to(folder)): path.read_bytes() for path in paths} == formulas
    assert sorted(path for path in folder.rglob("*") if not path.is_dir()) == paths
    assert collect_instances(archive, tmp_path / "made") == paths


@pytest.mark.parametrize("pack", [tar_of, zip_of])
def test_members_stay_inside_their_folder(tmp_path, pack):
    names = ["../../up.cnf", f"{tmp_path}/absolute.cnf", "./x\\..\\..\\..\\windows.cnf"]
    archive = fill(tmp_path, {"set": pack(dict.fromkeys(names, CNF))})
    paths = collect_instances(archive, tmp_path / "made")
    assert len(paths) == 3 and set(tmp_path.rglob("*.cnf")) == set(paths)
    assert all(path.is_relative_to(tmp_path / "made") for path in paths)


def test_archives_in_a_folder_are_read_unless_formulas_lie_beside_them(tmp_path):
    def names():
        paths = collect_instances([tmp_path / "in"], tmp_path / "made", notes.append)
        return [path.name for path in paths]

    notes = []
    nested = zip_of({"inner.tgz": gzip.compress(tar_of({"1.cnf": CNF}))})
    fill(tmp_path / "in", {"all.zip": nested, "one.cnf.zip": zip_of({"2.cnf": CNF})})
    assert (names(), notes) == (["1.cnf", "2.cnf"], [])
    fill(tmp_path / "in", {"3.cnf": CNF})
    assert names() == ["3.cnf", "2.cnf"]
    assert len(notes) == 1 and "all.zip; name it" in notes[0]


TWO = {"1.cnf": CNF, "2.cnf": CNF}
BAD_ARCHIVES = {
    "cut between members.tar": (tar_of(TWO)[:1024], "broken archive"),
    "cut in a member.tar": (tar_of(TWO)[:520], "broken archive"),
    "bad header.tar": (tar_of(TWO).replace(b"2.cnf", b"3.cnf"), "broken archive"),
    "bad checksum.tgz": (gzip.compress(tar_of(TWO))[:-8] + bytes(8), "broken archive"),
    "cut.zip": (zip_of(TWO)[:-30], "broken archive"),
    "page.tar.gz": (b"<html>", "broken archive"),
    "locked.zip": (zip_of(TWO).replace(b"\x14\0\0\0\x08", b"\x14\0\1\0\x08"), "password"),
    "set.7z": (b"7z\xbc\xaf\x27\x1c", "unpack it"),
    "proofs.zip": (zip_of(COMPANIONS), "holds no CNF files"),
}


@pytest.mark.parametrize("name", BAD_ARCHIVES)
def test_a_bad_archive_gets_one_line_and_leaves_no_formula(tmp_path, name):
    data, cause = BAD_ARCHIVES[name]
    with pytest.raises(AdssecError, match=cause) as error:
        collect_instances(fill(tmp_path, {name: data}), tmp_path / "made")
    assert name in str(error.value) and "\n" not in str(error.value)
    assert not list(tmp_path.rglob("*.cnf"))


@pytest.mark.parametrize("command", [["evolve"], ["compare", "--with", "m=minisat"]])
def test_lists_of_problems_are_capped(tmp_path, command):
    fill(tmp_path, {"list": b"".join(b"%d.cnf\n" % number for number in range(500))})
    fill(tmp_path, {"bad.zip": zip_of({f"{number}.cnf": b"<html>" for number in range(25)})})
    for source, more in ("list", 490), ("bad.zip", 15):
        done = adssec(*command, source, "--workers", 1, check=False, cwd=tmp_path)
        assert done.returncode == 1 and f"and {more} more" in done.stderr
        assert len(done.stderr.splitlines()) <= 12
