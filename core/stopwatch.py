"""Adds up the time that a query spends in each of its components."""

import time
from collections import defaultdict
from types import TracebackType


class Stopwatch:
    """`with stopwatch("search"): ...` adds to `stopwatch.seconds["search"]`. The blocks do not nest."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._component = ""
        self._start = 0.0

    def __call__(self, component: str) -> "Stopwatch":
        self._component = component
        return self

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.seconds[self._component] += time.perf_counter() - self._start
