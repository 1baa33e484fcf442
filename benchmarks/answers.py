"""The quality of answers over HTTP, by the shared scorer, under both weightings."""

import runpy

from workloads import SHARED, require_shared, server, vectors_path, workload_path

FIGURES = ("R-prec", "F1", "MRR")
SEEDS = (0, 1, 2)
WORKLOADS = {
    "cars": ("cars-q117", "cars-unions"),
    "dbpedia": ("dbpedia-unions", "dbpedia-shapes", "dbpedia-qald", "dbpedia-wording"),
    "freebase": ("freebase-facts",),
}


def cell(runs: list[dict[str, float]]) -> str:
    """Each figure at its worst."""
    return ", ".join(f"{name} {min(run[name] for run in runs):.3f}" for name in FIGURES if name in runs[0])


def main() -> None:
    require_shared()
    score = runpy.run_path(str(SHARED / "tools" / "score"))["score"]
    print("| Workload | Exact mode | `learned`, worst of three seeds | `embedding` |\n|---|---|---|---|")
    for graph, workloads in WORKLOADS.items():
        runs = {workload: ([], [], []) for workload in workloads}
        for seed in SEEDS:
            with server(graph, "--seed", str(seed), "--vectors", str(vectors_path(graph))) as url:
                for workload, (exact, learned, embedding) in runs.items():
                    figures = score(url, workload_path(workload), {})
                    exact.append(figures[0])
                    learned.append(figures[1])
                    if not embedding:
                        embedding.append(score(url, workload_path(workload), {"weights": "embedding"})[1])
        for workload, columns in runs.items():
            print(f"| `{workload}` | {' | '.join(map(cell, columns))} |", flush=True)


if __name__ == "__main__":
    main()
