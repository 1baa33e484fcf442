"""What a score means: precision against `?pss`, and the answers' sensitivity to `tau` and `hops`."""

import statistics
import time
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from other_unions import HALVES, other_unions
from workloads import ROOT, gold_of, graph_path, questions, require_shared

import sgq

# The last bin is for exact rows.
EDGES = np.array([0.2, 0.4, 0.55, 0.68, 0.8, 0.9, 0.9999, 1.01])
LEAST_ROWS = 20
MOST_ROWS = 5000
TAUS = (0.5, 0.6, 0.68, 0.72, 0.8, 0.9)
HOPS = (1, 2, 3)


def precision_by_score(graph: sgq.Graph, asked: list[dict[str, Any]]) -> tuple[np.ndarray, np.ndarray]:
    """Each bin's mean score and share of gold rows, for the bins with enough rows."""
    scores, right = [], []
    for question in asked:
        result, gold = graph.query(question["query"]["sparql"], tau=EDGES[0], k=MOST_ROWS), gold_of(question)
        scores += result.scores
        right += [str(row.uri) in gold for row in result]
    rows, total, hits = (np.histogram(scores, EDGES, weights=each)[0] for each in (None, scores, np.array(right) * 1))
    kept = rows >= LEAST_ROWS
    return total[kept] / rows[kept], hits[kept] / rows[kept]


def plot(graph: sgq.Graph, workloads: dict[str, list[dict[str, Any]]]) -> None:
    figure, axes = plt.subplots(figsize=(6, 3.6), layout="constrained")
    for name, asked in workloads.items():
        axes.plot(*precision_by_score(graph, asked), "o-", label=name)
    axes.axvline(0.68, color="grey", linestyle=":", label="default tau")
    axes.set(xlabel="?pss", ylabel="share of rows that are gold", ylim=(-0.02, 1.02))
    axes.legend()
    figure.savefig(ROOT / "docs" / "precision.png", dpi=110)


def f1_and_time(graph: sgq.Graph, asked: list[dict[str, Any]], **settings: Any) -> str:
    figures, times = [], []
    for question in asked:
        start = time.perf_counter()
        found = {str(row.uri) for row in graph.query(question["query"]["sparql"], **settings)}
        times.append(1000 * (time.perf_counter() - start))
        gold = gold_of(question)
        figures.append(2 * len(found & gold) / (len(found) + len(gold)))
    return f"{statistics.fmean(figures):.3f}, {statistics.median(times):.1f} ms"


def main() -> None:
    require_shared()
    graph = sgq.open(graph_path("dbpedia"))
    workloads = {name: questions(name) for name in ("dbpedia-unions", "dbpedia-shapes", "dbpedia-qald")}
    workloads["other unions"] = [question for half in HALVES for question in other_unions(graph, half)]
    plot(graph, workloads)
    print(f"| F1, median time | {' | '.join(workloads)} |\n{'|---' * (len(workloads) + 1)}|")
    for name, values in (("tau", TAUS), ("hops", HOPS)):
        for value in values:
            cells = (f1_and_time(graph, asked, **{name: value}) for asked in workloads.values())
            print(f"| `{name}={value}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
