import json

import pytest
from graphs import EX, ask

from sgq.endpoint.ranked_rows import LONGEST_TEXT, MOST_ROWS, ranked_rows

GERMAN_CARS = "?car a dbo:Automobile ; dbo:assembly dbr:Germany"


def rows_of(graph, query, **settings):
    return json.loads(ranked_rows(ask(graph, query, **settings)._answer))


def names(answer, places):
    return [answer["terms"][place].get("label") for place in places]


def cells(answer):
    return [[None if place is None else answer["terms"][place] for place in row["cells"]] for row in answer["rows"]]


@pytest.fixture(scope="module")
def many(graph_from):
    return graph_from(" ".join(f":s{number} :p {number} ." for number in range(MOST_ROWS + 20)))


def test_rows_have_scores_and_labelled_paths_though_the_query_selects_neither(sample):
    query = f"SELECT ?car {{ {GERMAN_CARS} }}"
    answer = rows_of(sample, query)
    assert [row["score"] for row in answer["rows"]] == sample.query(query).scores
    assert (answer["form"], answer["total"], answer["complete"]) == ("SELECT", len(answer["rows"]), True)
    (beetle,) = (row for row in answer["rows"] if names(answer, row["cells"]) == ["Volkswagen Beetle"])
    (path,) = beetle["paths"]
    assert names(answer, path["nodes"]) == ["Volkswagen Beetle", "Wolfsburg", "Germany"]
    assert names(answer, path["predicates"]) == ["assembly", "country"]
    assert (path["forwards"], path["pss"], path["inferred_from"]) == ([True, True], beetle["score"], None)


def test_pss_and_why_are_columns_only_where_the_query_binds_them(sample):
    assert rows_of(sample, f"SELECT ?pss ?car ?why {{ {GERMAN_CARS} }}")["variables"] == ["car"]
    assert rows_of(sample, "SELECT ?pss { BIND (5 AS ?pss) }")["variables"] == ["pss"]


def test_ask_has_its_best_solution_or_none(sample):
    yes = rows_of(sample, "ASK { dbr:Volkswagen_Beetle a dbo:Automobile ; dbo:assembly dbr:Germany }")
    (row,) = yes["rows"]
    assert (yes["total"], row["cells"]) == (1, [])
    assert "Wolfsburg" in names(yes, row["paths"][0]["nodes"])
    no = rows_of(sample, "ASK { dbr:Volkswagen_Beetle dbo:assembly dbr:Germany }", mode="exact")
    assert (no["total"], no["rows"]) == (0, [])


@pytest.mark.parametrize("query", ["DESCRIBE :a", "CONSTRUCT WHERE { ?s ?p ?o }"])
def test_a_graph_comes_as_triples_with_no_score(graph_from, query):
    answer = rows_of(graph_from(":a :p 'b' ."), query)
    assert answer["variables"] == ["subject", "predicate", "object"]
    assert [[term["value"] for term in row] for row in cells(answer)] == [[EX + "a", EX + "p", "b"]]
    assert answer["rows"][0]["score"] is None


@pytest.mark.parametrize("query", ["SELECT * { ?s ?p ?o }", "CONSTRUCT WHERE { ?s ?p ?o }"])
def test_a_long_answer_has_its_first_rows_and_its_whole_count(many, query):
    answer = rows_of(many, query)
    assert (len(answer["rows"]), answer["total"]) == (MOST_ROWS, MOST_ROWS + 20)


def test_a_wide_answer_has_fewer_rows(many):
    columns = " ".join(f"(?o AS ?c{number})" for number in range(100))
    assert 0 < len(rows_of(many, f"SELECT {columns} {{ ?s :p ?o }}")["rows"]) < MOST_ROWS


def test_a_label_is_english_else_untagged_else_any(graph_from):
    graph = graph_from("""
        :a :p 1 ; rdfs:label "Allemagne"@fr, "plain" ; <http://xmlns.com/foaf/0.1/name> "Germany"@en-GB .
        :b :p 2 ; rdfs:label "Köln"@de, "plain" .
        :c :p 3 ; rdfs:label "東京"@ja, " "@en .
        :d :p 4 ; rdfs:label :a .
        [] :p 5 ; rdfs:label "blank" .
    """)
    answer = rows_of(graph, "SELECT ?s { ?s :p ?n } ORDER BY ?n")
    assert [term.get("label") for (term,) in cells(answer)] == ["Germany", "plain", "東京", None, "blank"]


def test_labels_come_from_the_predicate_that_the_user_names(graph_from):
    graph = graph_from(":a :called 'own' ; rdfs:label 'usual' .", label_predicates=EX + "called")
    assert cells(rows_of(graph, "SELECT ?s { ?s :called ?o }"))[0][0]["label"] == "own"


def test_a_wikidata_predicate_has_the_label_of_its_entity(graph_from):
    graph = graph_from("""
        :a <http://www.wikidata.org/prop/direct/P17> :b .
        <http://www.wikidata.org/entity/P17> rdfs:label "country"@en .
    """)
    assert cells(rows_of(graph, "SELECT ?p { :a ?p :b }"))[0][0]["label"] == "country"


def test_cells_may_be_unbound_typed_tagged_foreign_to_the_graph_or_cut(many):
    query = f"SELECT * {{ VALUES (?a ?b ?c ?d ?e) {{ (UNDEF 7 'x'@de :new '{'y' * 2 * LONGEST_TEXT}') }} }}"
    assert cells(rows_of(many, query)) == [
        [
            None,
            {"type": "literal", "value": "7", "datatype": "http://www.w3.org/2001/XMLSchema#integer"},
            {"type": "literal", "value": "x", "xml:lang": "de"},
            {"type": "uri", "value": EX + "new"},
            {"type": "literal", "value": "y" * LONGEST_TEXT + "…"},
        ]
    ]


def test_notes_prefixes_and_grouping_are_passed_on(sample):
    answer = rows_of(sample, "SELECT (COUNT(*) AS ?n) { ?car a dbo:Automobile ; dbo:assembly :FRG }")
    assert "was read as <http://dbpedia.org/resource/Germany>" in answer["notes"][0]
    assert (answer["prefixes"][""], answer["prefixes"]["dbo"]) == (EX, "http://dbpedia.org/ontology/")
    assert answer["grouped"]


def test_a_search_that_is_cut_is_marked_incomplete(sample):
    assert rows_of(sample, f"SELECT ?car {{ {GERMAN_CARS} }}", time_bound_ms=0.001)["complete"] is False
