"""The definition of right: every assignment of every variable, scored by every simple path.

It shares nothing with the engine but the weights, which it is given as a function.
"""

import functools
import itertools
from dataclasses import dataclass, field

from graphs import EX

TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
SUBCLASS = "http://www.w3.org/2000/01/rdf-schema#subClassOf"


@dataclass
class Question:
    """Connected edges (subject, predicate, object), where `?name` is a variable and anything else an anchor."""

    edges: list
    classes: dict = field(default_factory=dict)
    pins: dict = field(default_factory=dict)

    @property
    def variables(self):
        return sorted({end for s, _, o in self.edges for end in (s, o) if end.startswith("?")})

    def is_anchor(self, end):
        return not end.startswith("?") or end in self.pins

    def distance(self, end):
        """How many edges it is from the nearest anchor."""
        reached, distance = {each for edge in self.edges for each in edge[::2] if self.is_anchor(each)}, 0
        while end not in reached:
            reached |= {each for edge in self.edges if reached.intersection(edge[::2]) for each in edge[::2]}
            distance += 1
        return distance

    def patterns(self):
        def written(term):
            return term if term.startswith("?") else ":" + term.removeprefix(EX)

        return [
            *(" ".join(map(written, edge)) + " ." for edge in self.edges),
            *(f"{written(end)} a {written(each)} ." for end in self.classes for each in self.classes[end]),
            *(f"VALUES {name} {{ {' '.join(map(written, values))} }}" for name, values in self.pins.items()),
        ]

    def sparql(self, projection=None, patterns=None):
        return f"SELECT {projection or ' '.join(self.variables)} {{ {' '.join(patterns or self.patterns())} }}"


class Oracle:
    def __init__(self, triples):
        self.triples = set(triples)
        self.terms = sorted({term for s, _, o in self.triples for term in (s, o)})
        self.class_factor = functools.cache(lambda *pair: self.stated_factor(*pair) or self.inferred_factor(*pair))
        self.steps = {term: [] for term in self.terms}
        for s, p, o in sorted(self.triples):
            if p != TYPE and not o.startswith('"'):
                self.steps[s].append(((p, True), o))
                self.steps[o].append(((p, False), s))

    def objects(self, subject, predicate):
        return {o for s, p, o in self.triples if (s, p) == (subject, predicate)}

    def simple_paths(self, nodes, steps, hops):
        """Each longer simple path that starts with this one, as (nodes, steps)."""
        for step, node in self.steps[nodes[-1]] if len(steps) < hops else ():
            if node not in nodes:
                yield (*nodes, node), (*steps, step)
                yield from self.simple_paths((*nodes, node), (*steps, step), hops)

    def stated_factor(self, node, wanted):
        classes = self.objects(node, TYPE)
        if wanted in classes:
            return 1.0
        while above := {parent for each in classes for parent in self.objects(each, SUBCLASS)} - classes:
            classes |= above
        return 0.99 if wanted in classes else 0.0

    def inferred_factor(self, node, wanted):
        def steps(term):
            outgoing = {(p, True) for s, p, _ in self.triples if s == term}
            return outgoing | {(p, False) for _, p, o in self.triples if o == term}

        if self.objects(node, TYPE) or node.startswith('"'):
            return 0.0
        own, pointing = [0], []
        for step in steps(node):
            holders = [term for term in self.terms if step in steps(term)]
            members = sum(self.stated_factor(term, wanted) > 0 for term in holders)
            if not members and len(holders) >= 10:
                return 0.0
            if step[0] not in (TYPE, SUBCLASS):
                (own if step[1] else pointing).append(members / (len(holders) + 1))
        mean = sum(pointing) / max(len(pointing), 1)
        return 0.9 * round(max(max(own) * (max(own) >= 0.8), mean * (mean >= 0.9)), 4)

    def could_stand_at(self, question, edge, role):
        if classes := question.classes.get(edge[role]):
            return {term for term in self.terms if all(self.class_factor(term, each) for each in classes)}
        return {triple[role] for triple in self.triples if triple[1] == edge[1]}

    def edge_matches(self, question, edge, weigh, tau, hops):
        """The best pss of each pair of terms that matches the edge."""
        best = {}
        for start in self.terms:
            for nodes, steps in self.simple_paths((start,), (), hops):
                pss = min(round(weigh(self, question, edge, nodes, steps), 6), 0.999)
                if pss > 0 and pss >= tau:
                    best[start, nodes[-1]] = max(pss, best.get((start, nodes[-1]), 0))
        return best | {(s, o): 1.0 for s, p, o in self.triples if p == edge[1]}

    def solutions(self, question, weigh, tau, hops, most=20_000):
        """Each solution's score, by the values of `question.variables`. `None` if there are too many."""
        partial = [({}, [])]
        for edge in question.edges:
            matches = self.edge_matches(question, edge, weigh, tau, hops)
            partial = [
                (extended, [*scores, pss])
                for (bound, scores), (pair, pss) in itertools.product(partial, matches.items())
                if (extended := self.bind(question, bound, edge, pair)) is not None
            ]
            if len(partial) * len(matches) > 20 * most:
                return None
        found = {}
        for bound, scores in partial:
            score = sum(scores) / len(scores)
            for end, classes in question.classes.items():
                for each in classes:
                    score *= self.class_factor(bound[end], each)
            if score > 0:
                found[tuple(bound[name] for name in question.variables)] = score if score == 1 else min(score, 0.999)
        return found

    @staticmethod
    def bind(question, bound, edge, pair):
        for end, term in zip((edge[0], edge[2]), pair, strict=True):
            allowed = question.pins.get(end, [term]) if end.startswith("?") else [end]
            if term not in allowed or bound.get(end, term) != term:
                return None
            bound = bound | {end: term}
        return bound
