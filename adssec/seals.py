"""A checksum at the end of a file that can be built again, which tells whether it is whole.

Loaders ignore what follows a program, so a sealed one runs as it is.
"""

import hashlib

SEAL = "adssec-seal 1"


def sealed(content: bytes) -> bytes:
    return content + SEAL.encode() + hashlib.sha256(content).digest()


def unsealed(stored: bytes) -> bytes | None:
    """None if it is damaged."""
    content = stored[: -len(sealed(b""))]
    return content if sealed(content) == stored else None
