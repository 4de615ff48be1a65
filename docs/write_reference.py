"""Writes the reference pages and the C++ options from their declarations."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from adssec.cli.flags import flag_of
from adssec.engine.engine_source import options_header
from adssec.heuristics.named import TEMPLATES, engine_space, named_heuristics
from adssec.heuristics.parameter import Parameter
from adssec.heuristics.primitives import HALVINGS, SLOTS
from adssec.heuristics.traits import TRAITS
from adssec.runs.settings import DECLARED, PAPER_PRESET, Settings

NOTE = "<!-- Written by docs/write_reference.py; change the declaration, not this page. -->"
SETTINGS = """# Settings

These are the settings of `evolve` and `portfolio`. Each is a key of the `--config` file and a
keyword of the [Python API](python.md), and the common ones are flags too. Flags override the file,
which overrides the preset. A flag whose setting is a list can be repeated. A time is a number of
seconds, or text such as `90s`, `10m` or `1h30m`. With both budgets, the first to run out counts.
`outside` may also be spelt `with`, and may be a table from name to command.

```toml
format = 1
preset = "paper"
objective = ["time"]
sample_min = 5
```
"""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def literal(value: object) -> str:
    return f"`{json.dumps(round(value, 6) if isinstance(value, float) else value)}`"


def listed(words: Iterable[object]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def setting_row(name: str) -> list[str]:
    declared, default = DECLARED[name], getattr(Settings, name)
    meaning = declared.help + (f": {listed(declared.choices)}" if declared.choices else "")
    return [
        f"`{name}`",
        "" if declared.flag is None else f"`{flag_of(name)} {declared.flag}`".replace(" `", "`"),
        literal(default),
        literal(PAPER_PRESET[name]) if name in PAPER_PRESET else "",
        meaning + (f" ({declared.only_for} only)" if declared.only_for else ""),
    ]


def need_text(name: str, values: Sequence[object]) -> str:
    if isinstance(values[0], bool):
        return f"`{name}`" if values[0] else f"`{name}` off"
    return f"`{name}` is one of {listed(values)}"


def parameter_row(parameter: Parameter) -> list[str]:
    span = f"{parameter.low:g} to {parameter.high:g}" if parameter.high else ""
    stock = [literal(engine_space(t).stock.parameters[parameter.name]) for t in TEMPLATES]
    needs = [need_text(name, values) for name, values in parameter.needs]
    notes = [f"needs {' and '.join(needs)}"] * bool(needs) + ["not evolved"] * (
        not parameter.evolves
    )
    meaning = "; ".join([parameter.help, *notes])
    return [f"`{parameter.name}`", span or listed(parameter.choices), *stock, meaning]


def slot_section(name: str) -> str:
    slot, halving = (
        SLOTS[name],
        ("`h2`, `h4` ... `h1024`", "s/2 when that number divides i, else s"),
    )
    traits = ("every trait", "see [below](#traits)")
    rows = dict.fromkeys(
        halving if t in HALVINGS else traits if t in TRAITS else (f"`{t}`", meaning)
        for t, meaning in slot.terminals.items()
    )
    stock = ", ".join(f"`{engine_space(t).stock.formulas[name]}` in `{t}`" for t in TEMPLATES)
    stock += "".join(f". It acts only if `{n}` is {listed(v)}" for n, v in slot.active_when)
    return f"### `{name}`: {slot.meaning}\n\nStock: {stock}.\n\n" + table(
        ("Terminal", "Meaning"), rows
    )


def pages() -> dict[str, str]:
    header = ("Setting", "Flag", "Default", "With `--preset paper`", "Meaning")
    named = [
        (f"`{n}`", f"`{f.solver}`" if f.solver else "any", f.about)
        for n, f in named_heuristics().items()
    ]
    parameters = map(parameter_row, engine_space(TEMPLATES[0]).parameters.values())
    reference = [
        "# Terminals, parameters and named heuristics\n",
        "This is what a [heuristic](heuristics.md) of the built-in engine is made of.\n",
        "## Formulas\n",
        *map(slot_section, SLOTS),
        "### Traits\n",
        table(("Trait", "Meaning"), ((f"`{n}`", each.meaning) for n, each in TRAITS.items())),
        "## Parameters\n",
        table(("Parameter", "Values", *(f"`{t}`" for t in TEMPLATES), "Meaning"), parameters),
        "## Named heuristics\n",
        table(("Name", "Template", "What it is"), named),
    ]
    return {
        "settings.md": "\n".join([NOTE, SETTINGS, table(header, map(setting_row, DECLARED))]),
        "parameters.md": "\n".join([NOTE, *reference]),
        "../solver_templates/formula/options.hpp": options_header(),
    }


if __name__ == "__main__":
    for file_name, text in pages().items():
        (Path(__file__).parent / file_name).write_text(text)
