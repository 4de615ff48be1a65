"""Jinja2, set up for C++: no escaping, and a missing value is an error."""

from functools import cache
from pathlib import Path

import jinja2

from adssec.resources import SOLVER_TEMPLATES


@cache
def _environment(folder: Path) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, folder: Path = SOLVER_TEMPLATES, /, **values: object) -> str:
    return _environment(folder).get_template(template).render(values)
