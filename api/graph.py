"""An opened graph, and the queries on it."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from rdflib.term import Node

from sgq.core.deadline import Deadline
from sgq.core.errors import QueryError, QuerySyntaxError, SettingError
from sgq.core.kernels import compile_kernels
from sgq.core.limits import Limits
from sgq.core.progress import progress_bar
from sgq.core.settings import Settings
from sgq.engine.learned import LearnedWeighting
from sgq.engine.triple_patterns import matching_triples
from sgq.rdflib_terms import from_rdflib, to_rdflib
from sgq.result import Result
from sgq.sample import sample_path
from sgq.store.graph_store import GraphStore
from sgq.translator.answers import Answer, answer


class QuerySettings(TypedDict, total=False):
    mode: Literal["semantic", "exact"] | None
    weights: Literal["learned"] | None
    tau: float | None
    hops: int | None
    k: int | None
    timeout: float | None


def open(
    path: str | os.PathLike[str] | None = None,
    *,
    seed: int = 0,
    limits: Limits | None = None,
    progress: bool | None = None,
) -> "Graph":
    """Open an HDT file, or the sample graph. The first open of a file indexes it into the cache.

    `seed` picks the samples that weights are learned from. `progress` shows or hides the progress of
    indexing; by default it is shown on a terminal.
    """
    if isinstance(seed, bool) or not isinstance(seed, int) or not 0 <= seed < 2**32:
        raise SettingError(f"seed={seed} is not a seed. Choose a whole number from 0 to {2**32 - 1}.")
    if limits is not None and not isinstance(limits, Limits):
        raise SettingError(f"limits={limits!r} is not an sgq.Limits. Write, say, sgq.Limits(rows=1000).")
    file = sample_path() if path is None else Path(os.path.expanduser(os.fsdecode(path)))
    store = GraphStore(file, progress=progress)
    compile_kernels(progress=progress)
    return Graph(store, seed, limits or Limits())


class Graph:
    """Made by `sgq.open`. It is read-only, and any number of threads may query it at once."""

    def __init__(self, store: GraphStore, seed: int, limits: Limits) -> None:
        self._store = store
        self._weighting = LearnedWeighting(store, seed)
        self.limits = limits
        self.path = store.path

    def __len__(self) -> int:
        return self._store.triple_count

    def __repr__(self) -> str:
        return f"<sgq.Graph {self.path.name}: {len(self):,} triples>"

    def query(self, text: str, **settings: Unpack[QuerySettings]) -> Result:
        """Answer a SPARQL query. A setting that is left out or `None` takes its default."""
        checked = Settings.of(settings)
        return Result(self._answer(text, checked, Deadline(checked.timeout, self.limits.memory_bytes)))

    def triples(self, pattern: tuple[Node | None, Node | None, Node | None] = (None, None, None)) -> Iterator[Any]:
        """The triples that match exactly, as rdflib terms. `None` matches any term."""
        store = self._store
        ids = [None if term is None else int(store.ids_of([from_rdflib(term)])[0]) for term in pattern]
        for piece in matching_triples(store, *ids):
            yield from zip(*(to_rdflib(store.terms_of(column)) for column in piece.T), strict=True)

    def learn(self, *, progress: bool | None = None) -> int:
        """Learn and store the weights of the frequent predicates and classes now. Returns their number."""
        topics = self._weighting.frequent_topics()
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            with progress_bar(f"Learning {self.path.name}", len(topics), shown=progress) as advance:
                for _ in pool.map(self._weighting.evidence, topics):
                    advance()
        finally:
            pool.shutdown(cancel_futures=True)
        return len(topics)

    def _answer(self, text: str, settings: Settings, deadline: Deadline) -> Answer:
        """For the endpoint and the command, which write terms out without making rdflib's of them."""
        _require_text(text)
        return answer(self._store, self._weighting, text, settings, self.limits, deadline)


def _require_text(text: object) -> None:
    if not isinstance(text, str):
        raise QueryError(f"A query is a string, not {type(text).__name__}.")
    try:
        text.encode()
    except UnicodeEncodeError as error:
        # Python hands over an argument's undecodable bytes as lone surrogates, which no format can write.
        lines = text[: error.start].split("\n")
        raise QuerySyntaxError(
            "this character is not valid Unicode. Send the query as UTF-8.", len(lines), len(lines[-1]) + 1
        ) from None
