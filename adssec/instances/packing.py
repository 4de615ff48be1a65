"""Reading packed files, which are told by their content. The formats are the C++ reader's."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# What the libraries raise for damaged data.
UNPACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError)

_MAGIC_BYTES = 6
# As `zstd --long=31` writes.
_LONGEST_WINDOW: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}


@dataclass(frozen=True)
class Packer:
    # What an exported solver runs to unpack such a file.
    program: str
    magic: tuple[bytes, ...]
    open: Callable[[IO[bytes]], Any]


PACKERS = (
    Packer("gzip", (b"\x1f\x8b",), gzip.open),
    Packer("bzip2", (b"BZh",), bz2.open),
    Packer("xz", (b"\xfd7zXZ\0", b"]\0\0"), lzma.open),
    Packer(
        "zstd",
        (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"),
        lambda file: zstd.open(file, options=_LONGEST_WINDOW),
    ),
)


def packer_of(file: IO[bytes]) -> Packer | None:
    """Leaves the file at its start."""
    start = file.read(_MAGIC_BYTES)
    file.seek(0)
    return next((packer for packer in PACKERS if start.startswith(packer.magic)), None)


def unpacked(file: IO[bytes]) -> IO[bytes]:
    """The file's content, whether it is packed or not."""
    return packer.open(file) if (packer := packer_of(file)) else file


def unpacked_head(start: bytes, size: int) -> bytes | None:
    """Up to about `size` bytes of a file that begins so, or None if it is broken from the first."""
    head = bytearray()
    stream: Any = unpacked(io.BytesIO(start))
    try:
        # Unlike read(), this hands over what came before the cut.
        while len(head) < size and (block := stream.read1(size)):
            head += block
    except UNPACKING_ERRORS:
        return bytes(head) or None
    return bytes(head)
