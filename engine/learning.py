"""Learns from the graph how often a path's schema implies a predicate."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sgq.core.arrays import Int64s, Mask
from sgq.engine import path_sampling
from sgq.store import lookups
from sgq.store.adjacency import Adjacency, forward
from sgq.store.graph_store import GraphStore

Schema: TypeAlias = tuple[int, ...]

FIRST_SAMPLE = 300
SECOND_SAMPLE = 3000
MEASURE_AGAIN_ABOVE = 0.4
MOST_SCHEMAS = 200
LEAST_HITS = 2
PRIOR_MISSES = 5

# The budgets. A first measurement has one slice of trails.
_PATHS_PER_PAIR = 2048
_TRAILS_PER_SLICE = 12_000
_SECOND_SLICES = 8


@dataclass(frozen=True, slots=True)
class Topic:
    """A predicate between nodes of all the given classes. No class means any node."""

    predicate: int
    subject_classes: tuple[int, ...]
    object_classes: tuple[int, ...]
    hops: int


@dataclass(frozen=True, slots=True)
class Evidence:
    """Of the `ends` that the schema reached from sampled subjects, the predicate also gave `hits`."""

    schema: Schema
    hits: int
    ends: int

    @property
    def confidence(self) -> float:
        return self.hits / (self.ends + PRIOR_MISSES)


def learn(store: GraphStore, topic: Topic, seed: int, check: Callable[[], None]) -> list[Evidence]:
    """The result depends on the graph, the topic and the seed alone. `check` may raise to give up."""
    graph = store.adjacency
    admitted = store.classes.admitted(topic.object_classes)
    subjects, objects = _sample_edges(store, topic, admitted, seed)
    few, many = (np.array(list(dict.fromkeys(subjects[:size].tolist())), np.int64) for size in (FIRST_SAMPLE, None))
    trails = np.empty((topic.hops * path_sampling.WALK_TRAILS + 1, 4), np.int64)
    visits = np.empty((2, path_sampling.END_SLOTS), np.int64)

    def measure(schema: Schema, sample: Int64s, slices: int) -> Evidence:
        steps, asked = np.array(schema), forward(topic.predicate)
        hits, misses = 0, 0.0
        for _ in range(slices):
            check()
            done, more_hits, more_misses = path_sampling.walk(
                graph, sample, steps, asked, admitted, seed, _TRAILS_PER_SLICE, trails, visits
            )
            hits, misses, sample = hits + more_hits, misses + more_misses, sample[done:]
            if len(sample) == 0:
                break
        return Evidence(schema, hits, hits + round(misses))

    learned = []
    for schema in _frequent_schemas(graph, topic, subjects[:FIRST_SAMPLE], objects[:FIRST_SAMPLE], seed, check):
        evidence = measure(schema, few, 1)
        if evidence.hits > MEASURE_AGAIN_ABOVE * evidence.ends:
            evidence = measure(schema, many, _SECOND_SLICES)
        if evidence.hits >= LEAST_HITS:
            learned.append(evidence)
    return learned


def _sample_edges(store: GraphStore, topic: Topic, admitted_objects: Mask, seed: int) -> tuple[Int64s, Int64s]:
    graph = store.adjacency
    sources = store.sources(forward(topic.predicate))
    sources = sources[store.classes.admitted(topic.subject_classes)[graph.class_set[sources]]]
    rows, objects = lookups.all_neighbours(graph, sources, forward(topic.predicate))
    subjects = sources[rows]
    fitting = (objects < graph.node_count) & (objects != subjects) & admitted_objects[graph.class_set[objects]]
    edges = np.flatnonzero(fitting)
    chosen = np.random.default_rng(seed).choice(edges, min(len(edges), SECOND_SAMPLE), replace=False)
    return subjects[chosen], objects[chosen]


def _frequent_schemas(
    graph: Adjacency, topic: Topic, subjects: Int64s, objects: Int64s, seed: int, check: Callable[[], None]
) -> list[Schema]:
    """The schemas of other paths between the pairs, by the number of pairs that they join."""
    marks = np.zeros(path_sampling.MARK_SLOTS, np.int64)
    trails = np.empty((2 * topic.hops * path_sampling.LATER_HOP_TRAILS, 4), np.int64)
    found = np.empty((_PATHS_PER_PAIR, topic.hops), np.int64)
    pairs_joined: Counter[Schema] = Counter()
    marked_goal, marked = -1, False
    # The search starts at the end with fewer neighbours, which has the higher id.
    for subject, object in sorted(zip(subjects.tolist(), objects.tolist(), strict=True), key=min):
        check()
        source, goal = max(subject, object), min(subject, object)
        if goal != marked_goal:
            marked_goal, marked = goal, path_sampling.mark_neighbours(graph, goal, marks)
        count = path_sampling.connect(graph, source, goal, marks, marked, seed, trails, found)
        for padded in set(map(tuple, found[:count].tolist())):
            schema = tuple(step for step in padded if step != path_sampling.NO_STEP)
            pairs_joined[schema if source == subject else reversed_schema(schema)] += 1
    del pairs_joined[(forward(topic.predicate),)]
    return sorted(pairs_joined, key=lambda schema: (-pairs_joined[schema], len(schema), schema))[:MOST_SCHEMAS]


def reversed_schema(schema: Schema) -> Schema:
    return tuple(step ^ 1 for step in reversed(schema))
