"""The files of earlier releases, ready for use."""

import re
import shutil
import subprocess
from pathlib import Path

from adssec.cli.main import main

STORED = Path(__file__).with_name("0.1.0")
SECOND = Path(__file__).with_name("b2f622b")
THIRD = Path(__file__).with_name("5808a0b")
FOURTH = Path(__file__).with_name("05e9694")
FIFTH = Path(__file__).with_name("c14b4be")


def command(*words):
    assert main(list(map(str, words))) == 0


def solve(solver, instance):
    return subprocess.run([solver, instance], capture_output=True, text=True, timeout=120)


def counters_of(solver, instance, names):
    output = solve(solver, instance).stdout
    return {name: int(re.search(rf"^c {name} (\d+)", output, re.M)[1]) for name in names}


def move_in(folder, monkeypatch, stored=STORED):
    """As if they had been written in this folder, which becomes the working one."""
    shutil.copytree(stored, folder, dirs_exist_ok=True)
    for path in folder.rglob("*"):
        if path.is_file():
            path.write_bytes(path.read_bytes().replace(b"/RELEASE", bytes(folder)))
    monkeypatch.chdir(folder)
    command("generate", "family.toml", "-o", "cnfs")
    return folder
