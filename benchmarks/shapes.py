"""Queries of the paper's five shapes with 1 to 10 edges, about the bands in `dbpedia`."""

import functools

import sgq

COUNTRIES = ("United_States", "United_Kingdom", "Canada", "Japan", "Australia", "Germany", "Sweden", "South_Korea")
LEAST_EDGES = {"chain": 1, "star": 1, "tree": 4, "cycle": 4, "flower": 5}
MOST_EDGES = 10

_FLOWER = (
    "?b0 dbo:associatedBand ?b1",
    "?b0 dbo:genre ?genre",
    "?b1 dbo:genre ?genre",
    "?b1 dbo:hometown HOME",
    "?b1 dbo:associatedBand ?b2",
    "?b2 dbo:genre ?genre",
    "?b2 dbo:hometown HOME",
    "?b0 dbo:recordLabel ?label",
    "?b1 dbo:recordLabel ?label",
)
_CLASSES = {"?genre": "MusicGenre", "?label": "RecordLabel", **{f"?b{n}": "Band" for n in range(MOST_EDGES)}}


def shaped_query(graph: sgq.Graph, shape: str, edges: int, country: str) -> str:
    """The first edge asks for bands from the country."""
    more = range(1, edges)
    others = {
        "chain": lambda: [f"?b{n - 1} dbo:associatedBand ?b{n}" for n in more],
        "star": lambda: _facts(graph, country)[: edges - 1],
        "tree": lambda: [f"?b{(n - 1) // 2} dbo:associatedBand ?b{n}" for n in more],
        "cycle": lambda: [f"?b{n - 1} dbo:associatedBand ?b{n % (edges - 1)}" for n in more],
        "flower": lambda: _FLOWER[: edges - 1],
    }[shape]()
    patterns = " . ".join(["?b0 dbo:hometown HOME", *others]).replace("HOME", f"dbr:{country}")
    classes = " . ".join(f"{name} a dbo:{kind}" for name, kind in _CLASSES.items() if name in patterns)
    return f"SELECT DISTINCT ?b0 {{ {patterns} . {classes} }}"


@functools.cache
def _facts(graph: sgq.Graph, country: str) -> list[str]:
    """The genres and labels of the country's band that has the most."""
    facts = "?band ?p ?o VALUES ?p { dbo:genre dbo:recordLabel }"
    best = f"?band a dbo:Band ; dbo:hometown/dbo:country? dbr:{country} . {facts}"
    query = f"SELECT ?band {{ {best} }} GROUP BY ?band ORDER BY DESC(COUNT(DISTINCT ?o)) LIMIT 1"
    ((band,),) = graph.query(query, mode="exact")
    found = graph.query(f"SELECT ?p ?o {{ VALUES ?band {{ <{band}> }} {facts} }}", mode="exact")
    assert len(found) >= MOST_EDGES - 1, band
    return [f"?b0 <{predicate}> <{value}>" for predicate, value in found]
