"""Evaluates expressions over tables: once for each distinct combination of their inputs."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sgq.core.arrays import Column, Int64s, Mask
from sgq.engine.key_table import KeyTable
from sgq.engine.query_graph import UNBOUND
from sgq.engine.scores import ONE
from sgq.store.terms import Term, literal
from sgq.translator.algebra import PSS, Call, Exists, Expression, Group, Variable
from sgq.translator.context import Context
from sgq.translator.paths import in_terms, why
from sgq.translator.pins import conjuncts
from sgq.translator.row_functions import ROW_NUMBER, Compiler, inputs_of
from sgq.translator.scalars.values import (
    ExpressionError,
    Value,
    boolean,
    double,
    integer,
    term_of,
    truth,
    value_of,
)
from sgq.translator.table import Table

_ROWS_BETWEEN_CHECKS = 256


class Expressions:
    """`exists(group, table)` says which rows of the table the group has a solution for."""

    def __init__(self, context: Context, exists: Callable[[Group, Table], Mask]) -> None:
        self._context = context
        self._exists = exists

    def filter(self, conditions: Sequence[Expression], table: Table) -> Table:
        for condition in conditions:
            for conjunct in conjuncts(condition):
                if len(table):
                    table = table.where(self._holds(conjunct, table))
        return table

    def ids(self, expression: Expression, table: Table) -> Column:
        """The expression's value in each row, or `UNBOUND` where it fails."""
        if isinstance(expression, Variable):
            return self._variable(expression, table)
        values, which = self.distinct_values(expression, table)
        return self._context.terms.ids_of([None if value is None else term_of(value) for value in values])[which]

    def distinct_values(self, expression: Expression, table: Table) -> tuple[list[Value | None], Int64s]:
        """The results for the distinct inputs, and which of them each row has."""
        context = self._context
        inputs = inputs_of(expression)
        function = Compiler(context, {each: place for place, each in enumerate(inputs)}).compile(expression)
        keys = KeyTable(len(inputs), context.deadline)
        columns = [self._input(each, table) for each in inputs]
        which = keys.insert(np.column_stack(columns) if columns else table.matrix([]))
        results: list[Value | None] = []
        for start in range(0, keys.count, _ROWS_BETWEEN_CHECKS):
            part = keys.keys[start : start + _ROWS_BETWEEN_CHECKS]
            decoded = [self._decoded(each, part[:, place]) for place, each in enumerate(inputs)]
            for row in zip(*decoded, strict=True) if inputs else [()]:
                context.deadline.check()
                try:
                    results.append(function(row))
                except ExpressionError:
                    results.append(None)
        return results, which

    def _holds(self, condition: Expression, table: Table) -> Mask:
        match condition:
            case Exists(group):
                return self._exists(group, table)
            case Call("BOUND", (Variable() as name,)):
                bound: Mask = self._variable(name, table) != UNBOUND
                return bound
            case Call("!", (Exists() | Call("BOUND", _) as inner,)):
                return ~self._holds(inner, table)
            case Call("=" | "!=" as operator, (str() as left, str() as right)):
                # The graph's nodes are equal only if their ids are.
                ids = np.column_stack([self._operand(left, table), self._operand(right, table)])
                if (ids.astype(np.uint64) < self._context.store.adjacency.node_count).all():
                    same: Mask = ids[:, 0] == ids[:, 1]
                    return same if operator == "=" else ~same
        values, which = self.distinct_values(condition, table)
        return np.fromiter(map(_is_true, values), np.bool_, len(values))[which]

    def _operand(self, term: Term, table: Table) -> Column:
        if isinstance(term, Variable):
            return self._variable(term, table)
        return np.full(len(table), self._context.terms.id_of(term))

    def _variable(self, name: Variable, table: Table) -> Column:
        context = self._context
        if name not in context.query.annotations:
            return table.column(name)
        if name == PSS:
            scores, which = np.unique(context.traces.scores(table), return_inverse=True)
            return context.terms.ids_of([score_term(score) for score in scores.tolist()])[which]
        return context.terms.ids_of(
            [literal(why(paths)) for paths in in_terms(context.store, context.traces.paths(table))]
        )

    def _input(self, source: Variable | Exists, table: Table) -> Column:
        if isinstance(source, Exists):
            return self._exists(source.group, table).astype(np.int64)
        if source == ROW_NUMBER:
            return table.column(source) if source in table else self._context.row_numbers(len(table))
        return self._variable(source, table)

    def _decoded(self, source: Variable | Exists, ids: Column) -> Iterator[Value | None]:
        if isinstance(source, Exists):
            return (boolean(bool(each)) for each in ids.tolist())
        if source == ROW_NUMBER:
            return map(integer, ids.tolist())
        return (None if term is None else value_of(term) for term in self._context.terms.terms_of(ids))


def score_term(score: int) -> Term:
    return term_of(double(score / ONE))


def _is_true(value: Value | None) -> bool:
    try:
        return value is not None and truth(value)
    except ExpressionError:
        return False
