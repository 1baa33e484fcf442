import pytest
from graphs import PREFIXES

from sgq.engine import learned

# `near` implies `in` nine times in ten. `via/in` leads to 2,000 more answers, and is nearly always wrong.
GRAPH = (
    "".join(f":teacher{n} :in :Spain ; :near :Spain ." for n in range(45))
    + "".join(f":pupil{n} :in :Spain ; :via :hub ." for n in range(3))
    + "".join(f":other{n} :in :Italy ; :via :hub ." for n in range(40))
    + ":hub :of :Spain, :Germany . :exact :in :Germany . :close :near :Germany ."
    + "".join(f":far{n} :via :hub ." for n in range(2000))
)


def work(graph, k):
    report = graph.explain(PREFIXES + "SELECT ?x { ?x :in :Germany }", tau=0, k=k).as_dict()
    return report["solutions"], report["query_graphs"][0]["edges"][0]["expanded"]


def test_assembly_stops_as_soon_as_the_top_k_are_settled(graph_from):
    graph = graph_from(GRAPH)
    assert work(graph, 1) == (1, 0)
    assert work(graph, 2) == (2, 1)
    solutions, expanded = work(graph, None)
    assert expanded >= solutions - 1 > 2000


def test_exact_answers_that_fill_the_limit_need_no_learning(graph_from, monkeypatch):
    graph = graph_from(GRAPH + ":unlearned :in :Germany .")
    monkeypatch.setattr(learned, "learn", None)
    assert graph.query(PREFIXES + "SELECT ?x { ?x :in :Germany } LIMIT 2").scores == [1, 1]
    with pytest.raises(TypeError):
        graph.query(PREFIXES + "SELECT ?x { ?x :in :Germany } LIMIT 3")


def test_edges_that_ask_the_same_share_one_search(graph_from):
    query = "SELECT * { ?x :in :Germany . ?y :in :Germany . ?x :near ?z . ?y :near ?z }"
    ((assembly, _),) = graph_from(GRAPH).query(PREFIXES + query, tau=0, hops=1)._answer._context.assemblies
    assert len({search for step in assembly.edge_steps for search in step.searches}) < len(assembly.edge_steps) == 4
