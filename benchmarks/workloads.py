"""Where the real graphs and their questions are, and a server to ask."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def require_shared() -> None:
    if not SHARED.is_dir():
        print("Skipped: the real graphs in ../shared are missing.")
        sys.exit(0)


def graph_path(name: str) -> Path:
    return SHARED / "graphs" / f"{name}.hdt"


def vectors_path(name: str) -> Path:
    """Where training.py leaves them."""
    return ROOT / "build" / "vectors" / f"{name}.json"


def workload_path(name: str) -> Path:
    return SHARED / "workloads" / f"{name}.json"


def questions(workload: str) -> list[dict[str, Any]]:
    return json.loads(workload_path(workload).read_text(encoding="utf8"))["questions"]


def gold_of(question: dict[str, Any]) -> set[str]:
    return {row["uri"]["value"] for row in question["answers"][0]["results"]["bindings"]}


@contextmanager
def server_process(graph: str, *flags: str) -> Iterator[tuple[str, int]]:
    """Yields the URL of a server on loopback, and its process id."""
    command = [Path(sys.executable).with_name("sgq"), "serve", graph_path(graph), "--port", "0", "--quiet", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield next(found[0] for line in process.stderr if (found := re.search(r"http://\S+", line))), process.pid
        finally:
            process.terminate()


@contextmanager
def server(graph: str, *flags: str) -> Iterator[str]:
    with server_process(graph, *flags) as (url, _):
        yield url
