"""How many edges each predicate has between each two class sets."""

from dataclasses import dataclass

import numpy as np

from sgq.core.arrays import Int32s, Int64s, offsets
from sgq.store.array_file import Arrays


@dataclass(frozen=True, slots=True)
class Joins:
    """Parallel arrays, sorted by predicate. A literal object has the set one past the last."""

    predicate: Int64s
    subject_set: Int64s
    object_set: Int64s
    edges: Int64s
    first: Int64s

    @classmethod
    def of(cls, arrays: Arrays) -> "Joins":
        return cls(*(arrays[f"join_{name}"] for name in cls.__slots__))

    def of_predicate(self, predicate: int) -> slice:
        return slice(*self.first[predicate : predicate + 2].tolist())


def count_joins(predicates: Int32s, subject_sets: Int32s, object_sets: Int32s, predicate_count: int) -> Arrays:
    pairs, which = np.unique(subject_sets.astype(np.int64) << 32 | object_sets, return_inverse=True)
    keys, edges = np.unique(predicates.astype(np.int64) << 32 | which, return_counts=True)
    pairs = pairs[keys & 0xFFFFFFFF]
    return {
        "join_predicate": keys >> 32,
        "join_subject_set": pairs >> 32,
        "join_object_set": pairs & 0xFFFFFFFF,
        "join_edges": edges,
        "join_first": offsets(np.bincount(keys >> 32, minlength=predicate_count)),
    }
