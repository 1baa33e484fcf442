"""What stops a running query: its timeout, its memory limit, or a caller who left."""

import time
import weakref
from collections.abc import Callable

from numpy.typing import NDArray

from sgq.core.arrays import Item
from sgq.core.errors import LimitError, QueryCancelledError, QueryTimeoutError

_TINY = 8192


class Deadline:
    """One query's allowance. Long operations call `check` between short slices of work."""

    def __init__(self, timeout: float, memory_bytes: int, *, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._timeout = timeout
        self._expiry = clock() + timeout
        self._memory_bytes = memory_bytes
        self._held = _Ledger()
        self._cancelled = False

    def cancel(self) -> None:
        """Stop the query at its next check. Any thread may call this."""
        self._cancelled = True

    def check(self) -> None:
        if self._cancelled:
            raise QueryCancelledError("The query was cancelled.")
        if self._clock() > self._expiry:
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
