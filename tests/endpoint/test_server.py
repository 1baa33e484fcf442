import http.client
import signal
import socket
from contextlib import closing

import pytest
from processes import PATIENCE, serving

import sgq
from sgq.endpoint.server import serve

ENDLESS = "ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER (CONCAT(?c, ?f, ?i) = '') }"


def sent(server, query):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.request("POST", "/sparql", query, {"Content-Type": "application/sparql-query"})
    return closing(connection)


def test_a_busy_port_is_named(sample):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(sgq.SettingError, match=f"port {port}: Address already in use. Choose another"):
            serve(sample, "127.0.0.1", port)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM)])
def test_a_signal_cancels_running_queries_and_stops_the_server_in_silence(stop, status):
    with serving() as server, sent(server, ENDLESS) as running, sent(server, "ASK {}") as later:
        # Once the later query is answered, the earlier one has started.
        assert later.getresponse().status == 200
        assert server.stop(stop) == (status, "")
        response = running.getresponse()
        assert (response.status, response.read()) == (503, b"The query was cancelled.\n")
