"""The clients that people already have, with nothing changed but the address."""

import csv
import io
import shutil
import subprocess

import pytest
import rdflib
import SPARQLWrapper as wrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore

DBO, DBR = rdflib.Namespace("http://dbpedia.org/ontology/"), rdflib.Namespace("http://dbpedia.org/resource/")
WHERE = f"{{ ?car a <{DBO.Automobile}> ; <{DBO.assembly}> <{DBR.Germany}> }}"
SELECT, CONSTRUCT = f"SELECT ?car {WHERE}", f"CONSTRUCT WHERE {WHERE}"
METHODS = [(wrapper.GET, wrapper.URLENCODED), (wrapper.POST, wrapper.URLENCODED), (wrapper.POST, wrapper.POSTDIRECTLY)]
CARS_IN = {
    wrapper.XML: lambda document: [node.firstChild.data for node in document.getElementsByTagName("uri")],
    wrapper.JSON: lambda data: [row["car"]["value"] for row in data["results"]["bindings"]],
    wrapper.CSV: lambda data: [row["car"] for row in csv.DictReader(io.StringIO(data.decode()))],
    wrapper.TSV: lambda data: [line.strip("<>") for line in data.decode().splitlines()[1:]],
}

# SPARQLWrapper warns when the media type is not the one that it asked for.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="module")
def cars(sample):
    return [str(row.car) for row in sample.query(SELECT)]


def wrapped(server, query, form=None, method=None):
    client = wrapper.SPARQLWrapper(server.root + "/sparql")
    client.setQuery(query)
    if form:
        client.setReturnFormat(form)
        client.setMethod(method[0])
        client.setRequestMethod(method[1])
    return client.queryAndConvert()


def test_sparqlwrapper_works_with_its_defaults(server, sample, cars):
    assert CARS_IN[wrapper.XML](wrapped(server, SELECT)) == cars
    assert wrapped(server, f"ASK {WHERE}").getElementsByTagName("boolean")[0].firstChild.data == "true"
    assert set(wrapped(server, CONSTRUCT)) == set(sample.query(CONSTRUCT))


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("form", CARS_IN)
def test_sparqlwrapper_gets_the_ranked_cars(server, cars, form, method):
    assert CARS_IN[form](wrapped(server, SELECT, form, method)) == cars


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("form", [wrapper.XML, wrapper.RDFXML, wrapper.JSONLD, wrapper.TURTLE, wrapper.N3])
def test_sparqlwrapper_gets_a_graph(server, sample, form, method):
    found = wrapped(server, CONSTRUCT, form, method)
    graph = rdflib.Graph().parse(data=found, format=form) if isinstance(found, bytes) else found
    assert set(graph) == set(sample.query(CONSTRUCT))


def test_sparqlwrapper_reports_a_syntax_error_as_one(server):
    with pytest.raises(wrapper.SPARQLExceptions.QueryBadFormed, match="line 1, column"):
        wrapped(server, "SELECT ?x {")


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
@pytest.mark.parametrize("form", ["xml", "json", "csv", "tsv"])
def test_rdflibs_store_gets_the_ranked_cars(server, cars, form, method):
    graph = rdflib.Graph(SPARQLStore(server.root + "/sparql", returnFormat=form, method=method))
    assert [str(row.car) for row in graph.query(SELECT)] == cars


@pytest.mark.parametrize("identifier", [None, "urn:sgq:sample"])
def test_rdflibs_store_reads_the_exact_route_as_a_graph(server, sample, identifier):
    graph = rdflib.Graph(SPARQLStore(server.root + "/exact/sparql"), identifier)
    assert len(graph) == len(sample)
    assert set(graph.triples((DBR.BMW, None, None))) == set(sample.triples((DBR.BMW, None, None)))
    assert (DBR.Wolfsburg, DBO.country, DBR.Germany) in graph
    assert set(graph.query(CONSTRUCT)) == set(sample.query(CONSTRUCT, mode="exact"))
    bound = graph.query("SELECT ?c { ?town dbo:country ?c }", initNs={"dbo": DBO}, initBindings={"town": DBR.Wolfsburg})
    assert list(bound) == [(DBR.Germany,)]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
@pytest.mark.parametrize(
    "flags",
    [
        ["--get", "--data-urlencode", f"query={SELECT}"],
        ["--compressed", "--data-urlencode", f"query={SELECT}"],
        ["--http1.0", "-H", "Content-Type: application/sparql-query", "--data-binary", SELECT],
        ["--http2", "-H", "Transfer-Encoding: chunked", "-H", "Expect: 100-continue", "-d", f"query={SELECT}"],
    ],
    ids=["get", "form", "direct", "chunked"],
)
def test_curl_gets_the_ranked_cars(server, cars, flags):
    output = subprocess.check_output(["curl", "-sSf", "-H", "Accept: text/csv", *flags, server.root + "/sparql"])
    assert CARS_IN[wrapper.CSV](output) == cars
