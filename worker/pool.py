"""Workers as child processes of the server, for when there is no broker.

Each child has a pipe of its own and shares no lock, so the death of one disturbs no other.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from pilecal.store import Store
from worker import logs
from worker.runner import Runner


class LocalPool:
    def __init__(self, database_url: str, size: int, log_level: str) -> None:
        self._arguments = (database_url, log_level)
        self._size = size
        self._children: list[tuple[BaseProcess, Connection]] = []

    def wake(self, chunks: int) -> None:
        self._children = [child for child in self._children if child[0].is_alive()]
        for _, pipe in self._children:
            with contextlib.suppress(EOFError, OSError):
                if chunks and pipe.poll():  # it has said that it is idle
                    pipe.send(pipe.recv())
                    chunks -= 1
        for _ in range(min(chunks, self._size - len(self._children))):
            self._spawn()

    def _spawn(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_work, args=(theirs, *self._arguments), daemon=True)
        process.start()
        theirs.close()
        self._children.append((process, ours))

    def check(self) -> None:
        """There is no broker to fail."""

    def close(self) -> None:
        for process, _ in self._children:
            process.terminate()
            process.join(5)


def _work(pipe: Connection, database_url: str, log_level: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends us
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)  # inline requests come first
    logs.configure(log_level)
    runner = Runner(Store(database_url))
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            if not runner.run_next_chunk():
                pipe.send(None)
                pipe.recv()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
