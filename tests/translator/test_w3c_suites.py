"""The W3C's query suites in exact mode, with each data file written as HDT."""

import contextlib
import json
import re

import pytest
import w3c
from graphs import needs_shared

import sgq
from sgq.formats import RESULT_FORMATS
from sgq.store.hdt.writer import write_hdt
from sgq.translator.syntax.query_reader import parse

pytestmark = needs_shared


def cases_of(kind):
    return [
        pytest.param(case, id=case.name) for case in w3c.cases() if case.kind == kind and not case.needs_named_graphs
    ]


def text_of(case):
    return f"BASE <{case.query.as_uri()}> " + case.query.read_bytes().decode()


@pytest.fixture(scope="module")
def graph_of(tmp_path_factory):
    graphs = {}

    def graph_of(files):
        if files not in graphs:
            path = tmp_path_factory.mktemp("w3c") / "data.hdt"
            write_hdt((triple for file in files for triple in w3c.read_rdf(file)), path)
            graphs[files] = sgq.open(path)
        return graphs[files]

    return graph_of


@pytest.mark.parametrize("case", cases_of("QueryEvaluationTest"))
def test_a_query_gives_the_expected_result(case, graph_of):
    text = text_of(case)
    answer = graph_of(case.data).query(text, mode="exact")._answer
    expected = w3c.expected_result(case.result)
    if answer.form in ("CONSTRUCT", "DESCRIBE"):
        found = w3c.graph_rows(answer.triples)
    else:
        found = w3c.json_result(json.loads(b"".join(RESULT_FORMATS["json"].write(answer))))
    if answer.form == "ASK":
        assert found == expected
        return
    if re.search(r"SELECT\s+REDUCED", text):
        expected = list({frozenset(row.items()): row for row in expected}.values())
    ordered = answer.form == "SELECT" and bool(re.search(r"ORDER\s+BY[^}]*$", text, re.IGNORECASE))
    assert w3c.same_rows(found, expected, ordered=ordered), (found, expected)


@pytest.mark.parametrize("case", cases_of("PositiveSyntaxTest"))
def test_a_valid_query_is_no_syntax_error(case):
    # Another SERVICE is refused once it has been parsed.
    with contextlib.suppress(sgq.UnsupportedQueryError):
        assert parse(text_of(case), sgq.Limits(), semantic=False).form in text_of(case).upper()


@pytest.mark.parametrize("case", cases_of("NegativeSyntaxTest"))
def test_an_invalid_query_is_a_syntax_error(case):
    with pytest.raises(sgq.QuerySyntaxError):
        parse(text_of(case), sgq.Limits(), semantic=False)
