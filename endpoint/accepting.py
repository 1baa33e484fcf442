"""Shares out connections among the workers.

Left to the system, the worker that wakes first takes them all, and keeps them for as long as they are kept alive.
"""

import asyncio
import mmap
import socket
from collections.abc import Callable

import numpy as np

_PAUSE_SECONDS = 0.001
# A worker takes a connection after this many pauses anyway, in case the one with fewer is stuck.
_MOST_PAUSES = 20
# Out of file descriptors, the listener would stay readable and the loop would spin.
_PAUSE_AFTER_ERROR_SECONDS = 0.1


class Acceptor:
    """Made before the fork, so that the workers share its counts. The one with the fewest takes the next."""

    def __init__(self, listener: socket.socket, workers: int) -> None:
        listener.setblocking(False)
        self._listener = listener
        self._counts = np.frombuffer(mmap.mmap(-1, 8 * workers), np.int64)
        self._starting: set[asyncio.Task[object]] = set()
        self._is_open = True
        self._pauses = 0

    def start(self, worker: int, protocol: Callable[[], asyncio.Protocol]) -> None:
        self._worker, self._protocol, self._loop = worker, protocol, asyncio.get_running_loop()
        self._counts[worker] = 0
        self._listen()

    def stop(self) -> None:
        self._is_open = False
        self._loop.remove_reader(self._listener)
        self._listener.close()

    def closed_one(self) -> None:
        self._counts[self._worker] -= 1

    def _offered(self) -> None:
        if self._counts[self._worker] > self._counts.min() and self._pauses < _MOST_PAUSES:
            self._pauses += 1
            self._pause(_PAUSE_SECONDS)
            return
        self._pauses = 0
        try:
            connection, _ = self._listener.accept()
        except (BlockingIOError, ConnectionAbortedError):
            return
        except OSError:
            self._pause(_PAUSE_AFTER_ERROR_SECONDS)
            return
        self._counts[self._worker] += 1
        task = self._loop.create_task(self._loop.connect_accepted_socket(self._protocol, connection))
        self._starting.add(task)
        task.add_done_callback(self._starting.discard)

    def _pause(self, seconds: float) -> None:
        self._loop.remove_reader(self._listener)
        self._loop.call_later(seconds, self._listen)

    def _listen(self) -> None:
        if self._is_open:
            self._loop.add_reader(self._listener, self._offered)
