"""GROUP BY and aggregates. A group is represented by its best member, and so has that one's score."""

import numpy as np

from sgq.core.arrays import Column, Int64s
from sgq.engine.key_table import KeyTable
from sgq.engine.query_graph import UNBOUND
from sgq.store.terms import Term
from sgq.translator.algebra import Aggregate, Select
from sgq.translator.context import Context
from sgq.translator.expressions import Expressions
from sgq.translator.scalars.aggregates import aggregate
from sgq.translator.scalars.values import ExpressionError, integer, term_of, value_of
from sgq.translator.table import UNIT, Table


def grouped(context: Context, expressions: Expressions, select: Select, table: Table) -> Table:
    """`table` must be sorted best first."""
    names = [key.variable for key in select.keys or ()]
    for key in select.keys or ():
        if key.variable != key.expression or key.variable in context.query.annotations:
            table = table.with_column(key.variable, expressions.ids(key.expression, table))
    keys = KeyTable(len(names), context.deadline)
    groups = keys.insert(table.matrix(names))
    result = table.take(np.maximum.accumulate(groups).searchsorted(np.arange(keys.count))) if len(table) else table
    if not names and not len(table):
        result = UNIT
    for each in select.aggregates:
        values = _aggregated(context, expressions, each, table, groups, len(result))
        result = result.with_column(each.variable, values)
    return result


def _aggregated(
    context: Context, expressions: Expressions, spec: Aggregate, table: Table, groups: Column, count: int
) -> Int64s:
    if spec.argument is None:
        members = table.matrix([name for name in table.places if name[0] == "?"] if spec.distinct else [])
    else:
        members = expressions.ids(spec.argument, table)[:, np.newaxis]
    if spec.distinct:
        first = KeyTable(members.shape[1] + 1, context.deadline).insert_new(np.column_stack([groups, members]))
        groups, members = groups[first], members[first]
    if spec.name == "COUNT":
        counted = groups if spec.argument is None else groups[members[:, 0] != UNBOUND]
        totals, which = np.unique(np.bincount(counted, minlength=count), return_inverse=True)
        return context.terms.ids_of([term_of(integer(total)) for total in totals.tolist()])[which]

    distinct, which = np.unique(members[groups.argsort(kind="stable"), 0], return_inverse=True)
    values = []
    for term in context.terms.terms_of(distinct):
        context.deadline.check()
        values.append(None if term is None else value_of(term))
    results: list[Term | None] = []
    start = 0
    for end in np.bincount(groups, minlength=count).cumsum().tolist():
        context.deadline.check()
        try:
            results.append(
                term_of(aggregate(spec.name, [values[each] for each in which[start:end].tolist()], spec.separator))
            )
        except ExpressionError:
            results.append(None)
        start = end
    return context.terms.ids_of(results)
