"""A run folder as a Python object."""

import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from adssec.analysis import tidy
from adssec.analysis.history import History
from adssec.analysis.summary import summarise
from adssec.heuristics.heuristic import Heuristic


class Run:
    """A run as it was when it was loaded. docs/reports.md lists the tables' columns."""

    def __init__(self, history: History) -> None:
        self._history = history

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self._history.state}>"

    @property
    def folder(self) -> Path:
        return self._history.folder

    @property
    def settings(self) -> dict[str, Any]:
        return copy.deepcopy(self._history.settings)

    @property
    def finished(self) -> bool:
        return self._history.result is not None

    @property
    def best(self) -> Heuristic:
        """What the run exported if it has finished, and otherwise its best so far."""
        return self._history.best

    @property
    def solver(self) -> Path | None:
        """The exported solver, once the run has finished."""
        path = self.folder.resolve() / self._history.product.name
        return path if self.finished and path.exists() else None

    @cached_property
    def evaluations(self) -> pd.DataFrame:
        """One row for each individual."""
        return tidy.evaluations_table(self._history)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each time that a solver ran on an instance."""
        return tidy.runs_table(self._history)

    @cached_property
    def instances(self) -> pd.DataFrame:
        """One row for each instance."""
        return tidy.instances_table(self._history)

    @cached_property
    def test(self) -> pd.DataFrame:
        """The stock solver and the winner on each test instance; empty if there is no test."""
        return tidy.paired_table(self._history)

    def summary(self) -> dict[str, Any]:
        """What `adssec analyze --json` prints."""
        return copy.deepcopy(self._summary)

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return summarise(self._history)


def load_run(folder: str | Path) -> Run:
    """Read a run folder, whether the run has finished, was stopped or is still going."""
    return Run(History.read(Path(folder)))


def history_of(run: Run) -> History:
    """For this package's own use: the records behind the public tables."""
    return run._history
