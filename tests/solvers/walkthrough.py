"""Follows the steps in docs/own-solver.md, so that the page cannot drift from the product."""

import re
import shlex
import shutil

from tests.support import ROOT, adssec

_PAGE = (ROOT / "docs/own-solver.md").read_text()
STEPS = _PAGE.partition("## Your own solver, step by step")[2].partition("\n## ")[0]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", STEPS, re.DOTALL)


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
