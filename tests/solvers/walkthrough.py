"""Follows the steps in docs/own-solver.md, so that the page cannot drift from the product."""

import re
import shlex
import shutil

import pytest

from tests.support import ROOT, adssec

_PAGE = (ROOT / "docs/own-solver.md").read_text()


def blocks(language, heading="Your own solver, step by step"):
    section = _PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


def run_commands(block, folder):
    for program, *words in map(shlex.split, block.splitlines()):
        if program == "cp":
            shutil.copytree(ROOT / words[1], folder / words[2])
        else:
            assert program == "adssec"
            adssec(*words, cwd=folder)


def edit(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1, old
    path.write_text(text.replace(old, new))


def apply_diff(diff, path):
    for hunk in re.split(r"^@@.*\n", diff, flags=re.MULTILINE)[1:]:
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        edit(path, old, new)


def connect_example(folder):
    """The description of the example solver, connected in a new tree under `folder`."""
    run_commands(blocks("sh")[0], folder)
    tree = folder / "my solver"
    for diff, name in zip(blocks("diff"), ("solver.c", "adssec.toml"), strict=True):
        apply_diff(diff, tree / name)
    return tree / "adssec.toml"


def extend(description, heading):
    """Follow a later section, which adds to the description and may change the source."""
    description.write_text(description.read_text() + "\n" + blocks("toml", heading)[0])
    for diff in blocks("diff", heading):
        apply_diff(diff, description.with_name("solver.c"))
    return description


def installed(name):
    if not (program := shutil.which(name)):
        pytest.skip(f"{name} is not on PATH; .ci/run shows how to install it")
    return program
