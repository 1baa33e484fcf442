"""Runs one SELECT, or sub-select: its WHERE clause, then grouping, ordering, DISTINCT and the slice."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from sgq.core.arrays import Int64s
from sgq.core.errors import LimitError
from sgq.engine.key_table import KeyTable
from sgq.translator import traces
from sgq.translator.algebra import PSS, Bgp, OrderCondition, Select
from sgq.translator.branches import branches_of
from sgq.translator.context import Context
from sgq.translator.evaluation import Evaluator
from sgq.translator.grouping import grouped
from sgq.translator.ranking import Ranking
from sgq.translator.row_functions import ROW_NUMBER, inputs_of
from sgq.translator.scalars.ordering import order_key
from sgq.translator.scope import in_scope, mentioned, used_after_where
from sgq.translator.table import Table, concatenate

_BY_SCORE = OrderCondition(PSS, descending=True)


class Selection:
    def __init__(self, context: Context, select: Select, k: int | None = None) -> None:
        self._context = context
        self._select = select
        annotations = context.query.annotations
        self._projected = [name for name in select.projection if name not in annotations]
        self._used = [*self._projected, *used_after_where(select)]
        limits = [limit for limit in (select.limit, k) if limit is not None]
        self._stop = select.offset + min(limits) if limits else None
        self._occurrences = Counter([*self._used, *mentioned(select.where)] if select.distinct else [])
        self._by_score = PSS in annotations and select.order[:1] == (_BY_SCORE,)
        # A filter or an order on the score may prefer a worse binding, so then none can be dropped.
        uses_scores = sum(self._occurrences[name] for name in annotations) > self._by_score
        self._drops_bindings = select.distinct and select.keys is None and not uses_scores
        self._evaluator = Evaluator(context, lambda inner: Selection(context, inner).table(), self._needed)
        self._ranking = Ranking(
            context,
            self._evaluator,
            branches_of(context, select.where, self._used if self._drops_bindings else None),
        )

    def table(self) -> Table:
        """The projected variables, without `?pss` and `?why`, and the traces that those come from."""
        select = self._select
        table = self._ranking.best_first(self._gather(), self._projected)
        if select.keys is not None:
            table = self._extended(grouped(self._context, self._evaluator.expressions, select, table))
        if select.distinct and select.order:
            table = self._with_best_traces(table)
        if select.order:
            table = table.take(np.lexsort([self._order_ranks(each, table) for each in reversed(select.order)]))
        if select.distinct:
            table = table.where(self._new_key_table().insert_new(table.matrix(self._projected)))
        return table.slice(select.offset, self._stop).only([*self._projected, *traces.columns_of(table)])

    def _gather(self) -> Table:
        """All solutions, or enough of the best."""
        select, ranking, context = self._select, self._ranking, self._context
        in_order = not select.order or (self._by_score and ranking.has_edges)
        wanted = self._stop if select.keys is None and in_order else None
        counts_rows = any(each.argument is None and each.distinct for each in select.aggregates)
        pieces: list[Table] = []
        waiting: list[Table] = []
        seen = self._new_key_table()
        settled = 0
        for piece in ranking.pieces(in_rounds=wanted is not None) if wanted != 0 else ():
            if piece is not None:
                piece = self._extended(piece) if select.keys is None else piece
                if not ranking.has_edges and not counts_rows:
                    piece = piece.only([*self._used, *traces.columns_of(piece)])
                context.deadline.hold(piece.cells)
                pieces.append(piece)
                waiting.append(piece)
            elif waiting and (wanted is not None or (in_order and select.keys is None)):
                table = concatenate(waiting)
                final = context.traces.scores(table) >= ranking.settled
                # Without query edges, a row is final when it comes, or not before the end.
                waiting = [table.where(~final)] if ranking.has_edges else []
                if select.distinct:
                    seen.insert(table.where(final).matrix(self._projected))
                settled = seen.count if select.distinct else settled + int(final.sum())
                if wanted is not None and settled >= wanted:
                    break
                if select is context.query.select and settled - select.offset > context.limits.rows:
                    raise too_many_rows(context)
        context.deadline.afford(2 * sum(piece.cells.nbytes for piece in pieces))
        return concatenate(pieces)

    def _extended(self, table: Table) -> Table:
        select, expressions = self._select, self._evaluator.expressions
        table = expressions.filter(select.having, table)
        if select.values:
            table = concatenate(list(self._evaluator.join(select.values)(table)))
        if any(ROW_NUMBER in inputs_of(bind.expression) for bind in select.computed):
            table = table.with_column(ROW_NUMBER, self._context.row_numbers(len(table)))
        for bind in select.computed:
            table = table.with_column(bind.variable, expressions.ids(bind.expression, table))
        return table

    def _with_best_traces(self, table: Table) -> Table:
        """Gives rows that DISTINCT takes for the same the score and paths of the best among them."""
        columns = traces.columns_of(table)
        if not columns:
            return table
        groups = self._new_key_table().insert(table.matrix(self._projected))
        best = np.maximum.accumulate(groups).searchsorted(groups)
        return table.with_columns(columns, table.matrix(columns)[best])

    def _order_ranks(self, condition: OrderCondition, table: Table) -> Int64s:
        values, which = self._evaluator.expressions.distinct_values(condition.expression, table)
        keys = [order_key(value) for value in values]
        self._context.deadline.check()
        rank_of = {key: rank for rank, key in enumerate(sorted(set(keys), reverse=condition.descending))}
        return np.array([rank_of[key] for key in keys], np.int64)[which]

    def _new_key_table(self) -> KeyTable:
        return KeyTable(len(self._projected), self._context.deadline)

    def _needed(self, bgp: Bgp) -> Collection[str] | None:
        if not self._drops_bindings:
            return None
        own = Counter(in_scope(bgp))
        return {name for name, count in own.items() if self._occurrences[name] > count}


def too_many_rows(context: Context) -> LimitError:
    return LimitError(f"The result has more than the limit of {context.limits.rows:,} rows. Add a LIMIT.")
