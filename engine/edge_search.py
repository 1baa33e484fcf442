"""One query edge's inexact matches, searched on demand and kept for the length of a query."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgq.core.arrays import Buffer, Column, Int64s, MatrixBuffer
from sgq.core.deadline import Deadline
from sgq.core.kernels import kernel
from sgq.engine import astar
from sgq.engine.search_space import (
    EXPANDED,
    MATCH_TAG,
    NONE,
    STREAM_TAG,
    Space,
    look_up,
    new_space,
    with_room,
)
from sgq.engine.weighting import Automaton
from sgq.store.adjacency import Adjacency
from sgq.store.lookups import piece_sizes

# About a millisecond of work between two looks at the deadline.
_SLICE = 40_000


class Path(NamedTuple):
    """`steps[i]` leads from `nodes[i]` to `nodes[i + 1]`."""

    nodes: tuple[int, ...]
    steps: tuple[int, ...]
    pss: int

    def reversed(self) -> "Path":
        return Path(self.nodes[::-1], tuple([step ^ 1 for step in self.steps[::-1]]), self.pss)


class EdgeSearch:
    """In each call, a row is a source, a target or `UNBOUND`, and the least pss that is wanted."""

    def __init__(self, graph: Adjacency, automaton: Automaton, goal: astar.Goal, deadline: Deadline) -> None:
        self._graph = graph
        self._automaton = automaton
        self._goal = goal
        self._deadline = deadline
        self._space = new_space()

    @property
    def expanded(self) -> int:
        return int(self._space.used[EXPANDED])

    def matches(
        self, sources: Column, targets: Column, floors: Column, unseen: Buffer
    ) -> Iterator[tuple[Int64s, Int64s, Int64s]]:
        """Pieces of (row, end, pss). `unseen` gets a bound on each row's other matches, or 0 if it has none."""
        row = 0
        while True:
            row = astar.advance(
                self._graph, self._automaton, self._goal, self._space, sources, targets, floors, row, _SLICE
            )
            if row == len(sources):
                break
            self._deadline.check()
            self._space = with_room(self._space, self._deadline)
        row, match = 0, NONE
        for size in piece_sizes():
            found = np.empty((3, size), np.int64)
            count, row, match = _collect(self._space, sources, targets, floors, row, match, found, unseen)
            if count:
                yield found[0, :count], found[1, :count], found[2, :count]
            if row == len(sources):
                return

    def paths_back(self, sources: Column, ends: Column) -> list[Path | None]:
        """The best path from each end back to its source, where this search has found one."""
        hops = self._automaton.hops
        traces = np.empty((len(sources), 2 * hops + 3), np.int64)
        _trace(self._space, sources, ends, traces)
        return [
            Path(tuple(trace[: 2 * length + 1 : 2]), tuple(trace[1 : 2 * length : 2]), pss) if length else None
            for length, pss, *trace in traces.tolist()
        ]


@kernel
def _collect(
    space: Space,
    sources: Column,
    targets: Column,
    floors: Column,
    first_row: int,
    resume_at: int,
    found: MatrixBuffer,
    unseen: Buffer,
) -> tuple[int, int, int]:
    count = 0
    for row in range(first_row, len(sources)):
        stream = look_up(space.slots, 0, sources[row], STREAM_TAG)
        index, resume_at = resume_at, NONE
        if index == NONE:
            top = space.streams[stream]["top"]
            unseen[row] = 0 if top == NONE else space.paths[top]["bound"]
            index = space.streams[stream]["first"]
            if targets[row] >= 0:
                index = look_up(space.slots, stream, targets[row], MATCH_TAG)
                if index != NONE:
                    unseen[row] = 0
        while index != NONE:
            match = space.matches[index]
            if match["reach"] < floors[row]:
                unseen[row] = max(unseen[row], match["reach"])
                break
            if match["pss"] < floors[row]:
                unseen[row] = max(unseen[row], match["pss"])
            elif count == found.shape[1]:
                return count, row, index
            else:
                found[0, count], found[1, count], found[2, count] = row, match["node"], match["pss"]
                count += 1
            index = match["next"] if targets[row] < 0 else NONE
    return count, len(sources), NONE


@kernel
def _trace(space: Space, sources: Column, ends: Column, traces: MatrixBuffer) -> None:
    """Write each pair's path length, its pss, and then its nodes and steps from the end to the source."""
    for row in range(len(sources)):
        traces[row, 0] = 0
        stream = look_up(space.slots, 0, sources[row], STREAM_TAG)
        index = NONE if stream == NONE else look_up(space.slots, stream, ends[row], MATCH_TAG)
        if index == NONE:
            continue
        match = space.matches[index]
        traces[row, 1], traces[row, 2] = match["pss"], match["node"]
        path, step = match["path"], match["step"]
        while path != NONE:
            traces[row, 0] += 1
            traces[row, 2 * traces[row, 0] + 1] = step ^ 1
            traces[row, 2 * traces[row, 0] + 2] = space.paths[path]["node"]
            path, step = space.paths[path]["parent"], space.paths[path]["step"]
