import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from adssec.errors import AdssecError
from adssec.processes import scratch
from adssec.processes.guard_link import SCRATCH_PREFIX
from adssec.processes.scratch import scratch_file, scratch_folder
from tests.support import environment


def kilobyte(path):
    path.write_bytes(bytes(1000))


def test_the_least_recently_used_files_make_room(monkeypatch, tmp_path):
    monkeypatch.setattr(scratch, "start_guard", lambda: tmp_path / "own")
    monkeypatch.setattr(scratch, "MAX_BYTES", 10_000)
    scratch_file("favourite", kilobyte)
    for number in range(20):
        scratch_file(str(number), kilobyte)
        scratch_file("favourite", lambda _: pytest.fail("made twice"))
    kept = {path.name for path in scratch_folder().iterdir()}
    assert kept == {"favourite", *map(str, range(11, 20))}


def test_a_file_can_be_made_from_another_even_with_no_room_to_keep_them(monkeypatch):
    def join(path):
        parts = [scratch_file(f"part-{number}", kilobyte) for number in range(2)]
        path.write_bytes(b"".join(part.read_bytes() for part in parts))

    monkeypatch.setattr(scratch, "MAX_BYTES", 1)
    assert scratch_file("joined", join).stat().st_size == 2000


def test_a_full_disk_is_explained_and_leaves_no_torn_file():
    def fill(path):
        kilobyte(path)
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(AdssecError, match=r"the disk is full.*TMPDIR"):
        scratch_file("torn", fill)
    assert not list(scratch_folder().rglob("torn"))


def test_only_folders_of_dead_owners_are_swept(monkeypatch, tmp_path):
    living, dead = (tmp_path / f"{SCRATCH_PREFIX}{name}" for name in ("living", "dead"))
    monkeypatch.setattr(scratch, "start_guard", lambda: living)
    scratch_folder()
    for folder in (dead, tmp_path / "other"):
        folder.mkdir()
    for folder in tmp_path.iterdir():
        os.utime(folder, (0, 0))
    code = "from adssec.processes.scratch import scratch_folder; print(scratch_folder())"
    own = subprocess.check_output(
        [sys.executable, "-c", code], env=environment(TMPDIR=str(tmp_path)), text=True
    )
    assert Path(own).parent == tmp_path
    assert set(tmp_path.iterdir()) == {living, tmp_path / "other"}
