"""What every part of one query's evaluation shares."""

import functools
import itertools
from datetime import UTC, datetime

import numpy as np

from sgq.core.arrays import Int64s
from sgq.core.deadline import Deadline
from sgq.core.limits import Limits
from sgq.core.settings import Settings
from sgq.engine.weighting import Weighting
from sgq.store.graph_store import GraphStore
from sgq.store.terms import XSD, Term, literal
from sgq.translator.algebra import Query
from sgq.translator.term_ids import TermIds
from sgq.translator.traces import Traces


class Context:
    def __init__(
        self,
        store: GraphStore,
        weighting: Weighting,
        query: Query,
        settings: Settings,
        limits: Limits,
        deadline: Deadline,
    ) -> None:
        self.store = store
        self.weighting = weighting
        self.query = query
        self.settings = settings
        self.limits = limits
        self.deadline = deadline
        self.terms = TermIds(store)
        self.traces = Traces(deadline)
        self._serial = itertools.count()

    def hidden_name(self) -> str:
        """A column name that nothing else uses."""
        return f"#{next(self._serial)}"

    def row_numbers(self, count: int) -> Int64s:
        """Numbers that no other rows of this query have."""
        return np.arange(count) + (next(self._serial) << 32)

    def new_blank_node(self) -> Term:
        return f"_:sgq{next(self._serial)}"

    @functools.cached_property
    def now(self) -> Term:
        return literal(datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z"), XSD + "dateTime")
