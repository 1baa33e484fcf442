"""An opened graph, and the queries on it."""

import os
import shlex
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from rdflib.term import Node

from sgq.core.deadline import Deadline
from sgq.core.errors import QueryError, QuerySyntaxError, SettingError
from sgq.core.kernels import compile_kernels
from sgq.core.limits import Limits
from sgq.core.pace import Pace
from sgq.core.progress import progress_bar
from sgq.core.settings import Settings
from sgq.engine.embedding import EmbeddingWeighting
from sgq.engine.learned import LearnedWeighting
from sgq.engine.triple_patterns import matching_triples
from sgq.engine.vectors.files import load_vectors
from sgq.engine.vectors.training import train_vectors
from sgq.engine.weighting import Weighting
from sgq.explanation import Explanation
from sgq.rdflib_terms import from_rdflib, to_rdflib
from sgq.result import Result
from sgq.sample import sample_path
from sgq.store.adjacency import MISSING
from sgq.store.conventions import Conventions
from sgq.store.graph_store import GraphStore
from sgq.translator import answers
from sgq.translator.context import Task
from sgq.translator.explanation import explain
from sgq.translator.syntax.prefixes import COMMON_PREFIXES, expand
from sgq.translator.wording.finding import KINDS, Match, TermKind, find
from sgq.translator.wording.library import Library
from sgq.translator.wording.synonym_files import read_synonyms

FilePath: TypeAlias = str | os.PathLike[str]


class QuerySettings(TypedDict, total=False):
    mode: Literal["semantic", "exact"] | None
    weights: Literal["learned", "embedding"] | None
    tau: float | None
    hops: int | None
    k: int | None
    time_bound_ms: float | None
    timeout: float | None


class TrainingOptions(TypedDict, total=False):
    model: str
    seed: int
    dimensions: int
    epochs: int
    progress: bool | None


def open(
    path: FilePath | None = None,
    *,
    vectors: FilePath | None = None,
    synonyms: FilePath | None = None,
    synonyms_encoding: str | None = None,
    class_predicate: str | None = None,
    subclass_predicate: str | None = None,
    label_predicates: str | Sequence[str] | None = None,
    seed: int = 0,
    limits: Limits | None = None,
    progress: bool | None = None,
) -> "Graph":
    """Open an HDT file, or the sample graph. The first open of a file indexes it into the cache.

    `vectors` is a file of predicate vectors for `weights="embedding"`, and `synonyms` one of the user's own
    words. The predicates for classes, subclasses and labels are detected unless they are given.
    `seed` picks the samples that weights are learned from. `progress` shows or hides the progress of
    indexing; by default it is shown on a terminal.
    """
    if isinstance(seed, bool) or not isinstance(seed, int) or not 0 <= seed < 2**32:
        raise SettingError(f"seed={seed} is not a seed. Choose a whole number from 0 to {2**32 - 1}.")
    if limits is not None and not isinstance(limits, Limits):
        raise SettingError(f"limits={limits!r} is not an sgq.Limits. Write, say, sgq.Limits(rows=1000).")
    labels = [label_predicates] if isinstance(label_predicates, str) else label_predicates
    conventions = Conventions(
        class_predicate=expand(class_predicate or ""),
        subclass_predicate=expand(subclass_predicate or ""),
        label_predicates=tuple(map(expand, labels or ())),
    )
    entries = [] if synonyms is None else read_synonyms(_path(synonyms), synonyms_encoding)
    store = GraphStore(sample_path() if path is None else _path(path), conventions, progress=progress)
    for iri in filter(
        None, (conventions.class_predicate, conventions.subclass_predicate, *conventions.label_predicates)
    ):
        if store.predicate_named(iri) == MISSING:
            raise SettingError(
                f"{store.path.name} has no predicate <{iri}>. Give a full IRI, or leave it to be detected."
            )
    embedding = None if vectors is None else _embedding(store, _path(vectors))
    compile_kernels(progress=progress)
    library = Library(store, entries, progress=progress)
    return Graph(library, seed, limits or Limits(), embedding, is_sample=path is None)


