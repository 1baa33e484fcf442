"""Decides what each of a query's terms stands for, and notes every decision."""

import functools

import numpy as np

from sgq.core.arrays import Reals
from sgq.core.deadline import Deadline
from sgq.store import lookups
from sgq.store.adjacency import MISSING, backward, forward
from sgq.store.conventions import ALIAS_PREDICATES, CLASS_PREDICATES, LABEL_PREDICATES
from sgq.store.terms import Term, is_literal, split_literal
from sgq.translator.algebra import PathOperation, Query, TriplePattern, Variable
from sgq.translator.notes import Note, Replacement, Role
from sgq.translator.term_ids import TermIds
from sgq.translator.wording.choices import CLEAR, End, Link, choose_class, choose_nodes, choose_predicate
from sgq.translator.wording.fit import ANYTHING, Kinds
from sgq.translator.wording.folding import fold, name_of
from sgq.translator.wording.library import Candidate, Library
from sgq.translator.wording.vocabulary import Name

_MEANS_CLASS = frozenset(["type", "isa", "instanceof", "rdftype"])
_MEANS_NAME = frozenset(["name", "label", "title", "hasname", "named", "called"])
_MOST_NEAREST = 3
_MOST_ANCHORS = 50


def factor(closeness: float) -> float:
    """Even the same name in another namespace scores below an exact match."""
    return round(0.68 + 0.3 * closeness, 4)


