import gzip
import re

import pyoxigraph
import pytest
from graphs import SHARED, needs_shared
from rdf_text import parse_triples
from stored_triples import stored_triples

import sgq
from sgq.store.graph_store import GraphStore

pytestmark = needs_shared

FOLDER = SHARED / "hdt"
TRIPLES = {
    "terms": 28,
    "terms-ops": 28,
    "empty": 0,
    # Of its 132 stored triples, three repeat a string in its other spelling.
    "ldf-test": 129,
    "node-test": 131,
    "snikmeta": 328,
    "apple": 9,
}
REFUSED = {
    "node-literals": "its dictionary has the form dictionaryLiteral",
    "yago-truncated": "the file ends inside its dictionary (at byte 1,960). Is the download complete?",
}


def parsed(text, syntax=pyoxigraph.RdfFormat.TURTLE):
    return sorted(set(parse_triples(text, syntax)))


def with_lower_case_tags(triples):
    """pyoxigraph's parser lower-cases them."""
    return sorted((s, p, re.sub(r'"@[\w-]+$', lambda tag: tag[0].lower(), o)) for s, p, o in triples)


@pytest.mark.parametrize(("name", "count"), TRIPLES.items())
def test_a_file_opens_with_its_distinct_triples(name, count):
    graph = sgq.open(FOLDER / f"{name}.hdt")
    assert len(graph) == len(set(graph.triples())) == len(graph.query("SELECT * { ?s ?p ?o }")) == count


def test_no_file_is_left_out():
    assert {path.stem for path in FOLDER.glob("*.hdt")} == {*TRIPLES, *REFUSED}


@pytest.mark.parametrize("name", TRIPLES)
def test_every_triple_is_found_again_by_the_terms_that_came_back(name):
    graph = sgq.open(FOLDER / f"{name}.hdt")
    triples = list(graph.triples())
    assert [found for triple in triples for found in graph.triples(triple)] == triples


@pytest.mark.parametrize(("name", "cause"), REFUSED.items())
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(name, cause):
    with pytest.raises(sgq.GraphFileError, match=re.escape(f"{name}.hdt: {cause}")):
        sgq.open(FOLDER / f"{name}.hdt")


@pytest.mark.parametrize(
    ("name", "source"), [("terms", "terms.nt"), ("terms-ops", "terms.nt"), ("ldf-test", "ldf-test.ttl")]
)
def test_a_file_holds_the_triples_of_its_source(name, source):
    found = stored_triples(GraphStore(FOLDER / f"{name}.hdt"))
    assert with_lower_case_tags(found) == parsed((FOLDER / source).read_bytes())


def test_the_cars_graph_holds_the_triples_of_its_source():
    text = gzip.decompress((SHARED / "graphs/cars.nt.gz").read_bytes())
    found = stored_triples(GraphStore(SHARED / "graphs/cars.hdt"))
    assert len(found) == 119_596
    assert found == parsed(text, pyoxigraph.RdfFormat.N_TRIPLES)
