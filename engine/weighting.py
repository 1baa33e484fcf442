"""What a weighting gives the search: which steps may come next, a bound, and the pss of a finished path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sgq.core.arrays import Int32Matrix, Int32s, Int64s
from sgq.core.deadline import Deadline
from sgq.engine.query_graph import QueryNode

NO_STATE = -1


class Automaton(NamedTuple):
    """Reads a path's steps, starting in state 0. All numbers are penalties (see `scores`).

    A path in state `q` has the pss `finish[q]`, and no longer one that starts with it beats `onward[q]`.
    """

    letter: Int32s
    successor: Int32Matrix
    finish: Int64s
    onward: Int64s
    depth: Int64s
    hops: int


@dataclass(frozen=True, slots=True, kw_only=True)
class EdgeWeights:
    """The weights of one query edge, or of its matches from some of a pinned variable's values.

    `second_value_penalty` applies where the subject already has a value for the predicate.
    """

    from_subject: Automaton
    from_object: Automaton
    second_value_penalty: int
    subjects: Int64s | None = None
    objects: Int64s | None = None


class Weighting(Protocol):
    def weigh(
        self, subject: QueryNode, predicate: int, object: QueryNode, hops: int, deadline: Deadline
    ) -> Sequence[EdgeWeights]:
        """Weights whose `subjects` and `objects` share out the pairs that the edge can match."""
