import signal
import sys
from subprocess import CompletedProcess

import pytest

from sgq.cli.main import main


@pytest.fixture
def run(monkeypatch, capfd):
    """Runs the command's entry point in this process, which saves starting Python for each case."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["sgq", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return CompletedProcess(arguments, stopped.value.code, *capfd.readouterr())

    handler = signal.getsignal(signal.SIGINT)
    yield run
    signal.signal(signal.SIGINT, handler)
