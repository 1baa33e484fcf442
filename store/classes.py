"""Which nodes belong to a class, directly or through `rdfs:subClassOf`."""

import functools
from dataclasses import dataclass

import numpy as np

from sgq.core.arrays import Column, Int64s, Mask, among, frozen
from sgq.store import lookups
from sgq.store.adjacency import Adjacency, backward, forward
from sgq.store.array_file import Arrays


@dataclass(frozen=True, slots=True)
class Membership:
    """A class's members, as masks over the sets of classes that nodes declare."""

    declared: Mask
    inherited: Mask
    family: Int64s
    size: int


class Classes:
    def __init__(self, graph: Adjacency, arrays: Arrays, subclass_predicate: int) -> None:
        self._graph = graph
        self.subclass_step = forward(subclass_predicate)
        self._first = arrays["first_set_class"]
        self._classes = arrays["set_classes"]
        self.set_sizes: Int64s = arrays["set_sizes"]
        self.membership = functools.lru_cache(maxsize=1024)(self._membership)
        self.admitted = functools.lru_cache(maxsize=1024)(self._admitted)

    def set_of(self, terms: Column) -> Int64s:
        """Each term's set of classes. Ids that the graph lacks have the empty set, 0."""
        class_set = self._graph.class_set
        if len(class_set) == 0:
            return np.zeros(len(terms), np.int64)
        known = terms.astype(np.uint64) < len(class_set)
        return np.where(known, class_set.take(terms, mode="clip"), 0).astype(np.int64)

    def declared_in(self, class_set: int) -> Int64s:
        classes: Int64s = self._classes[self._first[class_set] : self._first[class_set + 1]].astype(np.int64)
        return classes

    def with_superclasses(self, classes: Int64s) -> Int64s:
        return self._closure(classes, self.subclass_step)

    def lineage(self, class_set: int, ancestor: int) -> tuple[int, ...]:
        """A shortest chain of classes from one in the set up to `ancestor`, or nothing if there is none."""
        chains: list[tuple[int, ...]] = [(each,) for each in self.declared_in(class_set).tolist()]
        seen = {chain[0] for chain in chains}
        for chain in chains:
            if chain[-1] == ancestor:
                return chain
            _, parents = lookups.all_neighbours(self._graph, np.array(chain[-1:]), self.subclass_step)
            for parent in parents.tolist():
                if parent not in seen:
                    seen.add(parent)
                    chains.append((*chain, parent))
        return ()

    def members(self, class_id: int, *, subclasses: bool) -> Int64s:
        """In id order."""
        family = self.membership(class_id).family if subclasses else np.array([class_id])
        _, nodes = lookups.all_neighbours(self._graph, family, backward(self._graph.type_predicate))
        return nodes if len(family) == 1 else np.unique(nodes)

    def _membership(self, class_id: int) -> Membership:
        family = self._closure(np.array([class_id]), self.subclass_step ^ 1)
        declared = self._sets_with(self._classes == class_id)
        admitted = self._sets_with(among(self._classes, family))
        size = int(self.set_sizes[admitted].sum())
        return Membership(frozen(declared), frozen(admitted & ~declared), frozen(family), size)

    def _admitted(self, classes: tuple[int, ...]) -> Mask:
        """The sets whose nodes belong to all the classes, directly or through a subclass."""
        admitted = np.ones(len(self.set_sizes), np.bool_)
        for membership in map(self.membership, classes):
            admitted &= membership.declared | membership.inherited
        return frozen(admitted)

    def _sets_with(self, chosen: Mask) -> Mask:
        sets = np.zeros(len(self.set_sizes), np.bool_)
        sets[self._first.searchsorted(np.flatnonzero(chosen), side="right") - 1] = True
        return sets

    def _closure(self, classes: Int64s, step: int) -> Int64s:
        reached = frontier = np.unique(classes)
        while len(frontier):
            frontier = np.setdiff1d(lookups.all_neighbours(self._graph, frontier, step)[1], reached)
            reached = np.union1d(reached, frontier)
        return reached
