"""A line for each query, on the logger `sgq.queries`."""

import contextlib
import json
import logging
import os
import queue
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime

from starlette.types import Scope

_log = logging.getLogger("sgq.queries")

_LONGEST_TEXT = 1000
_MOST_WAITING_LINES = 10_000
_FLUSH_SECONDS = 1


@dataclass(slots=True)
class Entry:
    """What became of one request. `outcome` is one of `metrics.OUTCOMES`."""

    arrival: float = field(default_factory=time.monotonic)
    query: str = ""
    outcome: str = "failed"
    status: int = 500
    rows: int = 0
    error: str = ""


def log_query(scope: Scope, entry: Entry, seconds: float) -> None:
    """The line is JSON in ASCII, so that no query can forge another or move a terminal's cursor."""
    if _log.isEnabledFor(logging.INFO):
        line = {
            "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "client": (scope.get("client") or [None])[0],
            "path": scope["path"],
            "status": entry.status,
            "outcome": entry.outcome,
            "ms": round(1000 * seconds, 1),
            "rows": entry.rows,
            "query": entry.query[:_LONGEST_TEXT],
        }
        _log.info("%s", json.dumps(line | {"error": entry.error[:_LONGEST_TEXT]} if entry.error else line))


@contextlib.contextmanager
def logging_to_standard_error() -> Iterator[None]:
    handler = _Writer()
    _log.setLevel(logging.INFO)
    _log.propagate = False
    _log.addHandler(handler)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        handler.finish()


class _Writer(logging.Handler):
    """Writes on a thread of its own, and drops lines that pile up: a pipe that nobody reads must not stop queries."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._write, name="sgq-log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        if self._lines.qsize() < _MOST_WAITING_LINES:
            self._lines.put(record.getMessage())

    def finish(self) -> None:
        self._lines.put(None)
        self._thread.join(_FLUSH_SECONDS)

    def _write(self) -> None:
        # `sys.stderr` has a lock, which a blocked write would keep from the rest of the program.
        while (line := self._lines.get()) is not None:
            with contextlib.suppress(OSError):
                os.write(2, f"{line}\n".encode())
