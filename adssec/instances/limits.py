"""The most that is taken in. solver_templates/dimacs/limits.hpp has the same for a formula."""

from pathlib import Path

from adssec.errors import AdssecError

FORMULA_GIGABYTES, ARCHIVE_GIGABYTES = 8, 100
MOST_FILES = 100_000
# Large formulas pack far less well than this, and a file that is made to fill the disk better.
_MOST_GROWTH, _FREE_MEGABYTES = 200, 250


class TooLargeError(AdssecError):
    """The message names the file and the limit."""


def check_count(title: object, files: int) -> None:
    if files > MOST_FILES:
        raise TooLargeError(
            f"{title} has more than the limit of {MOST_FILES:,} files; name a part of them"
        )


class Allowance:
    """What one packed file may unpack to, with all the archives inside it."""

    def __init__(self, path: Path, gigabytes: int) -> None:
        self._path, self._gigabytes = path, gigabytes
        self._grown = max(_FREE_MEGABYTES * 10**6, _MOST_GROWTH * path.stat().st_size)
        self._bytes = self._files = 0

    def take(self, size: int, files: int = 0) -> None:
        self._bytes += size
        self._files += files
        check_count(self._path, self._files)
        if self._bytes > self._grown:
            raise TooLargeError(
                f"{self._path}: it unpacks to over {_FREE_MEGABYTES} MB and over the limit of "
                f"{_MOST_GROWTH} times its size; if it is sound, unpack it first"
            )
        if self._bytes > self._gigabytes * 10**9:
            raise TooLargeError(
                f"{self._path}: it unpacks to more than the limit of {self._gigabytes} GB; "
                "use a smaller one"
            )
