"""A local worker's main program. It ends when its connection to the master closes."""

import contextlib
import json
import os
import sys
from multiprocessing.connection import Connection

from adssec.workers.stopping import ignore_stop_signals
from adssec.workers.worker import Worker


def serve(handler: str, descriptor: int) -> None:
    ignore_stop_signals()
    os.set_inheritable(descriptor, False)
    master = Connection(descriptor)

    def reply(message: bytes) -> None:
        with contextlib.suppress(OSError):
            master.send_bytes(message)

    worker = Worker(handler, reply)
    with contextlib.suppress(EOFError, OSError):
        while True:
            worker.accept(json.loads(master.recv_bytes()))
    worker.close()


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
