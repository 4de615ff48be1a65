"""No command leaves half a file, or writes over something that it reads."""

import errno
import json
import os
import resource
import shutil
import subprocess

import pytest

from adssec.cli.main import main
from adssec.errors import AdssecError
from adssec.outputs import replacing, write_whole
from tests.releases.stored import move_in
from tests.support import ADSSEC, environment


@pytest.fixture
def release(tmp_path, monkeypatch):
    return move_in(tmp_path, monkeypatch)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_failure_keeps_the_old_file_and_names_it(tmp_path):
    write_whole(target := tmp_path / "new" / ("x" * 255), "old")
    with pytest.raises(OSError) as caught, replacing(target) as draft:
        draft.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert caught.value.filename == str(target)
    assert contents(target.parent) == {target: b"old"}


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(AdssecError, match="a pipe"):
        write_whole(pipe, "text")
    assert pipe.is_fifo()


def test_an_empty_folder_is_filled_in_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with replacing(tmp_path, folder=True) as draft:
        write_whole(draft / "src/main.c", "int main;")
    assert os.listdir("src") == ["main.c"]  # noqa: PTH208


@pytest.mark.parametrize(
    "words",
    [
        "schedule table.csv -o sliced.json",
        "analyze finished --output comparison",
        "analyze finished --html old.html",
        "generate long.toml -o cnfs",
    ],
)
def test_a_write_that_is_cut_short_leaves_everything_as_it_was(release, words):
    (release / "old.html").write_text("an earlier report")
    before = contents(release)
    done = subprocess.run(
        [*ADSSEC, *words.split()],
        env=environment(PYTHONDONTWRITEBYTECODE="1"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "File too large" in done.stderr
    assert contents(release) == before


@pytest.mark.parametrize(
    "words",
    [
        ["schedule", "table.json", "-o", "./table.json"],
        ["schedule", "linked.csv", "-o", "table.json"],
        ["schedule", "comparison", "-o", "comparison/compare.json"],
        ["schedule", "table.csv", "-o", "finished/run.json"],
        ["analyze", "listed", "--output", "."],
        ["export", "short.toml", "-o", "short.toml"],
        ["export", "finished", "-o", "finished/heuristic.toml"],
        ["export", "finished", "-o", "stopped/journal.jsonl"],
        ["export", "finished", "-o", "cnfs/family-0011.cnf"],
        ["export", "listed", "-o", "instances.csv"],
        ["export", "--profile", "--instances", "cnfs", "-o", "cnfs/family-0003.cnf"],
        ["export", "own", "-o", "my solver/adssec.toml"],
        ["export", "--solver", "my solver/adssec.toml", "-o", "my solver/adssec.h"],
        ["export", "schedule.json", "-o", "schedule.json"],
        ["export", "schedule.json", "--with", "short=./bare.sh", "-o", "bare.sh"],
        ["export", "schedule.json", "--with", "short=sh plain.sh", "-o", "plain.sh"],
    ],
    ids=" ".join,
)
def test_an_input_is_never_the_output(release, words, capsys):
    shutil.copy("table.csv", "table.json")
    (release / "linked.csv").symlink_to("table.json")
    (release / "instances.csv").write_text("cnfs\n")
    description = shutil.copytree(release / "stopped", release / "listed") / "run.json"
    sources = {"sources": [str(release / "instances.csv")]}
    description.write_text(json.dumps(json.loads(description.read_text()) | sources))
    before = contents(release)
    assert main(words) == 1
    refusal = capsys.readouterr().err.splitlines()[-1]
    assert "choose another name" in refusal or "use a name like" in refusal
    assert contents(release) == before
