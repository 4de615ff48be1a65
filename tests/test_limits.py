"""Small files that would fill the memory or the disk are refused by name, under hard limits."""

import io
import resource
import shutil
import subprocess
import tarfile
import zipfile

import pytest

from adssec.continuous.programs import find_host
from adssec.errors import AdssecError
from adssec.instances import collect, limits
from adssec.instances.collect import collect_instances
from adssec.instances.packing import zstd
from adssec.solvers.reading import inspect_instance
from tests.support import ADSSEC, environment

CLAUSES = b"1 -2 0\n" * 2**20
FORMULA = b"p cnf 2 1\n1 -2 0\n"


def swollen(start, block=CLAUSES):
    """About seven gigabytes: packed streams may be joined."""
    return zstd.compress(start) + zstd.compress(block) * 1000


def tar_header(size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo("a.cnf")
    member.size, member.type = size, kind
    return member.tobuf(tarfile.GNU_FORMAT)


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def capped(*words):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**8, 10**8))

    argv, env = [*ADSSEC, *words], environment(OPENBLAS_NUM_THREADS="1")
    done = subprocess.run(argv, env=env, capture_output=True, text=True, preexec_fn=cap)
    assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_a_formula_past_the_limits(tmp_path):
    find_host(None)
    (packed := tmp_path / "a.cnf.zst").write_bytes(swollen(b"p cnf 2 1\n"))
    assert f"{packed}: it unpacks to over" in capped("solve", tmp_path / "store", packed)
    with (plain := tmp_path / "b.cnf").open("wb") as file:
        file.truncate(limits.FORMULA_GIGABYTES * 10**9 + 1)
        assert f"{plain}: it is larger than the limit" in capped("solve", tmp_path / "store", plain)
        file.truncate(2 * 10**9)
        assert f"{plain}: out of memory" in capped("solve", tmp_path / "store", plain)


def test_training_has_the_same_limit_with_and_without_the_unpacking_program(tmp_path, monkeypatch):
    (packed := tmp_path / "a.cnf.zst").write_bytes(swollen(b""))
    error = inspect_instance(str(packed), False)["error"]
    assert error.startswith(f"{packed}: it unpacks to over")
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert inspect_instance(str(packed), False)["error"] == error


ARCHIVES = {
    "member.tar.zst": lambda: swollen(tar_header(7 * 10**9)),
    "name.tar.zst": lambda: swollen(tar_header(1) + bytes(512) + tar_header(2**32, b"L")),
    "ending.tar.zst": lambda: swollen(tar_header(0), bytes(len(CLAUSES))),
    "packed.zip.zst": lambda: swollen(zipped({"a.cnf": FORMULA})),
    "inner.zip": lambda: zipped({"a.tar.zst": swollen(tar_header(7 * 10**9))}),
}


@pytest.mark.parametrize("name", ARCHIVES)
def test_an_archive_past_the_limits(tmp_path, name):
    (archive := tmp_path / name).write_bytes(ARCHIVES[name]())
    words = ["--with", "true", "--workers", "1", "--run", tmp_path / "run"]
    error = capped("compare", archive, *words)
    assert str(archive) in error and "the limit of" in error


def test_too_many_files(tmp_path, monkeypatch):
    for module in (limits, collect):
        monkeypatch.setattr(module, "MOST_FILES", 5)
    files = {f"{number}.cnf": FORMULA for number in range(6)}
    (folder := tmp_path / "folder").mkdir()
    for name in files:
        (folder / name).write_bytes(FORMULA)
    three = zipped(dict(list(files.items())[:3]))
    sources = {
        "flat.zip": zipped(files),
        "nested.zip": zipped({"a.zip": three, "b.zip": three}),
        "list": "\n".join(f"folder/{name}" for name in files).encode(),
    }
    for name, content in sources.items():
        (tmp_path / name).write_bytes(content)
    for name in (*sources, "folder"):
        with pytest.raises(AdssecError, match=f"{name} has more than the limit of 5 files"):
            collect_instances([tmp_path / name], tmp_path / "made")
    (folder / "0.cnf").unlink()
    assert len(collect_instances([folder], tmp_path / "made")) == 5
