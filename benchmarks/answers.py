"""The quality of answers over HTTP, by the shared scorer, for three learning seeds."""

import runpy

from workloads import SHARED, require_shared, server, workload_path

SEEDS = (0, 1, 2)
WORKLOADS = {
    "cars": ("cars-q117", "cars-unions"),
    "dbpedia": ("dbpedia-unions", "dbpedia-shapes", "dbpedia-qald"),
    "freebase": ("freebase-facts",),
}


def main() -> None:
    require_shared()
    score = runpy.run_path(str(SHARED / "tools" / "score"))["score"]
    print("| Workload | Exact mode | Semantic, worst seed | Semantic, best seed |\n|---|---|---|---|")
    for graph, workloads in WORKLOADS.items():
        runs = {workload: [] for workload in workloads}
        for seed in SEEDS:
            with server(graph, "--seed", str(seed)) as url:
                for workload in workloads:
                    runs[workload].append(score(url, workload_path(workload), {}))
        for workload, figures in runs.items():
            names = [name for name in ("R-prec", "F1", "MRR") if name in figures[0][0]]
            cells = [
                ", ".join(f"{name} {pick(run[mode][name] for run in figures):.3f}" for name in names)
                for mode, pick in ((0, min), (1, min), (1, max))
            ]
            print(f"| `{workload}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
