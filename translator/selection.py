"""Runs one SELECT, or sub-select: its WHERE clause, then grouping, ordering, DISTINCT and the slice."""

import time
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from sgq.core.arrays import Int64s
from sgq.core.errors import LimitError
from sgq.engine.key_table import KeyTable
from sgq.translator import traces
from sgq.translator.algebra import PSS, Bgp, OrderCondition, Select
from sgq.translator.branches import branches_of
from sgq.translator.context import Context
from sgq.translator.evaluation import Evaluator
from sgq.translator.gathering import Gathering
from sgq.translator.grouping import grouped
from sgq.translator.ranking import Ranking
from sgq.translator.row_functions import ROW_NUMBER, inputs_of
from sgq.translator.scalars.ordering import order_key
from sgq.translator.scope import clauses_after_where, in_scope, mentioned
from sgq.translator.table import Table, concatenate
from sgq.translator.time_budget import TimeBudget, finishing_work

_BY_SCORE = OrderCondition(PSS, descending=True)
# Within a round, drafts are at least this far apart, and take at most a fifth of the time.
_DRAFT_SECONDS = 0.05
_SEARCH_PER_DRAFT = 4


class Selection:
    def __init__(self, context: Context, select: Select, k: int | None = None) -> None:
        self._context = context
        self._select = select
        self.is_final = False
        annotations = context.query.annotations
        self._projected = [name for name in select.projection if name not in annotations]
        self._used = [*self._projected, *(name for part in clauses_after_where(select) for name in mentioned(part))]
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
        return next(self.tables(drafts=False))

    def tables(self, *, drafts: bool) -> Iterator[Table]:
        """With `drafts`, the result of the solutions so far comes now and then, before the final one."""
        select, context, clock = self._select, self._context, self._context.deadline.clock
        in_order = select.keys is None and (not select.order or (self._by_score and self._ranking.has_edges))
        wanted = self._stop if in_order else None
        bounded = context.deadline.is_bounded and (select.may_be_cut or select is context.query.select)
        gathering = Gathering(
            context,
            self._ranking,
            self._pieces(in_rounds=wanted is not None or context.eager),
            self._projected if select.distinct else None,
            TimeBudget(context, select, self._stop) if bounded else None,
        )
        drafted_rows, next_draft = 0, clock() + _DRAFT_SECONDS
        while self._stop != 0 and (outcome := gathering.advance()) is not False:
            if outcome is True and in_order:
                settled = gathering.settled()
                if wanted is not None and settled >= wanted:
                    break
                if select is context.query.select and settled - select.offset > context.limits.rows:
                    raise too_many_rows(context)
            round_ended = outcome is True and self._ranking.has_edges
            if drafts and gathering.rows > drafted_rows and (round_ended or clock() >= next_draft):
                start = clock()
                draft = self._finished(gathering.table())
                drafted_rows, spent = gathering.rows, clock() - start
                yield draft
                next_draft = clock() + max(_DRAFT_SECONDS, _SEARCH_PER_DRAFT * spent)
        self.is_final = True
        yield self._finished(gathering.table())

    def _pieces(self, *, in_rounds: bool) -> Iterator[Table | None]:
        select = self._select
        counts_rows = any(each.argument is None and each.distinct for each in select.aggregates)
        for piece in self._ranking.pieces(in_rounds=in_rounds):
            if piece is not None and select.keys is None:
                piece = self._extended(piece)
            if piece is not None and not self._ranking.has_edges and not counts_rows:
                piece = piece.only([*self._used, *traces.columns_of(piece)])
            yield piece

    def _finished(self, table: Table) -> Table:
        select, context = self._select, self._context
        rows, start = len(table), time.perf_counter()
        table = self._ranking.best_first(table, self._projected)
        if select.keys is not None:
            table = self._extended(grouped(context, self._evaluator.expressions, select, table))
        if select.distinct and select.order:
            table = self._with_best_traces(table)
        if select.order:
            table = table.take(np.lexsort([self._order_ranks(each, table) for each in reversed(select.order)]))
        if select.distinct:
            table = table.where(self._new_key_table().insert_new(table.matrix(self._projected)))
        context.pace.record(finishing_work(select), rows, time.perf_counter() - start)
        return table.slice(select.offset, self._stop).only([*self._projected, *traces.columns_of(table)])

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
