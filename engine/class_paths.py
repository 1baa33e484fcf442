"""The paths that show why a node counts as a member of a class that it does not declare."""

import functools

import numpy as np

from sgq.core.arrays import Matrix
from sgq.engine.edge_search import Path
from sgq.engine.query_graph import PENALTY, QueryGraph
from sgq.engine.scores import ONE, SUBCLASS_FACTOR
from sgq.store.adjacency import forward
from sgq.store.graph_store import GraphStore


def class_paths(store: GraphStore, query: QueryGraph, matches: Matrix) -> list[list[Path]]:
    classes = store.classes
    paths: list[list[Path]] = [[] for _ in range(len(matches))]
    loose = np.flatnonzero(matches[:, PENALTY])
    lineage = functools.cache(classes.lineage)
    for index, node in enumerate(query.nodes):
        for class_id in node.classes:
            class_sets = classes.set_of(matches[loose, index])
            for place in np.flatnonzero(classes.membership(class_id).inherited[class_sets]).tolist():
                chain = lineage(int(class_sets[place]), class_id)
                steps = forward(store.adjacency.type_predicate), *[classes.subclass_step] * (len(chain) - 1)
                member = int(matches[loose[place], index])
                paths[loose[place]].append(Path((member, *chain), steps, round(SUBCLASS_FACTOR * ONE)))
    return paths
