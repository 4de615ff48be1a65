"""Turning stop signals into a request that the master honours when it is ready."""

import signal
import threading
import time
from types import FrameType
from typing import Any, Self

from adssec.processes.guard import STOP_SIGNALS

# MPICH can deliver one Ctrl-C twice.
_ECHO_SECONDS = 0.5


class StopRequest:
    """Catches SIGINT, SIGTERM and SIGUSR1 within a `with` block, and names the first one caught.

    A second Ctrl-C raises KeyboardInterrupt. Outside the main thread nothing is caught.
    """

    def __init__(self) -> None:
        self.signal_name: str | None = None
        self._caught_at = 0.0
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._previous = {number: signal.signal(number, self._catch) for number in STOP_SIGNALS}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            # None stands for a handler that was not set from Python.
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        self._previous = {}

    def _catch(self, number: int, _: FrameType | None) -> None:
        if self.signal_name is None:
            self.signal_name = signal.Signals(number).name
            self._caught_at = time.monotonic()
        elif number == signal.SIGINT and time.monotonic() - self._caught_at > _ECHO_SECONDS:
            raise KeyboardInterrupt


def ignore_stop_signals() -> None:
    """For workers: the master decides when they end."""
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
