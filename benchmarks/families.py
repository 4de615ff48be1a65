"""The structured families, and which half of each may be used for tuning."""

import re
from pathlib import Path
from typing import Literal

Half = Literal["tuning", "report"]

# Files whose names agree in this pattern pose nearly the same problem.
GROUPS = {
    "bmc-6s": r"^[^-]+",
    "sat03-mix": r"^([a-z]+|\d+)",
    "lec-hwmcc": r"^[^.]+",
    "plan-pegsol": r"^[^-]+",
    "jobshop": r"^[^-]+",
    "coinsgrid": r"N\d+",
    "zamkeller": r"N\d+",
    "simon": r"(?<=-)\d+",
}
# No technique of the engine was tuned on these.
_LATER_GROUPS = {
    "qlayout": r"^[^-]+",
    "md4": r".+",
    "approxmul": r".+",
    "treewidth": r"^[^_]+",
    "rcpsp": r".+",
    "exactsyn": r".+",
}
ALL_GROUPS = GROUPS | _LATER_GROUPS


def group_of(family: str, path: Path) -> str:
    found = re.search(ALL_GROUPS[family], path.name)
    return found[0] if found else path.name


def half(data: Path, folder: str, which: Half) -> list[Path]:
    """The groups go to the halves in turn, by name. A `-hard` folder follows its family's split."""
    family = folder.removesuffix("-hard")
    relatives = [*(data / family).iterdir(), *data.glob(f"{family}-hard/*")]
    groups = sorted({group_of(family, path) for path in relatives})
    chosen = groups[which == "report" :: 2]
    return sorted(path for path in (data / folder).iterdir() if group_of(family, path) in chosen)
