"""A local worker's main program. It ends when its connection to the master closes."""

import contextlib
import os
import sys
import threading
from multiprocessing.connection import Connection

from adssec.workers.messages import decode
from adssec.workers.stopping import ignore_stop_signals
from adssec.workers.worker import Worker


def serve(handler: str, descriptor: int) -> None:
    ignore_stop_signals()
    os.set_inheritable(descriptor, False)
    master, sending = Connection(descriptor), threading.Lock()

    def reply(message: bytes) -> None:
        with sending, contextlib.suppress(OSError):
            master.send_bytes(message)

    worker = Worker(handler, reply)
    with contextlib.suppress(EOFError, OSError):
        while True:
            if master.poll(0.5 if worker.is_busy else None):
                worker.accept(decode(master.recv_bytes()))
            worker.beat()
    worker.close()


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
