"""Opening and querying dbpedia.hdt, beside pyoxigraph in the same run."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

from peer import loaded_peer
from workloads import graph_path, questions, require_shared

import sgq
from sgq.core.kernels import compile_kernels
from sgq.translator.syntax import grammar

REPEATS = 5

# `ru_maxrss` would include the parent's memory at the fork, so the child reads its own peak.
FIRST_ANSWER = """
import json, re, sys, time
import sgq
start = time.perf_counter()
graph = sgq.open(sys.argv[1])
opened = time.perf_counter() - start
assert list(graph.query(sys.argv[2]))
print(json.dumps([opened, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 2**20]))
"""


def first_answer(cache: str, query: str) -> tuple[float, float, float]:
    """In a new process: the seconds from its start to its end, those of `sgq.open`, and its peak in GB."""
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", FIRST_ANSWER, graph_path("dbpedia"), query],
        env=os.environ | {"SGQ_CACHE": cache},
    )
    return time.perf_counter() - start, *json.loads(output)


def milliseconds(ask: Callable[[str], object], texts: list[str]) -> list[float]:
    """Each text's median time, from the text to all its terms, after one run to warm up."""
    medians = []
    for text in texts:
        times = []
        for _ in range(REPEATS + 1):
            start = time.perf_counter()
            ask(text)
            times.append(1000 * (time.perf_counter() - start))
        medians.append(statistics.median(times[1:]))
    return medians


def report(work: str, ours: float, theirs: float, unit: str) -> None:
    print(f"| {work} | {ours:,.2f} {unit} | {theirs:,.2f} {unit} | {ours / theirs:.3f} |", flush=True)


def main() -> None:
    require_shared()
    compile_kernels()
    graph = sgq.open(graph_path("dbpedia"))
    peer, load_seconds = loaded_peer(graph)
    unions = questions("dbpedia-unions")
    plain, expert = [each["query"]["sparql"] for each in unions], [each["exact_union"] for each in unions]
    shapes = [each["query"]["sparql"] for each in questions("dbpedia-shapes")]

    def ours(text: str) -> object:
        return [row[0] for row in graph.query(text)]

    def ours_unseen(text: str) -> object:
        grammar._kept_parse.cache_clear()
        return ours(text)

    def theirs(text: str) -> object:
        return [row[0] for row in peer.query(text)]

    print("| Work | sgq | pyoxigraph | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as cache:
        cold, _, peak = first_answer(cache, plain[0])
        warm, opened, _ = first_answer(cache, plain[0])
    report(
        f"new process, empty cache, to the first answer (peak {peak:.2f} GB); bulk load",
        cold,
        load_seconds,
        "s",
    )
    report("second `sgq.open`; bulk load", opened, load_seconds, "s")
    report("new process, indexed graph, to the first answer; bulk load", warm, load_seconds, "s")
    for name, total, our_texts, their_texts in (
        ("`dbpedia-unions`, median; the peer gets `exact_union`", statistics.median, plain, expert),
        ("`dbpedia-shapes`, total; the same texts", sum, shapes, shapes),
    ):
        peers = total(milliseconds(theirs, their_texts))
        report(name, total(milliseconds(ours, our_texts)), peers, "ms")
        report(
            "the same, with no parse kept from a query of that shape",
            total(milliseconds(ours_unseen, our_texts)),
            peers,
            "ms",
        )


if __name__ == "__main__":
    main()
