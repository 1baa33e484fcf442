"""Assembles a query graph's matches, best first, by the threshold algorithm (Wang et al., section V-C).

It works in rounds with a falling cut-off. A round pulls from each query edge's search only the matches
that can keep a row at or above the cut-off. The bounds of the paths left waiting give the *threshold*:
no match that has not been returned scores more. A caller who has enough rows above it can stop.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sgq.core.arrays import Int64s, Matrix
from sgq.core.deadline import Deadline
from sgq.core.settings import Settings
from sgq.engine.class_paths import class_paths
from sgq.engine.decomposition import Leg, decompose
from sgq.engine.edge_search import Path
from sgq.engine.edge_step import Cutoff, EdgeStep
from sgq.engine.key_table import ABSENT, KeyTable
from sgq.engine.pipeline import Pipeline
from sgq.engine.query_graph import DEFICIT, EXTRA_COLUMNS, PENALTY, QueryEdge, QueryGraph
from sgq.engine.scores import ONE, least_pss, solution_scores
from sgq.engine.weighting import EdgeWeights, Weighting
from sgq.store.graph_store import GraphStore

# How far one edge's pss may fall from one round to the next: at first, at least and at most.
_FIRST_STRIDE = ONE // 10
_SHORTEST_STRIDE = ONE // 100
_LONGEST_STRIDE = ONE // 3
# Work below this is cheap beside a round's fixed cost.
_LITTLE_WORK = 4000


@dataclass(frozen=True, slots=True)
class Matches:
    rows: Matrix
    scores: Int64s


class Assembly:
    """`order` forces the order of the patterns, which changes the time and never the result."""

    def __init__(
        self,
        store: GraphStore,
        query: QueryGraph,
        weighting: Weighting,
        settings: Settings,
        deadline: Deadline,
        *,
        order: Sequence[int] | None = None,
    ) -> None:
        self._store = store
        self._query = query
        self._weighting = weighting
        self._settings = settings
        self._deadline = deadline
        self._cutoff = Cutoff(len(query.edges))
        self._edge_steps: list[EdgeStep] = []
        self._distinct = sorted(query.distinct or ())
        free = {index for index, node in enumerate(query.nodes) if not node.is_constant}
        drops_nodes = query.distinct is not None and not free <= query.distinct
        self._returned = KeyTable(len(self._distinct), deadline) if drops_nodes else None
        self.legs = decompose(store, query, order=order)
        self._pipeline = Pipeline(
            store,
            query,
            self.legs,
            deadline,
            edge_step=self._edge_step,
            on_distinct=self._skip_returned if drops_nodes else None,
        )
        self.threshold = ONE
        self._stride = _FIRST_STRIDE
        self._last_work = 0

    @property
    def expanded(self) -> int:
        """How many graph nodes the searches have reached so far."""
        return sum(step.expanded for step in self._edge_steps)

    def next_cutoff(self) -> int:
        """A cut-off that should take a few times the work of the last round. The first is for exact matches."""
        if self.threshold == ONE:
            return ONE
        return max(min(self.threshold, self._cutoff.least - self._stride // self._cutoff.edge_count), 1)

    def pull(self, least: int) -> Matches:
        """All matches that score at least `least` and have not been returned yet, in no order."""
        if least > self.threshold:
            return Matches(self._pipeline.start_rows(0), np.empty(0, np.int64))
        cutoff, ceiling = self._cutoff, self.threshold
        cutoff.least, cutoff.threshold = least, 0
        work_before = self._pipeline.rows_moved + self.expanded
        pieces = list(self._pipeline.run(self._pipeline.start_rows()))
        rows = np.concatenate(pieces) if pieces else self._pipeline.start_rows(0)
        del pieces
        scores = solution_scores(rows[:, DEFICIT], rows[:, PENALTY], cutoff.edge_count)
        if least > 1 or ceiling < ONE:
            cutoff.threshold = max(cutoff.threshold, int(scores.max(initial=0, where=scores < least)))
            new = (scores >= least) & (scores <= ceiling)
            rows, scores = rows.compress(new, axis=0), scores[new]
        if self._returned is not None:
            best_first = np.lexsort((*rows.T[:-EXTRA_COLUMNS][::-1], rows[:, PENALTY], rows[:, DEFICIT], -scores))
            best = best_first[self._returned.insert_new(rows[:, self._distinct][best_first])]
            rows, scores = rows.take(best, axis=0), scores[best]
        self.threshold = cutoff.threshold
        self._adjust_stride(self._pipeline.rows_moved + self.expanded - work_before)
        return Matches(rows, scores)

    def paths(self, rows: Matrix) -> list[list[Path]]:
        """For each match: a path for each query edge, in the graph's order, then those of loose classes."""
        by_edge = {step.edge: step.paths(rows) for step in self._edge_steps}
        by_row = zip(*(by_edge[edge] for edge in self._query.edges), strict=True)
        return [
            [*edges, *classes]
            for edges, classes in zip(by_row, class_paths(self._store, self._query, rows), strict=True)
        ]

    def _adjust_stride(self, work: int) -> None:
        if work < max(2 * self._last_work, _LITTLE_WORK):
            self._stride = min(2 * self._stride, _LONGEST_STRIDE)
        elif self._last_work and work > 8 * max(self._last_work, _LITTLE_WORK):
            self._stride = max(self._stride // 2, _SHORTEST_STRIDE)
        self._last_work = work

    def _skip_returned(self, rows: Matrix) -> Iterator[Matrix]:
        if self._returned is not None and self._returned.count:
            rows = rows.compress(self._returned.find(rows.take(self._distinct, axis=1)) == ABSENT, axis=0)
        yield rows

    def _edge_step(self, leg: Leg, end_is_bound: bool) -> EdgeStep:
        step = EdgeStep(
            self._store,
            self._query,
            leg,
            self._weigh,
            self._cutoff,
            self._deadline,
            end_is_bound=end_is_bound,
            least_pss=least_pss(self._settings.tau),
        )
        self._edge_steps.append(step)
        return step

    def _weigh(self, edge: QueryEdge) -> Sequence[EdgeWeights]:
        subject, object = self._query.nodes[edge.subject], self._query.nodes[edge.object]
        return self._weighting.weigh(subject, edge.predicate, object, self._settings.hops, self._deadline)
