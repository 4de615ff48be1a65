"""What a column of a table holds, by its heading."""

import re
from collections.abc import Sequence

from adssec.schedules.cells import unit_seconds, word

# Each role's headings, the preferred one first.
_ROLES = {
    "instance": ("instance", "instance_id", "benchmark", "problem", "file", "filename"),
    "solver": ("solver", "algorithm"),
    "seconds": (
        *("seconds", "runtime", "time", "cpu_time", "cpu_seconds", "wall_seconds", "par10"),
        *("wallclock_time", "wall_time"),
    ),
    "outcome": ("outcome", "runstatus", "status", "result", "answer"),
    "expected": ("expected", "expected_result"),
    "cutoff": ("cutoff",),
    "repeat": ("repeat", "repetition", "seed", "fold", "run", "trial"),
    # These two tell apart solvers, or instances, of one name.
    "configuration": (
        *("configuration", "config", "version", "variant", "options", "flags", "parameters"),
        *("params", "settings", "preset", "mode", "heuristic", "strategy", "threads", "cores"),
    ),
    "family": (
        *("family", "suite", "set", "category", "domain", "folder", "directory", "dir"),
        *("benchmark", "problem"),
    ),
}
_SUMMARIES = (
    *("total", "totals", "sum", "mean", "average", "median", "timeouts"),
    *("oracle", "vbs", "virtual_best", "virtual_best_solver"),
)
# Words that end the heading of something counted, and of any other figure that is no time.
_COUNTS = re.compile(
    r"(n|nb|no|num)?(var(iable)?s?|clauses?|cls|lit(eral)?s|atoms|constraints|nodes|vertices|edges"
    r"|gates|inputs|outputs|latches|conflicts|decisions|propagations|restarts|ticks|bytes|lines"
    r"|bound|depth|(tree)?width|horizon|steps|length|count|number|index|idx|id|year|rank|code)"
)
_FIGURES = re.compile(
    r"(file)?size|ratio|density|fraction|percent|modularity|entropy|degree|mem(ory)?|rss|usage"
    r"|[kmg]i?b|speedup|hash|md5|sha\d*|date|timestamp"
)


def _without_unit(heading: str) -> tuple[str, float]:
    # After any other word, "_ms" may be part of a solver's name.
    match = re.fullmatch(r"(.*?)_?[(\[](\w+)[)\]]|(.*time|cutoff)_(?:in_)?(\w+)", word(heading))
    if match and (seconds := unit_seconds(match[2] or match[4])):
        return match[1] or match[3] or "", seconds
    return word(heading), 1


def unit_of(heading: str) -> float:
    """The seconds that a 1 in this column stands for."""
    return _without_unit(heading)[1]


def columns_by_role(header: Sequence[str]) -> dict[str, list[int]]:
    """The columns of each role, the preferred one first."""
    words = [_without_unit(heading)[0] for heading in header]
    return {
        role: [n for wanted in headings for n, found in enumerate(words) if found == wanted]
        for role, headings in _ROLES.items()
    }


def is_summary(name: str) -> bool:
    return word(name) in _SUMMARIES


def _spaced(heading: str) -> str:
    return word(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", _spaced(heading))


def _starts_as_a_count(heading: str) -> bool:
    return bool(re.match(r"#|(n|nb|num|number)[\W_]+\w", _spaced(heading)))


def is_plainly_a_feature(heading: str) -> bool:
    """Such as "#gates", "numClauses" and "avg_depth", which no solver is called."""
    first = "".join(_words(heading)[:1])
    measures = _starts_as_a_count(heading) or first in ("total", "max", "min", "mean", "avg")
    is_counted = any(map(_COUNTS.fullmatch, _words(heading)[1:][-1:]))
    return heading.startswith("#") or (measures and is_counted)


def names_a_count(heading: str) -> bool:
    words = _words(heading)
    alone = words in (["n"], ["m"], ["k"], ["no"], ["nr"], ["score"])
    return alone or _starts_as_a_count(heading) or any(map(_COUNTS.fullmatch, words[-1:]))


def may_name_a_solver(heading: str) -> bool:
    """Such as "k" and "kissat-no-restarts", but not "clauses" or "num_vars"."""
    return len(heading) == 1 or (len(_words(heading)) > 1 and not _starts_as_a_count(heading))


def names_a_figure(heading: str) -> bool:
    words = _words(heading)
    return any(map(_FIGURES.fullmatch, words[-1:])) or words[:1] in (["feature"], ["feat"])


def owner_of(heading: str) -> str:
    """The solver that a heading such as "kissat time" or "status_kissat" is about."""
    kinds = ("time", "runtime", "seconds", "cpu", "wall", *_ROLES["outcome"])
    return "_".join(part for part in _words(_without_unit(heading)[0]) if part not in kinds)