class Readings:
    """Whatever one of the query's patterns says of a variable helps to read the others.

    Classes are read first, then predicates, then nodes, each with what is known by then.
    """

    def __init__(self, library: Library, terms: TermIds, query: Query, deadline: Deadline) -> None:
        self._library = library
        self._store = library.store
        self._terms = terms
        self._triples = query.triples
        self._pins = query.pinned
        self._deadline = deadline
        self._at: dict[Term, list[TriplePattern]] = {}
        for triple in query.triples:
            for end in {triple[0], triple[2]}:
                self._at.setdefault(end, []).append(triple)
        # Predicates of label patterns that were replaced as a whole.
        self.absorbed: set[Term] = set()
        self.gives_class = functools.cache(self._gives_class)
        self.gives_name = functools.cache(self._gives_name)
        self._end = functools.cache(self._read_end)
        self._notes: dict[Note, None] = {}
        self._classes: dict[Term, Replacement | None] = {}
        self._predicates: dict[TriplePattern, Replacement | None] = {}
        self._nodes: dict[tuple[Term, Term], tuple[Replacement, ...] | None] = {}

    @property
    def notes(self) -> list[Note]:
        return list(self._notes)

    def _gives_class(self, triple: TriplePattern) -> bool:
        predicate = triple[1]
        if predicate == self._store.conventions.class_predicate:
            return True
        if not self._is_unknown_predicate(predicate) or self._store.adjacency.type_predicate == MISSING:
            return False
        return predicate in CLASS_PREDICATES or (
            fold(name_of(str(predicate))) in _MEANS_CLASS and not self._library.own(name_of(str(predicate)))
        )

    def _gives_name(self, triple: TriplePattern) -> bool:
        predicate = triple[1]
        if not self._is_unknown_predicate(predicate):
            return isinstance(predicate, str) and self._number(predicate) in self._library.name_predicates
        word = name_of(str(predicate))
        is_usual = predicate in LABEL_PREDICATES or predicate in ALIAS_PREDICATES
        return (
            bool(self._library.label_predicates)
            and not self._library.own(word)
            and (
                is_usual
                or (
                    fold(word) in _MEANS_NAME
                    and all(
                        close < 1 or number in self._library.name_predicates
                        for number, close in self._library.predicates.ranked(Name.of(word))[:1]
                    )
                )
            )
        )

    def of_class(self, term: Term) -> Replacement | None:
        """`None` leaves the term as it is."""
        if term not in self._classes:
            self._classes[term] = None
            if not self._is_class(term):
                chosen = choose_class(self._library, name_of(term), self._edges_at_class(term))
                self._classes[term] = chosen and self._replacement(chosen, factor(chosen.closeness))
                self._note(term, "class", self._classes[term])
        return self._classes[term]

    def of_predicate(self, triple: TriplePattern) -> Replacement | None:
        if triple not in self._predicates:
            self._predicates[triple] = None
            self._deadline.check()
            self._predicates[triple] = self._read_predicate(triple)
        return self._predicates[triple]

    def of_node(self, term: Term, place: Term) -> tuple[Replacement, ...] | None:
        """What an IRI or a string stands for. `place` is the term itself, or the variable that it pins."""
        if (term, place) not in self._nodes:
            self._deadline.check()
            self._nodes[term, place] = self._read_node(term, place)
        return self._nodes[term, place]

    def of_value(self, term: Term, variable: Variable) -> tuple[Replacement, ...] | None:
        """The same for a term that is given to a variable, which may stand for a class or a predicate."""
        if any(each[1] == variable for each in self._triples) and not is_literal(term):
            triple = next(each for each in self._triples if each[1] == variable)
            reading = self.of_predicate((triple[0], term, triple[2])) if self._number(term) == MISSING else None
        elif any(each[2] == variable and self.gives_class(each) for each in self._at.get(variable, ())):
            reading = self.of_class(term)
        else:
            return self.of_node(term, variable)
        return (reading,) if reading else None

    def names_a_node(self, triple: TriplePattern) -> bool:
        """Whether the object is a string that no triple has there, where a node or a node's name would be."""
        _, predicate, object = triple
        if not is_literal(object) or split_literal(object).datatype or not _is_iri(predicate):
            return False
        number = self._number(str(predicate))
        if lookups.degrees(self._store.adjacency, np.array([self._terms.id_of(object)]), backward(number))[0]:
            return False
        return self.gives_name(triple) or self._store.node_edges(number) > 0

    def lacks(self, term: Term, role: Role) -> None:
        """Note that the term matches nothing."""
        self._note(term, role, None)

    def _read_predicate(self, triple: TriplePattern) -> Replacement | None:
        store, library = self._store, self._library
        subject, predicate, object = triple[0], str(triple[1]), triple[2]
        number = self._number(predicate)
        if self.gives_class(triple) or self.gives_name(triple):
            if number != MISSING:
                return None
            is_class = self.gives_class(triple)
            usual = store.conventions.class_predicate if is_class else store.conventions.label_predicates[0]
            if usual == predicate:
                return None
            chosen = Replacement(usual, factor(1), f"the graph's predicate for {'classes' if is_class else 'names'}")
            return self._note(predicate, "predicate", chosen)
        if number != MISSING:
            kinds = self._end(subject, narrow=False).kinds, self._end(object, narrow=False).kinds
            if library.fit.joins(number, *kinds) or not (kinds[0].classes or kinds[1].classes):
                return None
        ends = self._implied(subject, triple), self._implied(object, triple)
        reading = choose_predicate(library, name_of(predicate), *map(self._worded, ends), written=number)
        if reading is None:
            if number == MISSING:
                self.lacks(predicate, "predicate")
            else:
                self._notes[Note(predicate, "predicate", cause="never joins such ends, so it matches nothing")] = None
            return None
        candidate = Candidate(int(store.predicate_ids[reading.step >> 1]), reading.closeness, reading.how)
        backwards = bool(reading.step & 1)
        chosen = self._replacement(
            candidate, round(factor(reading.closeness) * (0.97 if backwards else 1), 4), backwards
        )
        return self._note(predicate, "predicate", chosen)

    def _read_node(self, term: Term, place: Term) -> tuple[Replacement, ...] | None:
        library, node = self._library, self._terms.id_of(term)
        if not is_literal(term) and self._terms.in_graph(term):
            return self._read_alias(term, node, place) if library.has_aliases else None
        kinds = Kinds(self._declared(place))
        chosen = choose_nodes(library, name_of(term), kinds, self._links(place))
        best = max((factor(each.closeness) for each, _ in chosen[:1]), default=0)
        found = tuple(self._replacement(each, round(best * share, 4)) for each, share in chosen)
        role: Role = "literal" if is_literal(term) else "node"
        self._notes[Note(term, role, found, () if found else self._nearest(term, role))] = None
        return found or None

    def _read_alias(self, term: Term, node: int, place: Term) -> tuple[Replacement, ...] | None:
        """A redirect stands for its target too. So does a node that only its twin has the asked edges for."""
        library, links = self._library, self._links(place)

        def fits(each: int) -> bool:
            return all(library.fit.support(np.array([each]), step, ANYTHING)[0] for step, _ in links)

        if not links or any(step >> 1 in library.linking_predicates for step, _ in links):
            return None
        is_redirect, is_there = library.is_redirect(node), fits(node)
        aliases = library.aliases(node) if is_redirect or not is_there else []
        kept = [each for each in aliases if fits(each.term)] or [
            each for each in aliases if is_redirect and each.how == "a redirect"
        ]
        if not kept:
            return None
        found = tuple(self._replacement(each, factor(1)) for each in kept)
        found = (Replacement(term, 1, "as written"), *found) if is_there else found
        self._notes[Note(term, "node", found)] = None
        return found

    def _links(self, place: Term) -> list[Link]:
        links = []
        for triple in self._at.get(place, ()):
            if (
                _is_iri(triple[1])
                and not self.gives_class(triple)
                and not (self.gives_name(triple) and is_literal(triple[2]))
            ):
                step = self._step(triple, place)
                if step >= 0:
                    links.append(Link(step, self._end(triple[2] if place == triple[0] else triple[0], narrow=False)))
        return links

    def _declared(self, place: Term, *, read: bool = True) -> tuple[int, ...]:
        """The classes that the query gives a node. Without `read`, only those in the graph's own terms."""
        classes = set()
        for triple in self._at.get(place, ()):
            if triple[0] == place and not isinstance(triple[2], Variable) and self.gives_class(triple):
                reading = self.of_class(triple[2]) if read else None
                if reading or self._is_class(triple[2]):
                    classes.add(self._terms.id_of(reading.term if reading else triple[2]))
        return tuple(sorted(classes))

    def _read_end(self, place: Term, *, narrow: bool, read: bool = True) -> End:
        classes, written = self._declared(place, read=read), [place]
        if isinstance(place, Variable):
            written = [term for name, term in self._pins if name == place]
            written += [
                each[2]
                for each in self._at.get(place, ())
                if each[0] == place and is_literal(each[2]) and self.gives_name(each)
            ]
        elif is_literal(place) and split_literal(place).datatype:
            return End(Kinds(literals=True))
        nodes = [node for term in written[:_MOST_ANCHORS] for node in self._likely_nodes(term)]
        if is_literal(place) and self._terms.in_graph(place):
            nodes.append(self._terms.id_of(place))
        anchors = np.array(nodes, np.int64) if nodes else None
        if classes or anchors is None:
            return End(Kinds(classes, literals=is_literal(place)), anchors)
        kinds = self._library.fit.kinds_of(anchors, narrow=narrow)
        if is_literal(place):
            kinds = kinds._replace(literals=True)
        return End(kinds, anchors)

    def _implied(self, place: Term, reading: TriplePattern) -> End:
        """A variable of no class is still known by the predicates that surer patterns give it."""
        end, steps = self._end(place, narrow=True), set()
        for triple in self._at.get(place, ()) if end.kinds == ANYTHING else ():
            if triple == reading or not _is_iri(triple[1]) or self.gives_class(triple) or self.gives_name(triple):
                continue
            other = self._end(triple[2] if place == triple[0] else triple[0], narrow=True)
            if other.kinds != ANYTHING or self._number(str(triple[1])) != MISSING:
                steps.add(self._step(triple, place))
        return end._replace(kinds=end.kinds._replace(steps=tuple(sorted(step for step in steps if step >= 0))))

    def _step(self, triple: TriplePattern, place: Term) -> int:
        """The pattern's predicate as it is read, leading away from one of its ends. Negative if there is none."""
        reading = self.of_predicate(triple)
        number = self._number(reading.term if reading else str(triple[1]))
        return forward(number) + ((place != triple[0]) != bool(reading and reading.backwards))

    def _likely_nodes(self, term: Term) -> list[int]:
        library, word = self._library, name_of(term)
        if not is_literal(term) and self._terms.in_graph(term):
            node = self._terms.id_of(term)
            return [node, *(each.term for each in library.aliases(node))] if library.has_aliases else [node]
        found = library.own(word) or library.nodes(word) or library.misspelt(word)
        return sorted(each.term for each in found if each.closeness >= 0.7 * found[0].closeness)[:8]

    def _worded(self, end: End) -> End:
        names = self._library.classes.names
        return end._replace(
            words=tuple(
                word for each in end.kinds.classes[:3] for name in names.get(each, ())[:1] for word in name.words
            )
        )

    def _edges_at_class(self, term: Term) -> Reals | None:
        """For each class set, how well it fits the other patterns at the nodes that have this class."""
        library, edges = self._library, None
        holders = {each[0] for each in self._triples if each[2] == term and self.gives_class(each)}
        for triple in self._triples:
            if (
                holders.isdisjoint((triple[0], triple[2]))
                or not _is_iri(triple[1])
                or self.gives_class(triple)
                or self.gives_name(triple)
            ):
                continue
            other = self._end(triple[2] if triple[0] in holders else triple[0], narrow=True, read=False)
            predicates = [self._number(str(triple[1]))]
            if predicates == [MISSING]:
                ranked = library.predicates.ranked(Name.of(name_of(str(triple[1]))))
                predicates = [number for number, close in ranked[:8] if close >= CLEAR]
            # The predicate may be the wrong word too, so any edge to such an end counts a little.
            here = library.fit.classes_at(tuple(predicates), other.kinds)
            here = here + 0.001 * library.fit.classes_at(None, other.kinds)
            if other.anchors is not None:
                here = np.sqrt(here * (library.fit.classes_around(other.anchors[:4]) + 0.05))
            edges = here if edges is None else np.minimum(edges, here)
        return edges

    def _is_class(self, term: Term) -> bool:
        return self._terms.in_graph(term) and self._store.classes.membership(self._terms.id_of(term)).size > 0

    def _is_unknown_predicate(self, predicate: Term | PathOperation) -> bool:
        return _is_iri(predicate) and self._number(str(predicate)) == MISSING

    def _number(self, predicate: Term) -> int:
        return self._store.predicate_number(self._terms.id_of(predicate))

    def _replacement(self, candidate: Candidate, factor: float, backwards: bool = False) -> Replacement:
        term, label = self._library.described(candidate.term)
        return Replacement(term, factor, candidate.how, backwards, "" if fold(label) in fold(name_of(term)) else label)

    def _note(self, term: Term, role: Role, chosen: Replacement | None) -> Replacement | None:
        self._notes[Note(term, role, (chosen,)) if chosen else Note(term, role, nearest=self._nearest(term, role))] = (
            None
        )
        return chosen

    def _nearest(self, term: Term, role: Role) -> tuple[Term, ...]:
        library, word = self._library, name_of(term)
        if role in ("class", "predicate"):
            vocabulary, asked = library.classes if role == "class" else library.predicates, Name.of(word)
            close = [entry for entry, closeness in vocabulary.ranked(asked) if closeness >= 0.3]
            ids = list(dict.fromkeys([*close, *vocabulary.nearest(asked, _MOST_NEAREST)]))[:_MOST_NEAREST]
            ids = ids if role == "class" else self._store.predicate_ids[ids].tolist()
        else:
            ids = library.nearest(word, _MOST_NEAREST)
        return tuple(self._store.terms_of(np.array(ids, np.int64)))


def _is_iri(predicate: Term | PathOperation) -> bool:
    return isinstance(predicate, str) and not isinstance(predicate, Variable)
