"""One query's terms as ids: the graph's own, and further ones for terms that the graph lacks."""

from collections.abc import Iterable, Sequence

import numpy as np

from sgq.core.arrays import Column, Int64s
from sgq.engine.query_graph import UNBOUND
from sgq.store.adjacency import MISSING
from sgq.store.graph_store import GraphStore
from sgq.store.terms import Term


class TermIds:
    def __init__(self, store: GraphStore) -> None:
        self._store = store
        self._ids: dict[Term | None, int] = {None: UNBOUND}
        self._extra: list[Term] = []

    def resolve(self, terms: Iterable[Term | None]) -> None:
        """Look the terms up in one go."""
        new = [term for term in dict.fromkeys(terms) if term is not None and term not in self._ids]
        if new:
            for term, found in zip(new, self._store.ids_of(new).tolist(), strict=True):
                self._ids[term] = self._extra_id(term) if found == MISSING else found

    def id_of(self, term: Term) -> int:
        if term not in self._ids:
            self.resolve([term])
        return self._ids[term]

    def ids_of(self, terms: Sequence[Term | None]) -> Int64s:
        self.resolve(terms)
        return np.fromiter(map(self._ids.__getitem__, terms), np.int64, len(terms))

    def in_graph(self, term: Term) -> bool:
        return self.id_of(term) < self._store.term_count

    def terms_of(self, ids: Column) -> Sequence[Term | None]:
        stored = ids.astype(np.uint64) < self._store.term_count
        if stored.all():
            return self._store.terms_of(ids)
        found = iter(self._store.terms_of(ids[stored]))
        first_extra = self._store.term_count
        return [
            None if each == UNBOUND else next(found) if each < first_extra else self._extra[each - first_extra]
            for each in ids.tolist()
        ]

    def tie_keys(self, ids: Column) -> Column:
        """Ids in an order that does not depend on when each term was first met. Unbound comes last."""
        first_extra = self._store.term_count
        outside = (ids.astype(np.uint64) >= first_extra).nonzero()[0]
        if len(outside) == 0:
            return ids
        distinct, which = np.unique(ids[outside], return_inverse=True)
        terms = self.terms_of(distinct)
        order = sorted(range(len(terms)), key=lambda place: (terms[place] is None, terms[place]))
        keys = ids.copy()
        keys[outside] = first_extra + np.argsort(order)[which]
        return keys

    def _extra_id(self, term: Term) -> int:
        self._extra.append(term)
        return self._store.term_count + len(self._extra) - 1
