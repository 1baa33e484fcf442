"""Makes Ctrl-C end the process quietly, whatever it is doing."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130

_SHOW_CURSOR = b"\x1b[?25h"


def exit_on_interrupt() -> None:
    """For times with nothing to clean up. Inside an import, `KeyboardInterrupt` would turn into other errors."""
    # A shell has its background jobs ignore the signal.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _exit)


@contextmanager
def unwinding_on_interrupt() -> Iterator[None]:
    """The first Ctrl-C raises `KeyboardInterrupt`, so that temporary files are deleted. A second one exits."""
    interrupted = False
    report = sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        exit_on_interrupt()
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    # Python prints and drops an exception in a destructor or in a callback from C, of which numba has many.
    sys.unraisablehook = lambda dropped: _exit() if interrupted else report(dropped)
    try:
        yield
    finally:
        exit_on_interrupt()
        # Libraries wrap the exception in their own, and a normal exit would wait for background threads.
        if interrupted:
            _exit()
        sys.unraisablehook = report


def _exit(*_: object) -> None:
    # A progress bar may have hidden it.
    if os.isatty(2):
        os.write(2, _SHOW_CURSOR)
    os._exit(INTERRUPTED)
