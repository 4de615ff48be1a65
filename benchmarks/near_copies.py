"""Which files are joined by their content, beside the groups that their names reveal."""

import time

from common import family, parser_for, show

from adssec.instances.groups import find_groups, group_of
from adssec.solvers.reading import inspect_instance

# What names one problem. Without an expression, each file is its own.
FAMILIES = {
    **dict.fromkeys(("bmc-6s", "plan-pegsol", "jobshop"), "^[^-]+"),
    **dict.fromkeys(("coinsgrid", "zamkeller"), r"N\d+"),
    **dict.fromkeys(("lec-hwmcc", "simon", "uuf200", "bmc-oc8051", "ptn", "sat03-mix"), ""),
    **dict.fromkeys(("plan-pegsol-hard", "jobshop-hard"), "^[^-]+"),
    **dict.fromkeys(("simon-hard", "bmc-ibm", "miter", "tseitin", "unif-k5"), ""),
}


def spanning(pairs: set[tuple[str, str]]) -> int:
    """How many of the first labels stand with more than one second label."""
    firsts = [first for first, _ in pairs]
    return len({first for first in firsts if firsts.count(first) > 1})


def main() -> None:
    options, rows = parser_for(__doc__).parse_args(), []
    for name, expression in FAMILIES.items():
        files = [inspect_instance(str(path), False, sketch=True) for path in family(name, options)]
        start = time.process_time()
        found = find_groups(files, None)
        seconds = time.process_time() - start
        pairs = {(group_of(path, expression), group) for path, group in found.items()}
        rows.append(
            {
                "Family": name,
                "Files": len(files),
                "Groups by name": len({named for named, _ in pairs}),
                "By content": len(set(found.values())),
                "Split": spanning(pairs),
                "Merged": spanning({(group, named) for named, group in pairs}),
                "Seconds": seconds,
            }
        )
    show("Groups by content", rows)


if __name__ == "__main__":
    main()
