"""What a report is made of. The HTML file and the files of `--output` both come from these."""

from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    # The stem of its files.
    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    folded: bool = False

    def __bool__(self) -> bool:
        return not self.frame.empty


@dataclass(frozen=True)
class Plot:
    kind: ClassVar[str] = "plot"
    name: str
    title: str
    figure: Figure | None
    note: str = ""

    def __bool__(self) -> bool:
        return self.figure is not None


@dataclass(frozen=True)
class Code:
    kind: ClassVar[str] = "code"
    title: str
    text: str

    def __bool__(self) -> bool:
        return bool(self.text)


Block = Table | Plot | Code


@dataclass(frozen=True)
class Page:
    title: str
    verdict: dict[str, Any]
    # By heading. Tables and plots with nothing in them are false, and are left out.
    sections: dict[str, list[Block]]
