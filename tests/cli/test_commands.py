import subprocess

import pytest
from graphs import write_turtle
from processes import PATIENCE, SGQ

import sgq

GERMAN_CARS = "SELECT ?car ?pss { ?car a dbo:Automobile ; dbo:assembly dbr:Germany }"
ACCENTS = '# Créée à Paris\nSELECT ?maker {\n  ?maker rdfs:label "Citroën"@en\n}\n'
CITROEN = "?maker\n<http://dbpedia.org/resource/Citroën>\n"


def test_a_query_given_as_text_is_answered_as_tsv(run):
    done = run("query", ACCENTS)
    assert (done.returncode, done.stdout, done.stderr) == (0, CITROEN, "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_query_file_is_read_as_windows_saves_it(run, tmp_path, encoding):
    (tmp_path / "my query.rq").write_text(ACCENTS, encoding, newline="\r\n")
    assert run("query", tmp_path / "my query.rq").stdout == CITROEN


def test_a_query_is_read_from_standard_input():
    done = subprocess.run([SGQ, "query", "-"], input=ACCENTS.encode(), capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout.decode(), done.stderr) == (0, CITROEN, b"")


@pytest.mark.parametrize("name", ["json", "xml", "csv", "tsv"])
def test_flags_and_formats_give_what_python_gets(run, sample, name):
    done = run("query", GERMAN_CARS, "--format", name.upper(), "--tau", 0.8, "--hops", 2, "-k", 50)
    expected = sample.query(GERMAN_CARS, tau=0.8, hops=2, k=50).serialize(format=name).decode()
    assert done.stdout.splitlines() == expected.splitlines()


def test_a_construct_on_a_named_graph_is_written_as_turtle(run, tmp_path):
    path = write_turtle("<a:s> <a:p> <a:o> .", tmp_path / "graph.hdt")
    assert run("query", "--graph", path, "CONSTRUCT WHERE { ?s ?p ?o }").stdout == "<a:s> <a:p> <a:o> .\n"


def test_notes_go_to_standard_error(run):
    done = run("query", "SELECT ?car { ?car dbo:assembly dbr:Atlantis }")
    assert (done.returncode, done.stdout) == (0, "?car\n")
    assert done.stderr.startswith("sgq: note: The graph has no node <http://dbpedia.org/resource/Atlantis>")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["query", "SELECT ?x {\n ?x a }"], "line 2, column 7"),
        (["query", ""], "the query is empty"),
        (["query", 'SELECT ("\udce9" AS ?x) {}'], "line 1, column 10: this character is not valid Unicode"),
        (["query", "missing.rq"], "missing.rq: there is no such file"),
        (["query", "."], "Is a directory"),
        (["query", "cut.hdt"], "cut.hdt: this is a graph, not a query"),
        (["query", "ASK {}", "--tau", "2"], "Choose a number from 0 to 1"),
        (["query", "ASK {}", "--mode", "fuzzy"], "Choose semantic or exact"),
        (["query", "ASK {}", "--format", "yaml"], "Choose from table, json, xml, csv, tsv"),
        (["query", "ASK {}", "--format", "turtle"], "does not fit ASK"),
        (["query", "ASK {}", "--graph", "missing.hdt"], "missing.hdt: there is no such file"),
        (["index", "cut.hdt"], "cut.hdt: the file ends inside its"),
        (["query", "ASK {}", "--graph", "text.ttl"], "text.ttl: line 1, column"),
        (["query", "text.ttl"], "text.ttl: this is a graph, not a query"),
        (["query", "-", "--graph", "-"], "cannot both come from standard input"),
    ],
)
def test_bad_input_exits_with_2_and_one_line_that_names_the_cause(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cut.hdt").write_bytes(write_turtle(":a :p :b .", tmp_path / "whole.hdt").read_bytes()[:-9])
    (tmp_path / "text.ttl").write_text("<a:s> <a:p> .")
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("sgq: ")
    assert cause in line


def test_a_timeout_exits_with_1(run):
    done = run("query", GERMAN_CARS, "--timeout", "1e-9")
    assert (done.returncode, done.stdout) == (1, "")
    assert "ran past its timeout" in done.stderr


def test_after_index_a_query_has_nothing_left_to_build_or_learn(run, sample, tmp_path, monkeypatch):
    monkeypatch.setenv("SGQ_CACHE", str(tmp_path))
    done = run("index", sample.path)
    assert done.returncode == 0
    assert done.stdout.startswith(f"sample.ttl: {len(sample):,} triples indexed")
    before = set(tmp_path.rglob("*"))
    query = "SELECT ?car ?pss { ?car dbo:assembly dbr:Germany }"
    assert list(sgq.open(sample.path).query(query)) == list(sample.query(query))
    assert set(tmp_path.rglob("*")) == before


def test_a_reader_that_stops_early_gets_no_complaint():
    command = [SGQ, "query", "SELECT ?s ?p ?o { ?s ?p ?o }"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"?s\t?p\t?o\n"
        process.stdout.close()
        assert process.stderr.read() == b""
