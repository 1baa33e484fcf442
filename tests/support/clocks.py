"""A fake clock, so that time bounds cut a query at the same place in every run."""

import contextlib
import itertools
import time

from sgq.core.pace import Pace


@contextlib.contextmanager
def ticking(graph, milliseconds=1):
    """Each look at the clock takes this long, and no earlier query has set the pace."""
    ticks = itertools.count()
    graph._clock, graph._pace = lambda: next(ticks) * milliseconds / 1000, Pace()
    try:
        yield graph._clock
    finally:
        graph._clock = time.monotonic
