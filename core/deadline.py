"""What stops a running query: its time bound, its timeout, its memory limit, or a caller who left."""

import contextlib
import math
import time
import weakref
from collections.abc import Callable, Iterator

from numpy.typing import NDArray

from sgq.core.arrays import Item
from sgq.core.errors import LimitError, QueryCancelledError, QueryTimeoutError

_TINY = 8192


class TimeIsUp(Exception):
    """The time bound has stopped a search. The matches found so far are the answer, so users never see this."""


class Deadline:
    """One query's allowance. Long operations call `check` between short slices of work.

    Times are seconds on `clock`. The answer is due at `due`, and the search must end at `stop_at`, which
    whoever gathers its matches sets early enough to finish them.
    """

    def __init__(
        self,
        timeout: float,
        memory_bytes: int,
        *,
        time_bound_ms: float | None = None,
        clock: Callable[[], float] = time.monotonic,
        arrival: float | None = None,
    ) -> None:
        self.clock = clock
        self.arrival = clock() if arrival is None else arrival
        self.is_bounded = time_bound_ms is not None
        self.due = self.arrival + (time_bound_ms or math.inf) / 1000
        self.stop_at = math.inf
        self._timeout = timeout
        self._expiry = self.arrival + timeout
        self._memory_bytes = memory_bytes
        self._held = _Ledger()
        self._cancelled = False

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """The time that a stream's reader takes does not count towards the timeout."""
        start = self.clock()
        yield
        self._expiry += self.clock() - start

    def cancel(self) -> None:
        """Stop the query at its next check. Any thread may call this."""
        self._cancelled = True

    def check(self) -> None:
        if self._cancelled:
            raise QueryCancelledError("The query was cancelled.")
        now = self.clock()
        if now >= self.stop_at:
            raise TimeIsUp
        if now > self._expiry:
            raise QueryTimeoutError(
                f"The query ran past its timeout of {self._timeout:g} s. Add a LIMIT, raise tau, or raise timeout."
            )

    def hold(self, array: NDArray[Item]) -> NDArray[Item]:
        """Count the array against the memory limit for as long as it lives, unless it is tiny."""
        if array.nbytes < _TINY or id(array) in self._held:
            return array
        self._held.add(id(array), array.nbytes)
        weakref.finalize(array, self._held.remove, id(array)).atexit = False
        self.afford(0)
        return array

    def afford(self, size: int) -> None:
        """Refuse now if `size` more bytes would pass the memory limit."""
        if self._held.total + size > self._memory_bytes:
            raise LimitError(
                f"The query needs more than its memory limit of {self._memory_bytes / 2**20:,.0f} MB. "
                "Add a LIMIT, raise tau, or join its patterns more tightly."
            )


class _Ledger(dict[int, int]):
    """The sizes of live arrays, by identity."""

    total = 0

    def add(self, key: int, size: int) -> None:
        self[key] = size
        self.total += size

    def remove(self, key: int) -> None:
        self.total -= self.pop(key)