class Graph:
    """Made by `sgq.open`. It is read-only, and any number of threads may query it at once."""

    def __init__(
        self, library: Library, seed: int, limits: Limits, embedding: EmbeddingWeighting | None, *, is_sample: bool
    ) -> None:
        store = self._store = library.store
        self._library = library
        self._weighting = LearnedWeighting(store, seed)
        self._embedding = embedding
        self._is_sample = is_sample
        self._pace = Pace()
        self._clock = time.monotonic
        self.limits = limits
        self.path = store.path

    def __len__(self) -> int:
        return self._store.triple_count

    def __repr__(self) -> str:
        return f"<sgq.Graph {self.path.name}: {len(self):,} triples>"

    def query(self, text: str, **settings: Unpack[QuerySettings]) -> Result:
        """Answer a SPARQL query. A setting that is left out or `None` takes its default."""
        return Result(answers.answer(self._task(text, Settings.of(settings), "python")))

    def stream(self, text: str, **settings: Unpack[QuerySettings]) -> Iterator[Result]:
        """Ever better results from one continuing search, ending in the complete one.

        The search runs only while the next result is awaited, so leaving the loop stops it.
        """
        return (Result(each) for each in answers.stream(self._task(text, Settings.of(settings), "python")))

    def explain(self, text: str, **settings: Unpack[QuerySettings]) -> Explanation:
        """Run the query, and report how it was answered."""
        return Explanation(explain(self._task(text, Settings.of(settings), "python")))

    def find(self, text: str, *, kind: TermKind | None = None, limit: int = 10) -> list[Match]:
        """The classes, predicates and nodes that a word matches or starts: at most `limit` of each kind."""
        _require_text(text)
        if kind is not None and kind not in KINDS:
            raise SettingError(f"kind={str(kind)[:50]} is not a kind of term. Choose from {', '.join(KINDS)}.")
        if not (str(limit).isascii() and str(limit).isdigit() and len(str(limit)) < 5 and 1 <= int(limit) <= 1000):
            raise SettingError(
                f"limit={str(limit)[:50]} is not a number of matches. Choose a whole number from 1 to 1000."
            )
        return find(self._library, text, int(limit), kind)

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

    def train(self, output: FilePath, **options: Unpack[TrainingOptions]) -> None:
        """What `sgq train` does. This graph then uses the vectors for `weights="embedding"`."""
        trained = train_vectors(self._store, output, **options)
        self._embedding = _embedding(self._store, trained.path)

    def _task(self, text: str, settings: Settings, output: str, arrival: float | None = None) -> Task:
        """Also for the endpoint and the command, which write terms out without making rdflib's of them."""
        deadline = Deadline(
            settings.timeout,
            self.limits.memory_bytes,
            time_bound_ms=settings.time_bound_ms,
            clock=self._clock,
            arrival=arrival,
        )
        _require_text(text)
        return Task(
            text=text,
            settings=settings,
            deadline=deadline,
            output=output,
            store=self._store,
            weighting=self._weighting_for(settings),
            library=self._library,
            limits=self.limits,
            pace=self._pace,
        )

    def _weighting_for(self, settings: Settings) -> Weighting:
        if settings.weights == "learned" or settings.mode == "exact":
            return self._weighting
        if self._embedding is None:
            graph = "" if self._is_sample else f" {shlex.quote(self.path.name)}"
            raise SettingError(
                f"weights=embedding needs predicate vectors. Make them with `sgq train{graph} -o vectors.json`, "
                'then pass `--vectors vectors.json`, or `vectors="vectors.json"` to sgq.open.'
            )
        return self._embedding


def _embedding(store: GraphStore, path: Path) -> EmbeddingWeighting:
    return EmbeddingWeighting(store, load_vectors(path, store, COMMON_PREFIXES))


def _path(path: FilePath) -> Path:
    return Path(os.path.expanduser(os.fsdecode(path)))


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
