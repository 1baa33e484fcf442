"""Union questions on `dbpedia` for classes and predicates that the shared workloads lack.

The paths are model-chosen, by their meaning and before any was scored. Gold is what exact mode finds along them.
"""

import random
from collections import defaultdict
from typing import Any

import sgq

ANCHORS_PER_FAMILY = 5
LEAST_GOLD = 6

# The class that is asked for, the anchors' class, and the paths, of which the question names only the first.
FAMILIES = [
    ("Newspaper", "Country", "headquarter headquarter/country"),
    ("Wrestler", "Country", "birthPlace birthPlace/country"),
    ("Mountain", "Country", "locatedInArea locatedInArea/country"),
    ("SoccerClub", "Country", "ground ground/country"),
    ("MilitaryPerson", "Country", "deathPlace deathPlace/country"),
    ("ProtectedArea", "Country", "location country location/country region/country state/country nearestCity/country"),
    ("Lake", "Country", "country location location/country city/country"),
    ("Hospital", "Country", "country location state/country region/country location/country"),
    ("Building", "Country", "location country location/country nearestCity/country"),
    ("RadioStation", "AdministrativeRegion", "city city/isPartOf"),
    ("BaseballPlayer", "AdministrativeRegion", "birthPlace birthPlace/isPartOf"),
    ("MilitaryConflict", "Country", "place place/country"),
    ("Scientist", "Scientist", "doctoralAdvisor ^doctoralStudent"),
    ("Stream", "Stream", "riverMouth ^leftTributary ^rightTributary"),
    ("RecordLabel", "Country", "country location location/country"),
    ("TennisPlayer", "Country", "residence residence/country"),
]
HALVES = {"tuning": FAMILIES[0::2], "held out": FAMILIES[1::2]}


def other_unions(graph: sgq.Graph, half: str) -> list[dict[str, Any]]:
    """As in QALD JSON. Anchors are a seeded sample of those for which exact matching finds some answers, not all."""
    questions = []
    for asked, anchored, paths in HALVES[half]:
        predicate = paths.split()[0]
        exact, gold = (_answers(graph, asked, anchored, each) for each in ([predicate], paths.split()))
        anchors = sorted(each for each in exact if len(exact[each]) < len(gold[each]) >= LEAST_GOLD)
        for anchor in random.Random(0).sample(anchors, min(len(anchors), ANCHORS_PER_FAMILY)):
            text = f"SELECT DISTINCT ?uri WHERE {{ ?uri a dbo:{asked} ; dbo:{predicate} <{anchor}> }}"
            rows = [{"uri": {"type": "uri", "value": each}} for each in sorted(gold[anchor])]
            questions.append(
                {
                    "id": f"{asked}-{predicate}-{anchor.rpartition('/')[2]}",
                    "query": {"sparql": text},
                    "answers": [{"head": {"vars": ["uri"]}, "results": {"bindings": rows}}],
                }
            )
    return questions


def _answers(graph: sgq.Graph, asked: str, anchored: str, paths: list[str]) -> dict[str, set[str]]:
    union = "|".join(f"dbo:{path}".replace("/", "/dbo:").replace("dbo:^", "^dbo:") for path in paths)
    found = defaultdict(set)
    for uri, anchor in graph.query(
        f"SELECT ?s ?o {{ ?s a dbo:{asked} ; {union} ?o . ?o a dbo:{anchored} }}", mode="exact"
    ):
        found[str(anchor)].add(str(uri))
    return found
