import http.client
import socket
from contextlib import ExitStack, closing
from urllib.parse import urlencode

import httpx
import pytest
from processes import ENDLESS, PATIENCE, serving

CROSS_PRODUCT = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
CATASTROPHIC = f"ASK {{ FILTER REGEX('{'a' * 60}!', '^(a|aa|a{{3}})+\\\\1$') }}"
# Quick to find, and a gigabyte to write.
BULKY = f"SELECT ?x {{ ?a ?b ?c . ?d a ?e BIND ('{'x' * 1000}' AS ?x) }}"


@pytest.fixture(scope="module")
def strict():
    flags = "--max-query-bytes 2KB --max-patterns 5 --max-nesting 4 --max-union-branches 2 --max-rows 50"
    more = "--max-regex-ms 20 --timeout 1.5 --max-running 1 --max-waiting 1 --tau 0.8"
    with serving(*flags.split(), *more.split()) as server:
        yield server


def sent(server, query, **settings):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.request("GET", "/sparql?" + urlencode({"query": query, **settings}))
    return closing(connection)


@pytest.mark.parametrize(
    ("query", "parameter", "status", "cause"),
    [
        ("ASK {} #" + "x" * 2048, "max_query_bytes", 413, "limit of 2,048 bytes"),
        ("ASK { ?s ?p 1, 2, 3, 4, 5, 6 }", "max_patterns", 400, "limit of 5"),
        ("ASK {{{{{{ }}}}}}", "max_nesting", 400, "limit of 4"),
        (
            "ASK { " + " UNION ".join(["{ ?s dbo:country dbr:Italy }"] * 3) + " }",
            "max_union_branches",
            400,
            "limit of 2",
        ),
        ("SELECT * { ?s ?p ?o }", "max_rows", 400, "limit of 50 rows"),
        (CATASTROPHIC, "max_regex_ms", 400, "regex time limit of 20 ms"),
        (ENDLESS, "timeout", 503, "timeout of 1.5 s"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_limit_is_named_and_a_client_cannot_raise_it(strict, query, parameter, status, cause):
    with strict.client() as client:
        response = client.post("/sparql", data={"query": query, parameter: 10**9})
        assert (response.status_code, cause in response.text) == (status, True), response.text
        assert client.post("/sparql", data={"query": "ASK {}"}).json()["boolean"] is True


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"max_rows": 7}, "limit of 7 rows"), ({"max_memory": "8MB"}, "limit of 8 MB"), ({"max_rows": "x"}, "1 or more")],
)
def test_a_client_can_lower_a_limit(client, given, cause):
    response = client.post("/sparql", data={"query": CROSS_PRODUCT, **given})
    assert (response.status_code, cause in response.text) == (400, True), response.text


def test_the_servers_settings_are_the_defaults_of_requests(strict):
    query = "SELECT ?pss { ?car a dbo:Automobile ; dbo:assembly dbr:Germany } ORDER BY ?pss LIMIT 1"
    with strict.client() as client:
        texts = (
            client.get("/sparql", params={"query": query, "format": "csv", **more}).text for more in ({}, {"tau": 0.7})
        )
        default, asked = (min(map(float, text.split()[1:])) for text in texts)
    assert default >= 0.8 > asked


def test_two_hundred_patterns_work(client):
    patterns = " . ".join(f"dbr:Wolfsburg dbo:country ?c{number}" for number in range(200))
    (row,) = client.post("/sparql", data={"query": f"SELECT * {{ {patterns} }}"}).json()["results"]["bindings"]
    assert [cell["value"] for cell in row.values()] == ["http://dbpedia.org/resource/Germany"] * 200


def test_a_url_too_long_to_read_is_refused_by_name(strict):
    with socket.create_connection(("127.0.0.1", strict.port), PATIENCE) as connection:
        connection.sendall(b"GET /sparql?query=" + b"x" * 30_000)
        assert b"limit of 2,048 bytes" in connection.makefile("rb").read()


def test_a_body_that_never_comes_is_given_up(strict):
    with socket.create_connection(("127.0.0.1", strict.port), PATIENCE) as connection:
        connection.sendall(b"POST /sparql HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nASK")
        assert connection.makefile("rb").readline().split()[1] == b"408"


def test_past_the_waiting_limit_a_request_is_refused_and_leaving_frees_the_places():
    with serving("--max-running", 1, "--max-waiting", 1, "--timeout", 1000) as server, server.client() as client:
        with ExitStack() as connections:
            connections.enter_context(sent(server, ENDLESS))
            server.until("sgq_queries_in_progress", 1)
            waited = client.get("/sparql", params={"query": "ASK {}", "timeout": 0.05})
            assert (waited.status_code, "waited past its timeout" in waited.text) == (503, True)
            connections.enter_context(sent(server, ENDLESS))
            server.until("sgq_queries_in_progress", 2)
            busy = client.get("/sparql", params={"query": "ASK {}"})
            assert (busy.status_code, busy.headers["Retry-After"]) == (503, "1")
            assert "1 running and 1 waiting" in busy.text
            assert client.get("/health").status_code == 200
        server.until("sgq_queries_total", 2, outcome="cancelled")
        # There is one thread, so this is answered only if the work has stopped.
        assert client.get("/sparql", params={"query": "ASK {}"}).json()["boolean"] is True


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_a_timeout_while_writing_breaks_the_connection(client, encoding):
    parameters = {"query": BULKY, "format": "csv", "timeout": 1.5}
    with client.stream("GET", "/sparql", params=parameters, headers={"Accept-Encoding": encoding}) as response:
        assert response.status_code == 200
        with pytest.raises(httpx.RemoteProtocolError, match="without sending complete message body"):
            sum(map(len, response.iter_raw()))


def test_a_large_answer_over_http_1_0_has_a_length(server, sample):
    query = "SELECT * { ?a a ?b . ?c dbo:country dbr:Germany }"
    with socket.create_connection(("127.0.0.1", server.port), PATIENCE) as connection:
        connection.sendall(f"GET /sparql?{urlencode({'query': query})} HTTP/1.0\r\n\r\n".encode())
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert len(body) > 1 << 20
    assert body == sample.query(query).serialize(format="json")
    assert f"content-length: {len(body)}".encode() in head


@pytest.mark.parametrize("clause", ["FROM <{0}> {{}}", "FROM NAMED <{0}> {{}}", "{{ SERVICE SILENT <{0}> {{}} }}"])
def test_no_query_opens_a_connection_or_reads_a_file(client, clause, tmp_path):
    (tmp_path / "data.ttl").write_text("<urn:a> <urn:b> <urn:c> .")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for address in (f"http://127.0.0.1:{listener.getsockname()[1]}/", (tmp_path / "data.ttl").as_uri()):
            response = client.post("/sparql", data={"query": "SELECT * " + clause.format(address)})
            assert (response.status_code, "is refused" in response.text) == (400, True)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
