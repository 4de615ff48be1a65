"""The flags of `evolve` and `portfolio`, derived from the declaration of the settings."""

import argparse
from typing import Any

from adssec.runs.settings import DECLARED, Settings

_RENAMED = {"outside": "--with"}


def flag_of(name: str) -> str:
    return _RENAMED.get(name, "--" + name.replace("_", "-"))


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use without MPI")


def add_settings(parser: argparse.ArgumentParser, command: str) -> None:
    for name, declared in DECLARED.items():
        if declared.flag is None or declared.only_for not in (None, command):
            continue
        default = getattr(Settings, name)
        options: dict[str, Any] = {"metavar": declared.flag}
        if isinstance(default, bool):
            options = {"action": "store_const", "const": True}
        elif isinstance(default, tuple):
            options["action"] = "append"
        elif isinstance(default, int):
            options["type"] = int
        text = declared.help + (f": {', '.join(declared.choices)}" if declared.choices else "")
        text += f" (default {default})" if default else ""
        parser.add_argument(flag_of(name), dest=name, help=text, **options)
    parser.add_argument("--run", metavar="DIR", help="the run folder (default: a new one in runs/)")
    parser.add_argument("--config", metavar="FILE.toml", help="settings; flags override them")
    add_workers(parser)
