"""What `Graph.query` returns."""

import functools
from collections.abc import Iterator, Mapping, MutableSequence, Sequence
from dataclasses import dataclass
from typing import Any, cast

import rdflib
from rdflib.query import ResultRow
from rdflib.term import Identifier

from sgq.rdflib_terms import to_rdflib
from sgq.translator.answers import Answer
from sgq.translator.paths import TermPath
from sgq.translator.unknown_terms import Note


@dataclass(frozen=True, slots=True)
class Path:
    """How the graph matched one pattern.

    `predicates[i]` joins `nodes[i]` to `nodes[i + 1]`: from subject to object if `forwards[i]`.
    """

    nodes: tuple[Identifier, ...]
    predicates: tuple[Identifier, ...]
    forwards: tuple[bool, ...]
    pss: float


class Result(rdflib.query.Result):
    """An rdflib result whose rows come best first. `scores` and `paths` have an entry for each row."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.form)
        self._answer = answer
        self.complete: bool = answer.complete
        self.notes: Sequence[Note] = answer.notes
        if answer.form == "SELECT":
            self.vars = [rdflib.Variable(name) for name in answer.variables]
        elif answer.form == "ASK":
            self.askAnswer = len(answer) > 0
        else:
            self.graph = rdflib.Graph()
            for prefix, namespace in answer.prefixes.items():
                self.graph.bind(prefix, namespace)
            for triple in answer.triples:
                self.graph.add(cast(Any, tuple(to_rdflib(triple))))

    @functools.cached_property
    def scores(self) -> list[float]:
        return self._answer.scores()

    @functools.cached_property
    def paths(self) -> list[list[Path]]:
        return [[_path(path) for path in paths] for paths in self._answer.paths()]

    @property
    def bindings(self) -> MutableSequence[Mapping[rdflib.Variable, Identifier]]:
        if self._bindings is None and self.vars is not None:
            self._bindings = [
                {name: term for name, term in zip(self.vars, row, strict=True) if term is not None}
                for row in self._rows()
            ]
        return self._bindings

    @bindings.setter
    def bindings(self, bindings: Any) -> None:
        self._bindings = list(bindings)

    def __len__(self) -> int:
        return len(self._answer) if self.type == "SELECT" else super().__len__()

    def __iter__(self) -> Iterator[Any]:
        """rdflib's own iterator leaves out rows that bind nothing, which would put `scores` out of step."""
        return self._result_rows() if self.type == "SELECT" else super().__iter__()

    def _result_rows(self) -> Iterator[ResultRow]:
        labels = {name: place for place, name in enumerate(self._answer.variables)}
        new = tuple.__new__
        for terms in self._rows():
            row = new(ResultRow, terms)
            row.labels = labels
            yield row

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for count, columns in self._answer.blocks():
            yield from zip(*map(to_rdflib, columns), strict=True) if columns else [()] * count


def _path(path: TermPath) -> Path:
    nodes, predicates = (
        cast(tuple[Identifier, ...], tuple(to_rdflib(terms))) for terms in (path.nodes, path.predicates)
    )
    return Path(nodes, predicates, path.forwards, path.pss)
