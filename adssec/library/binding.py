"""The C functions of `adssec_ipasir.h`, by ctypes, which releases the GIL for each call."""

import ctypes
from collections.abc import Generator
from ctypes import POINTER, c_char_p, c_int, c_int32, c_int64, c_size_t, c_void_p
from functools import cache
from typing import Any

from adssec.errors import AdssecError

_TERMINATE = ctypes.CFUNCTYPE(c_int, c_void_p)
_LIST = (POINTER(c_int32), c_void_p, POINTER(c_size_t))
# The result, and then the arguments.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "ipasir_init": (c_void_p,),
    "ipasir_release": (None, c_void_p),
    "ipasir_set_terminate": (None, c_void_p, c_void_p, _TERMINATE),
    "adssec_set_terminate_interval": (None, c_void_p, c_int),
    "adssec_add": (None, c_void_p, c_void_p, c_size_t),
    "adssec_solve": (c_int, c_void_p, c_void_p, c_size_t),
    "adssec_propagate": (c_int, c_void_p, c_void_p, c_size_t),
    "adssec_model": _LIST,
    "adssec_core": _LIST,
    "adssec_implied": _LIST,
    "adssec_limit": (c_int, c_void_p, c_char_p, c_int64),
    "adssec_phase": (None, c_void_p, c_int32),
    "adssec_statistic": (c_int64, c_void_p, c_char_p),
}
# Each poll takes the GIL, for which it may have to wait five.
_POLL_MILLISECONDS = 50


@cache
def loaded(path: str) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise AdssecError(
            f"cannot use {path} ({error}); write a shared library with 'adssec export --library'"
        ) from None
    return library


class Watch:
    """What a running search polls: whether to stop, and what a signal's handler has raised."""

    def __init__(self) -> None:
        self.interrupted = self.obeys = False
        self.raised: BaseException | None = None

    def attach(self, library: ctypes.CDLL, handle: int) -> object:
        """Returns the callback, which must be kept alive."""
        polls = self._polls()
        next(polls)
        callback = _TERMINATE(polls.send)
        library.ipasir_set_terminate(handle, None, callback)
        library.adssec_set_terminate_interval(handle, _POLL_MILLISECONDS)
        return callback

    def _polls(self) -> Generator[bool, object, None]:
        # Python runs a pending signal's handler as soon as it is entered. A function would not
        # have reached its `try` by then, and ctypes would swallow the exception.
        while True:
            try:
                while True:
                    yield self.raised is not None or (self.interrupted and self.obeys)
            except GeneratorExit:
                return
            except BaseException as error:
                self.raised = error
