import signal

import pytest
from processes import serving


@pytest.fixture(scope="package")
def server():
    with serving("--quiet") as server:
        yield server
        # Nothing that a test sent may leave a trace in the log.
        assert server.stop(signal.SIGINT) == (130, "")


@pytest.fixture(scope="package")
def client(server):
    with server.client() as client:
        yield client
