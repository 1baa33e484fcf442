import itertools

import numpy as np
import pytest
from graphs import EX
from hdt_files import write_hdt
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Literal, URIRef
from stored_triples import stored_triples

import sgq
from sgq.store.adjacency import MISSING
from sgq.store.graph_store import GraphStore
from sgq.store.terms import XSD, XSD_STRING, literal

# Few letters and a long stem make terms share prefixes, which is what front coding works on.
texts = st.one_of(
    st.text(),
    st.text('ab"@^<>\\\0\n é🚗', max_size=6),
    st.text("ab", max_size=3).map(lambda end: "x" * 300 + end),
    st.just(f'a"^^<{XSD_STRING}>'),
)
iris = texts.map(lambda text: EX + text.replace('"', "%22"))
nodes = iris | st.text("ab1", min_size=1, max_size=3).map(lambda label: f"_:{label}")
literals = st.one_of(
    st.builds(literal, texts),
    st.builds(literal, texts, st.sampled_from([XSD + "integer", EX + "type"])),
    st.builds(literal, texts, language=st.sampled_from(["en", "de-at"])),
)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("written"), itertools.count()

    def write(triples):
        path = folder / f"{next(numbers)}.hdt"
        write_hdt(triples, path)
        return path

    return write


@settings(max_examples=60)
@given(st.lists(st.tuples(nodes, iris, nodes | literals), max_size=40), st.lists(nodes | literals))
def test_any_graph_is_read_back_as_it_was_written(written, triples, others):
    store = GraphStore(written(triples))
    terms = sorted({term for triple in triples for term in triple})
    assert stored_triples(store) == sorted(set(triples))
    assert (store.triple_count, store.term_count) == (len(set(triples)), len(terms))
    assert store.terms_of(store.ids_of(terms)) == terms
    assert set(store.ids_of([term for term in others if term not in terms]).tolist()) <= {MISSING}


def test_terms_are_found_across_many_blocks_and_their_neighbours_are_not(written):
    present, absent = ([f"{EX}{number}" for number in range(start, 2000, 2)] for start in (0, 1))
    store = GraphStore(written((term, EX + "p", literal(term)) for term in present))
    assert store.terms_of(store.ids_of(present)) == present
    assert np.all(store.ids_of([*absent, "", "~", EX]) == MISSING)


def test_a_very_long_literal_is_read_whole(written):
    triples = [(EX + "a", EX + "p", literal("é" * 200_000 + end)) for end in "ab"]
    assert stored_triples(GraphStore(written(triples))) == triples


def test_both_spellings_of_a_string_are_one_term(written):
    objects = ['"both"', f'"both"^^<{XSD_STRING}>', f'"typed"^^<{XSD_STRING}>']
    store = GraphStore(written((EX + "a", EX + "p", each) for each in objects))
    assert [triple[2] for triple in stored_triples(store)] == ['"both"', '"typed"']
    assert store.terms_of(store.ids_of(['"typed"'])) == ['"typed"']


def test_a_language_tag_is_found_in_any_letter_case(written):
    store = GraphStore(written([(EX + "a", EX + "p", '"Grüße"@de-AT')]))
    assert store.terms_of(store.ids_of(['"Grüße"@DE-at'])) == ['"Grüße"@de-AT']


@settings(max_examples=12)
@given(st.sets(st.tuples(st.sampled_from("abp"), st.sampled_from("pq"), st.sampled_from("abcp1"))))
def test_all_eight_triple_patterns_agree_with_a_set(written, triples):
    def term(name):
        return name and (Literal(name) if name == "1" else URIRef(EX + name))

    graph = sgq.open(written((EX + s, EX + p, '"1"' if o == "1" else EX + o) for s, p, o in triples))
    for pattern in itertools.product([None, *"apz1"], [None, *"pqa"], [None, *"acpz1"]):
        expected = [
            tuple(map(term, triple))
            for triple in triples
            if all(wanted in (None, found) for wanted, found in zip(pattern, triple, strict=True))
        ]
        assert sorted(graph.triples(tuple(map(term, pattern)))) == sorted(expected)


def test_a_hub_is_read_whole_across_pieces(written):
    triples = sorted((f"{EX}{number}", f"{EX}p{number % 2}", EX + "hub") for number in range(12_000))
    graph = sgq.open(written(triples))
    for predicate, expected in [
        (None, triples),
        (URIRef(EX + "p0"), [t for t in triples if t[1][-1] == "0"]),
    ]:
        found = graph.triples((None, predicate, URIRef(EX + "hub")))
        assert sorted(tuple(map(str, triple)) for triple in found) == expected
