import socket
import threading

import httpx
import pytest
import uvicorn
from fastapi import FastAPI
from processes import PATIENCE

import sgq
from sgq.endpoint import ServerOptions, create_app


def test_two_graphs_can_be_mounted_in_another_program(sample, graph_from):
    host = FastAPI()
    host.mount("/cars", create_app(sample))
    host.mount("/my/own", create_app(graph_from(":a :b :c ."), ServerOptions(token="key")))
    server = uvicorn.Server(uvicorn.Config(host, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        root = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            with httpx.Client(base_url=root, trust_env=False, timeout=PATIENCE) as client:
                count = {"query": "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "format": "csv"}
                assert client.get("/cars/sparql", params=count).text.split() == ["n", str(len(sample))]
                assert client.get("/my/own/sparql", params=count).status_code == 401
                own = client.get("/my/own/sparql", params=count, headers={"Authorization": "Bearer key"})
                assert own.text.split() == ["n", "1"]
                assert f"<{root}/cars/sparql>" in client.get("/cars/sparql").text
                assert 'sgq_queries_total{outcome="refused"} 0.0' in client.get("/cars/metrics").text
                assert "<html" in client.get("/cars/").text
        finally:
            server.should_exit = True
            thread.join()


@pytest.mark.parametrize(
    "given", [{"timeout": 0}, {"max_running": 0}, {"max_waiting": -1}, {"token": "two words"}, {"defaults": {"tau": 2}}]
)
def test_a_bad_option_is_refused_with_the_valid_values(given):
    with pytest.raises(sgq.SettingError, match="Choose"):
        ServerOptions(**given)
