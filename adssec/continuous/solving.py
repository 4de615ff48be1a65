"""`adssec solve`: this process becomes the solver, which reads, records and answers by itself."""

import contextlib
import os
import signal
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn

from adssec.continuous.programs import find_host, find_plugin, model_text
from adssec.continuous.store import INBOX, Store
from adssec.errors import WARNING_PREFIX, AdssecError, warn

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGXCPU)


def become_solver(argv: Sequence[str]) -> NoReturn:
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _give_up)
    WARNING_PREFIX.set("c ")
    folder, words = _split(argv)
    store, plugin, inbox = None, "", ""
    with _only_warning("the stock solver answers, and nothing is recorded"):
        store = Store.open_or_make(folder)
    if store:
        with _only_warning("the formula is not recorded"):
            (folder / INBOX).mkdir(exist_ok=True)
            inbox = str(folder / INBOX)
        with _only_warning("the stock solver answers"):
            if (text := model_text(store)) is not None:
                plugin = str(find_plugin(store, text))
    host = find_host(store)

    # The solver unblocks the stops once it can answer them. Python ignores the other two.
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    room = str(store.inbox_bytes if store else 0)
    os.execv(host, ["adssec", "solve", plugin, inbox, room, *words])


def _split(argv: Sequence[str]) -> tuple[Path, list[str]]:
    """The store, which is the first word that is no option, and the solver's own words."""
    for place, word in enumerate(argv):
        if word.startswith("-") or (place > 0 and argv[place - 1] in ("-t", "--time")):
            continue
        if not word or os.path.isfile(word):  # noqa: PTH113  (it never raises)
            break
        return Path(word), [*argv[:place], *argv[place + 1 :]]
    raise AdssecError("name a folder as the store, and then the formula: adssec solve STORE FILE")


def _give_up(number: int, _: object) -> NoReturn:
    """As an exported solver does before it has read the formula."""
    os.write(2, f"c stopped by signal {number}\n".encode())
    os.write(1, b"s UNKNOWN\n")
    os._exit(0)


@contextlib.contextmanager
def _only_warning(outcome: str) -> Iterator[None]:
    try:
        yield
    except (AdssecError, OSError) as error:
        cause = str(error).partition("\n")[0]
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        warn(f"{outcome}: {cause}")
