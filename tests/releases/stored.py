"""The files of release 0.1.0, ready for use."""

import shutil
from pathlib import Path

from adssec.cli.main import main

STORED = Path(__file__).with_name("0.1.0")


def move_in(folder, monkeypatch):
    """As if they had been written in this folder, which becomes the working one."""
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    for path in folder.rglob("*"):
        if path.is_file():
            path.write_bytes(path.read_bytes().replace(b"/RELEASE", bytes(folder)))
    monkeypatch.chdir(folder)
    assert main(["generate", "family.toml", "-o", "cnfs"]) == 0
    return folder
