"""Progress of long one-off work, shown on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(title: str, steps: int | None, *, shown: bool | None) -> Iterator[Callable[..., None]]:
    """Yields a function to call after each step, or with a number of steps.

    With `shown=None` the bar appears only on a terminal. With `True`, a log gets the title as a line.
    """
    terminal = sys.stderr is not None and sys.stderr.isatty()
    if shown is False or not terminal:
        if shown:
            print(f"{title}...", file=sys.stderr, flush=True)
        yield lambda done=1: None
        return

    # rich takes a tenth of a second to import, which an indexed graph need not pay.
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=steps)
        yield lambda done=1: bar.advance(task, done)
