"""The triples that CONSTRUCT and DESCRIBE make of their solutions."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from sgq.core.arrays import Int64s
from sgq.store import lookups
from sgq.store.terms import Term, is_blank, is_literal
from sgq.translator.algebra import Variable
from sgq.translator.context import Context
from sgq.translator.selection import too_many_rows
from sgq.translator.table import Table

Triple: TypeAlias = tuple[Term, Term, Term]


def construct(context: Context, columns: Mapping[str, Sequence[Term | None]], count: int) -> list[Triple]:
    triples: dict[Triple, None] = {}
    template = context.query.template
    blanks = {part for triple in template for part in triple if isinstance(part, Variable) and part[0] == "#"}
    for row in range(count):
        context.deadline.check()
        values = {name: column[row] for name, column in columns.items()}
        values.update((name, context.new_blank_node()) for name in sorted(blanks))
        for pattern in template:
            subject, predicate, object = (values[part] if isinstance(part, Variable) else part for part in pattern)
            if (
                subject
                and predicate
                and object
                and not (is_literal(subject) or is_literal(predicate) or is_blank(predicate))
            ):
                triples[subject, predicate, object] = None
        if len(triples) > context.limits.rows:
            raise too_many_rows(context)
    return list(triples)


def describe(context: Context, table: Table) -> list[Triple]:
    """Each resource's own triples, and those of the blank nodes that they lead to."""
    store = context.store
    named = context.terms.ids_of([term for term in context.query.described if not isinstance(term, Variable)])
    found = table.matrix(context.query.select.projection).reshape(-1)
    frontier = list(dict.fromkeys([*named.tolist(), *found.tolist()]))
    seen = set(frontier)
    triples: list[Triple] = []
    while frontier:
        subjects: Int64s = np.array(frontier, np.int64)
        frontier = []
        for rows, predicates, objects in lookups.edges(store.adjacency, subjects, incoming=False):
            context.deadline.check()
            terms = [store.terms_of(ids) for ids in (subjects[rows], store.predicate_ids[predicates], objects)]
            triples += zip(*terms, strict=True)
            if len(triples) > context.limits.rows:
                raise too_many_rows(context)
            for node, term in zip(objects.tolist(), terms[2], strict=True):
                if is_blank(term) and node not in seen:
                    seen.add(node)
                    frontier.append(node)
    return triples
