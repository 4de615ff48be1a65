"""An installed Kissat or CaDiCaL, which needs no description: the program lists its options."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.parameter import Parameter, Value, when
from adssec.outside.command_variant import CommandVariant
from adssec.outside.described import CommandSolver
from adssec.outside.described_file import Description
from adssec.outside.known_programs import FINE_SETTINGS, KNOWN_PROGRAMS, KnownProgram
from adssec.outside.options import Options
from adssec.outside.wrapping import BINARY, INSTANCE, OPTIONS, is_wrapped
from adssec.processes.running import Limits, run_process
from adssec.processes.scratch import scratch_file
from adssec.solvers.interface import OutputFormat

_NUMBER = r"-?\d+(?:e\d+|\^\d+)?"
_LISTED = re.compile(
    rf"^  --(?P<name>\w+)=(?:<?bool>?|(?P<low>{_NUMBER})\.\.(?P<high>{_NUMBER}|\.))"
    rf" +(?P<about>.*?) *\[(?P<default>true|false|{_NUMBER})\]$",
    re.MULTILINE,
)
_CHANGED = re.compile(rf"^c +--(\w+)=(true|false|{_NUMBER}) +\(different from", re.MULTILINE)
_PASSING = {"true": "--{name}=1", "false": "--{name}=0", "*": "--{name}={value}"}
_ASKING = Limits(wall_seconds=60)
_LARGEST = 2**31 - 1
# A range with no more values is a choice of methods, in no order.
_MOST_CHOICES = 4
# A search stays within this factor of a default; the programs' own ranges go up to 2^31.
_REACH = 32
# In conflicts. Some families want rare restarts, where the default is 1 or 2.
_LONG_INTERVAL = 1000


def counter_pattern(name: str) -> str:
    return rf"^c +{re.escape(name)}: +(\d+)"


class InstalledSolver(CommandSolver):
    def __init__(self, program: Path) -> None:
        usage = _output_of(program, "--help")
        self._known = known = _recognised(program, usage)
        version = _output_of(program, "--version").strip().partition("\n")[0][:40]
        # An export lists the program's defaults, and has its own.
        tuned = _changed(program) if os.access(program, os.R_OK) and is_wrapped(program) else {}
        options = {each.name: each for each in _steering_options(usage, known, tuned)}
        title = f"{known.title} {version or 'of an unknown version'}"
        if not options:
            raise AdssecError(
                f"{program} is {title}, and lists no options that ADSSEC can read; install "
                "another build, or name it as 'program' in a description with its options"
            )
        settings = Options(options, dict.fromkeys(options, _PASSING))
        stock = Heuristic({}, settings.defaults())
        space = Space({}, options, stock, leaps=_leaps(program, known, options))
        # CaDiCaL's indented lines of the same names count something else.
        counters = {name: rf"^c {name}: +(\d+)" for name in ("decisions", "conflicts")}
        output = OutputFormat(unknown=r"^[sc] UNKNOWN\s*$", counters=counters)
        run = [BINARY, OPTIONS, INSTANCE]
        super().__init__(
            str(program), Description(program, program.parent, run, output, settings, space)
        )
        self.can = replace(self.can, launchable=True, needs_check=False)
        self._ticks = bool(re.fullmatch(known.weighed_versions, version)) and _counts(
            program, known
        )
        if self._ticks:
            self.counters += ("ticks",)
        else:
            self.remarks += (f"no counters of {title} are known to track time, so it is timed",)

    def compile(self, heuristic: Heuristic) -> CommandVariant:
        variant, known = super().compile(heuristic), self._known
        variant = replace(variant, decision_limit=known.decision_limit)
        if not self._ticks:
            return variant
        return replace(
            variant,
            command=lambda: [*variant.command(), known.statistics],
            tick_weights={counter_pattern(name): w for name, w in known.tick_weights.items()},
        )


def _output_of(program: Path, *words: str | Path) -> str:
    return run_process([program, *words], _ASKING).stdout


def _tiny_formula() -> Path:
    def write(path: Path) -> None:
        path.write_text("p cnf 2 2\n1 2 0\n-1 2 0\n")

    return scratch_file("tiny.cnf", write)


def _recognised(program: Path, usage: str) -> KnownProgram:
    for name, known in KNOWN_PROGRAMS.items():
        if re.search(rf"^usage: {name} ", usage, re.MULTILINE):
            return known
    raise AdssecError(
        f"{program} is neither Kissat nor CaDiCaL, by its --help; "
        "name it as 'program' in a description, and give --solver that FILE.toml"
    )


def _counts(program: Path, known: KnownProgram) -> bool:
    """A build may have left the statistics out."""
    output = _output_of(program, known.statistics, _tiny_formula())
    return all(re.search(counter_pattern(name), output, re.M) for name in known.tick_weights)


def _number(text: str) -> int:
    if "^" in text:
        base, power = text.split("^")
        return int(int(base) ** int(power))
    return int(text == "true" if text in ("true", "false") else float(text))


def _changed(program: Path, *words: str) -> dict[str, Value]:
    """The options that are not at their defaults when it runs with these words."""
    said = _CHANGED.findall(_output_of(program, *words, _tiny_formula()))
    return {name: _number(text) for name, text in said}


def _steering_options(
    usage: str, known: KnownProgram, tuned: Mapping[str, Value]
) -> Iterator[Parameter]:
    listed = {
        found["name"]: _option(found, int(tuned.get(found["name"], _number(found["default"]))))
        for found in _LISTED.finditer(usage)
        if not re.fullmatch(known.not_steering, found["name"])
    }
    switches = [name for name, option in listed.items() if isinstance(option.default, bool)]

    def needs(name: str) -> tuple[tuple[str, tuple[Value, ...]], ...]:
        prefixes = [switch for switch in switches if name.startswith(switch) and name != switch]
        switch = known.switches.get(name, max(prefixes, key=len, default=""))
        return (*needs(switch), *when(switch)) if switch in switches else ()

    for name, option in listed.items():
        yield replace(option, needs=needs(name), evolves=not re.fullmatch(FINE_SETTINGS, name))


def _option(found: re.Match[str], default: int) -> Parameter:
    name, about = found["name"], found["about"]
    if found["low"] is None:
        return Parameter(name, bool(default), about)
    low, high = _number(found["low"]), _LARGEST if found["high"] == "." else _number(found["high"])
    if high - low < _MOST_CHOICES:
        return Parameter(name, str(default), about, choices=tuple(map(str, range(low, high + 1))))
    option = Parameter(name, default, about, low, high, accepted=(low, high))
    # Shares of a whole, such as 900 per mille, have as little room above as below.
    if high <= _REACH or (high <= 1000 and 2 * default >= high):
        return option
    bottom = max(low, math.ceil(default / _REACH)) if default > 0 else max(low, 0)
    top = max(_REACH * max(default, 1), _LONG_INTERVAL * name.endswith("int"))
    return replace(option, low=bottom, high=min(high, top), scale="log")


def _leaps(
    program: Path, known: KnownProgram, options: Mapping[str, Parameter]
) -> tuple[dict[str, Value], ...]:
    """Those that this version has. The program says what each of its configurations sets."""
    leaps = []
    for leap in known.leaps:
        if isinstance(leap, str):
            leap = _changed(program, leap)
        typed = {n: type(options[n].default)(value) for n, value in leap.items() if n in options}
        changes = {name: value for name, value in typed.items() if value != options[name].default}
        if changes and changes not in leaps:
            leaps.append(changes)
    return tuple(leaps)
