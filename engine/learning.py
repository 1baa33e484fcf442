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

_PATHS_PER_PAIR = 2048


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
    few, many = np.unique(subjects[:FIRST_SAMPLE]), np.unique(subjects)
    trails = np.empty((topic.hops * path_sampling.WALK_TRAILS + 1, 3), np.int64)
    visits = np.empty(path_sampling.END_SLOTS, np.int64)

    def measure(schema: Schema, sample: Int64s) -> Evidence:
        hits = ends = 0
        for start in range(0, len(sample), FIRST_SAMPLE):
            check()
            part = sample[start : start + FIRST_SAMPLE]
            more_hits, more_ends = path_sampling.walk(
                graph, part, np.array(schema), forward(topic.predicate), admitted, seed, trails, visits
            )
            hits, ends = hits + more_hits, ends + more_ends
        return Evidence(schema, hits, ends)

    learned = []
    for schema in _frequent_schemas(
        graph, topic, subjects[:FIRST_SAMPLE], objects[:FIRST_SAMPLE], seed, check
    ):
        evidence = measure(schema, few)
        if evidence.hits > MEASURE_AGAIN_ABOVE * evidence.ends and len(many) > len(few):
            evidence = measure(schema, many)
        if evidence.hits >= LEAST_HITS:
            learned.append(evidence)
    return learned


def _sample_edges(
    store: GraphStore, topic: Topic, admitted_objects: Mask, seed: int
) -> tuple[Int64s, Int64s]:
    graph = store.adjacency
    sources = store.sources(forward(topic.predicate))
    sources = sources[store.classes.admitted(topic.subject_classes)[graph.class_set[sources]]]
    rows, objects = lookups.all_neighbours(graph, sources, forward(topic.predicate))
    subjects = sources[rows]
    fitting = (
        (objects < graph.node_count) & (objects != subjects) & admitted_objects[graph.class_set[objects]]
    )
    edges = np.flatnonzero(fitting)
    chosen = np.random.default_rng(seed).choice(edges, min(len(edges), SECOND_SAMPLE), replace=False)
    return subjects[chosen], objects[chosen]


def _frequent_schemas(
    graph: Adjacency, topic: Topic, subjects: Int64s, objects: Int64s, seed: int, check: Callable[[], None]
) -> list[Schema]:
    """The schemas of other paths between the pairs, by the number of pairs that they join."""
    marks = np.zeros(path_sampling.MARK_SLOTS, np.int64)
    trails = np.empty((2 * topic.hops * path_sampling.LATER_HOP_TRAILS, 3), np.int64)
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
    return sorted(pairs_joined, key=lambda schema: (-pairs_joined[schema], len(schema), schema))[
        :MOST_SCHEMAS
    ]


def reversed_schema(schema: Schema) -> Schema:
    return tuple(step ^ 1 for step in reversed(schema))
