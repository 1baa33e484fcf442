"""The way into the translator: a query's text in, its answer out."""

import functools
from collections.abc import Iterator, Sequence

from sgq.core.deadline import Deadline
from sgq.core.errors import LimitError, UnsupportedQueryError
from sgq.core.limits import Limits
from sgq.core.settings import Settings
from sgq.engine.scores import ONE
from sgq.engine.weighting import Weighting
from sgq.store.graph_store import GraphStore
from sgq.store.terms import Term, literal
from sgq.translator.algebra import PSS
from sgq.translator.context import Context
from sgq.translator.expressions import score_term
from sgq.translator.graph_forms import Triple, construct, describe
from sgq.translator.paths import TermPath, in_terms, why
from sgq.translator.selection import Selection, too_many_rows
from sgq.translator.syntax.query_reader import parse
from sgq.translator.table import Table
from sgq.translator.unknown_terms import Note, unknown_terms

_ROWS_AT_ONCE = 8192


class Answer:
    """Settled solutions. They stay ids until `columns` or `blocks` asks for their terms."""

    def __init__(self, context: Context, table: Table, notes: Sequence[Note]) -> None:
        self._context = context
        self._table = table
        self.form = context.query.form
        self.variables = [name[1:] for name in context.query.select.projection]
        self.annotations = {name[1:] for name in context.query.annotations}.intersection(self.variables)
        self.prefixes = context.query.prefixes
        self.notes = notes
        self.complete = True
        self.triples: list[Triple] = []
        if self.form == "CONSTRUCT":
            columns = dict(zip(context.query.select.projection, self.columns(), strict=True))
            self.triples = construct(context, columns, len(table))
        elif self.form == "DESCRIBE":
            self.triples = describe(context, table)

    def __len__(self) -> int:
        return len(self._table)

    def columns(self, start: int = 0, stop: int | None = None) -> list[Sequence[Term | None]]:
        """A list of terms for each variable."""
        table = self._table.slice(start, stop)
        return [self._column(name, table) for name in self._context.query.select.projection]

    def blocks(self) -> Iterator[tuple[int, list[Sequence[Term | None]]]]:
        """The number of rows and the columns, for a few thousand rows at a time."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            yield min(len(self) - start, _ROWS_AT_ONCE), self.columns(start, start + _ROWS_AT_ONCE)

    def scores(self) -> list[float]:
        scores: list[float] = (self._context.traces.scores(self._table) / ONE).tolist()
        return scores

    def paths(self) -> list[list[TermPath]]:
        return self._paths(self._table)

    def _paths(self, table: Table) -> list[list[TermPath]]:
        return in_terms(self._context.store, self._context.traces.paths(table))

    def _column(self, name: str, table: Table) -> Sequence[Term | None]:
        if name not in self._context.query.annotations:
            return self._context.terms.terms_of(table.column(name))
        if name == PSS:
            return list(map(functools.cache(score_term), self._context.traces.scores(table).tolist()))
        return [literal(why(paths)) for paths in self._paths(table)]


def answer(
    store: GraphStore, weighting: Weighting, text: str, settings: Settings, limits: Limits, deadline: Deadline
) -> Answer:
    try:
        query = parse(text, limits, semantic=settings.mode == "semantic")
        for name in query.dataset:
            if name != store.name:
                raise UnsupportedQueryError(
                    f"FROM <{name[:200]}> is refused: sgq reads only the graph that it serves, <{store.name}>."
                )
        context = Context(store, weighting, query, settings, limits, deadline)
        notes = unknown_terms(context)
        table = Selection(context, query.select, settings.k).table()
        if len(table) > limits.rows:
            raise too_many_rows(context)
        return Answer(context, table, notes)
    except RecursionError:
        raise LimitError("The query nests too deeply. Split its longest expression or path.") from None
