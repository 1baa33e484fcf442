"""The step for a query edge: its exact matches, then the paths that keep a row above the cut-off."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sgq.core.arrays import Int64s, Matrix, among
from sgq.core.deadline import Deadline
from sgq.engine import exact_steps
from sgq.engine.astar import Goal
from sgq.engine.decomposition import Leg
from sgq.engine.edge_search import EdgeSearch, Path
from sgq.engine.query_graph import DEFICIT, PENALTY, QueryEdge, QueryGraph
from sgq.engine.scores import BEST_INEXACT, ONE, pss_needed, solution_scores
from sgq.engine.weighting import EdgeWeights
from sgq.store import lookups
from sgq.store.adjacency import forward
from sgq.store.graph_store import GraphStore


@dataclass(slots=True)
class Cutoff:
    """The least score that a round of assembly wants, and the most that anything it left out can reach."""

    edge_count: int
    least: int = ONE
    threshold: int = 0

    def leave_out(self, deficits: Int64s, penalties: Int64s) -> None:
        if len(deficits):
            best = int(solution_scores(deficits, penalties, self.edge_count).max())
            self.threshold = max(self.threshold, min(best, self.least - 1))


@dataclass(frozen=True, slots=True)
class _Share:
    """The search for the rows whose ends are among these terms. `None` stands for any."""

    search: EdgeSearch
    starts: Int64s | None
    ends: Int64s | None


class EdgeStep:
    def __init__(
        self,
        store: GraphStore,
        query: QueryGraph,
        leg: Leg,
        weigh: Callable[[QueryEdge], Sequence[EdgeWeights]],
        cutoff: Cutoff,
        deadline: Deadline,
        *,
        end_is_bound: bool,
        least_pss: int,
    ) -> None:
        assert isinstance(leg.pattern, QueryEdge)
        self.edge = leg.pattern
        self._store = store
        self._leg = leg
        self._weigh = weigh
        self._cutoff = cutoff
        self._deadline = deadline
        self._end_is_bound = end_is_bound
        self._least_pss = least_pss
        self._link = forward(self.edge.predicate) + leg.from_object
        self._admitted = store.classes.admitted(query.nodes[leg.end].classes)
        self._shares: list[_Share] | None = None

    @property
    def expanded(self) -> int:
        return sum(share.search.expanded for share in self._shares or ())

    def __call__(self, rows: Matrix) -> Iterator[Matrix]:
        graph, start, end = self._store.adjacency, self._leg.start, self._leg.end
        if self._end_is_bound:
            exact = lookups.linked(graph, rows[:, start], self._link, rows[:, end])
            yield rows.compress(exact, axis=0)
            rows = rows.compress(~exact, axis=0)
        else:
            for chosen, values in lookups.neighbours(graph, rows[:, start], self._link):
                yield exact_steps.extended(rows, chosen, end, values)
        if self._least_pss > BEST_INEXACT or len(rows) == 0:
            return
        if self._cutoff.least > BEST_INEXACT:
            self._cutoff.threshold = BEST_INEXACT
            return
        for share in self._searches():
            yield from self._inexact(share, rows)

    def paths(self, rows: Matrix) -> list[Path]:
        """The edge's best path in each finished match, from subject to object."""
        edge = self.edge
        paths: list[Path | None] = [None] * len(rows)
        for share in self._shares or ():
            chosen = np.arange(len(rows))
            for node, terms in ((self._leg.start, share.starts), (self._leg.end, share.ends)):
                if terms is not None:
                    chosen = chosen[among(rows[chosen, node], terms)]
            found = share.search.paths_back(rows[chosen, self._leg.start], rows[chosen, self._leg.end])
            for row, path in zip(chosen.tolist(), found, strict=True):
                paths[row] = path.reversed() if path and not self._leg.from_object else path
        pairs = rows[:, [edge.subject, edge.object]].tolist()
        return [
            path or Path(tuple(pair), (forward(edge.predicate),), ONE) for path, pair in zip(paths, pairs, strict=True)
        ]

    def _inexact(self, share: _Share, rows: Matrix) -> Iterator[Matrix]:
        start, end, cutoff = self._leg.start, self._leg.end, self._cutoff
        if share.starts is not None:
            rows = rows.compress(among(rows[:, start], share.starts), axis=0)
        if share.ends is not None and self._end_is_bound:
            rows = rows.compress(among(rows[:, end], share.ends), axis=0)
        if cutoff.least > 1:
            floors = pss_needed(rows[:, DEFICIT], rows[:, PENALTY], cutoff.edge_count, cutoff.least)
        else:
            floors = np.zeros(len(rows), np.int64)
        unseen = np.empty(len(rows), np.int64)
        for chosen, values, pss in share.search.matches(rows[:, start], rows[:, end], floors, unseen):
            found = exact_steps.extended(rows, chosen, end, values)
            found[:, DEFICIT] += ONE - pss
            yield found if share.ends is None else found.compress(among(values, share.ends), axis=0)
        waiting = unseen.nonzero()[0]
        if len(waiting):
            cutoff.leave_out(rows[waiting, DEFICIT] + ONE - unseen[waiting], rows[waiting, PENALTY])

    def _searches(self) -> list[_Share]:
        if self._shares is None:
            self._shares = [self._share(weights) for weights in self._weigh(self.edge)]
        return self._shares

    def _share(self, weights: EdgeWeights) -> _Share:
        goal = Goal(self._link, self._admitted, self._least_pss, weights.second_value_penalty)
        automaton = weights.from_object if self._leg.from_object else weights.from_subject
        search = EdgeSearch(self._store.adjacency, automaton, goal, self._deadline)
        if self._leg.from_object:
            return _Share(search, weights.objects, weights.subjects)
        return _Share(search, weights.subjects, weights.objects)
