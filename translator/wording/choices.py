"""Chooses among a word's candidates, by their wording and by how well they fit the patterns around it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sgq.core.arrays import Int64s, Reals
from sgq.store.adjacency import MISSING, forward
from sgq.translator.wording.clashes import classes_clash, names_a_value, predicates_clash
from sgq.translator.wording.fit import ANYTHING, Kinds
from sgq.translator.wording.library import NAME_WORDS, OWN_SYNONYM, Candidate, Library
from sgq.translator.wording.similarity import compounds, kinds_of, meaning
from sgq.translator.wording.vocabulary import Name

# Wording this close is enough. Down to the second figure, it is if the graph leaves little else to mean.
CLEAR, FAINT = 0.5, 0.25
_LEADING_SHARE = 0.2
# Real graphs hold a few wrong edges between almost any two classes.
_STRAY_EDGES, _STRAY_SHARE = 10, 0.005
_LEADING_CLOSENESS = 0.45
_CLEAR_FOR_CLASS = 0.6
_SUGGESTED_BY_GRAPH = 4
_MOST_COMPARED = 12
_BACKWARDS = 0.7
# `madeBy` asks for whoever does it: a manufacturer, not an assembly.
_AGENT, _AGENT_ENDINGS = 1.25, ("er", "or", "ist")
# Nodes that come this near to the best stay candidates.
_STILL_OPEN = 0.7
_MOST_KEPT = 20


class End(NamedTuple):
    """One end of a pattern. `anchors` are the nodes that it is, or may be; `words` name its classes."""

    kinds: Kinds = ANYTHING
    anchors: Int64s | None = None
    words: tuple[str, ...] = ()


class Link(NamedTuple):
    """A pattern as one of its ends sees it."""

    step: int
    other: End


class Reading(NamedTuple):
    """A predicate, as the step from the pattern's subject to its object."""

    step: int
    closeness: float
    how: str


def choose_predicate(
    library: Library, word: str, subject: End, object: End, *, written: int = MISSING
) -> Reading | None:
    """`written` is the predicate that the word is, if the graph has it but not between these ends."""
    store, asked = library.store, Name.of(word)
    edges = library.fit.edges_between(subject.kinds, object.kinds)
    likely = edges
    for end, direction in ((subject, 0), (object, 1)):
        if end.anchors is not None:
            # The geometric mean of what the anchor's class has and what the anchor itself has.
            likely = np.sqrt(likely * (library.fit.degrees(end.anchors)[np.arange(len(edges)) ^ direction] + 0.05))
    either_way = likely[0::2] + likely[1::2]
    own = [number for each in library.own(word) if (number := store.predicate_number(each.term)) != MISSING]
    closeness = dict.fromkeys(own, 1.0) or _predicate_closeness(library, asked, either_way, subject, object)
    if written != MISSING and not own:
        closeness[written] = 1.0
    steps = [step for each in closeness for step in (forward(each), forward(each) + 1) if edges[step] or own]
    direct = {step: _direct_edges(library, subject, step, object) for step in steps}
    best, best_score = None, 0.0
    for step in steps:
        # The graph's own predicate gives way only to one that is known to join such ends.
        if written != MISSING and not (direct[step] or (subject.kinds.classes and object.kinds.classes)):
            continue
        close = closeness[step >> 1]
        fit = (edges[step] + 1e-3) / max(edges.max(), 1) * (direct[step] + 0.05) / (max(direct.values()) + 0.05)
        if edges[step] <= min(_STRAY_EDGES, _STRAY_SHARE * edges.max()):
            fit *= _STRAY_SHARE
        turned = bool(step & 1) != _is_inverse(asked, library.predicates.names[step >> 1])
        # Between nodes that are alike, the direction is the meaning: children are not parents.
        may_be_as_worded = edges[step ^ 1] or not (subject.kinds.classes and object.kinds.classes)
        if turned and not own and close >= CLEAR and may_be_as_worded and library.fit.joins_peers(step >> 1):
            continue
        score = (4 if close == 1 else max(close, _LEADING_CLOSENESS) ** 3) * fit**0.25 * (_BACKWARDS if turned else 1)
        if score > best_score:
            how = OWN_SYNONYM if own else "its name" if close == 1 else "its wording and its ends"
            best, best_score = Reading(step, close, how), score
    if best is None and written == MISSING:
        # It joins no such ends, but to say so is better than to claim that the graph lacks it.
        return next((Reading(forward(each), 1, "its name") for each, close in closeness.items() if close == 1), None)
    return best


def _predicate_closeness(library: Library, asked: Name, edges: Reals, subject: End, object: End) -> dict[int, float]:
    vocabulary, around = library.predicates, (*subject.words, *object.words)
    suggested = vocabulary.suggested(asked)
    fitting = [each for each in suggested if edges[each]][:_MOST_COMPARED]
    # An object that may be anything may be a value that the graph lacks, so what leads there says nothing.
    is_hemmed_in = object.kinds != ANYTHING and (subject.kinds != ANYTHING or bool(object.kinds.classes))
    leading = [each for each in np.argsort(-edges)[:_SUGGESTED_BY_GRAPH].tolist() if edges[each]]
    found = {}
    for predicate in dict.fromkeys([*suggested[:1], *fitting, *leading]):
        alone = vocabulary.closeness(asked, predicate)
        if alone < 1 and _means_something_else(library, asked, predicate, object, around):
            continue
        if (
            asked.last_word == "by"
            and alone < 0.75
            and vocabulary.names[predicate][0].last_word.endswith(_AGENT_ENDINGS)
        ):
            alone *= _AGENT
        leads = is_hemmed_in and edges[predicate] == edges.max() >= _LEADING_SHARE * edges.sum()
        # The ends' classes may account for some of the words, or for all if one predicate leads.
        close = alone
        if around and alone < 1 and (leads or alone >= FAINT):
            close = max(alone, vocabulary.closeness(asked, predicate, around))
        if close >= (FAINT if leads else CLEAR):
            found[predicate] = close if alone >= FAINT else min(close, CLEAR)
    return found


def _means_something_else(library: Library, asked: Name, predicate: int, object: End, around: Sequence[str]) -> bool:
    store, names = library.store, library.predicates.names[predicate]
    if predicate in library.name_predicates:
        return asked.head not in NAME_WORDS
    joins_nodes = 2 * store.node_edges(predicate) > store.edge_count(forward(predicate))
    may_be_a_value = object.kinds == ANYTHING or (object.kinds.literals and object.anchors is None)
    if joins_nodes and may_be_a_value and all(names_a_value(asked, name) for name in names):
        return True
    return all(predicates_clash(asked, name, around) for name in names)


def _direct_edges(library: Library, subject: End, step: int, object: End) -> int:
    """How many such edges the anchors themselves have, or 1 if there are no anchors."""
    counts = [
        int(library.fit.support(end.anchors, link, other.kinds).sum())
        for end, link, other in ((subject, step, object), (object, step ^ 1, subject))
        if end.anchors is not None
    ]
    return min(counts, default=1)


def _is_inverse(asked: Name, names: Sequence[Name]) -> bool:
    """`childOf` is `child` backwards, and so is `influenced` for `influencedBy`."""
    name = names[min(1, len(names) - 1)]
    if (asked.last_word == "of") != (name.last_word == "of"):
        return True
    return name.last_word == "by" and asked.last_word != "by" and asked.last_word.endswith(("ed", "s"))


def choose_class(library: Library, word: str, edges: Reals | None) -> Candidate | None:
    """`edges` says, for each class set, how often its nodes stand where this node does."""
    store, asked, vocabulary = library.store, Name.of(word), library.classes
    candidates = [each for each in library.own(word) if library.is_class(each.term)]
    if not candidates:
        candidates = [each for each in library.nodes(word)[:_MOST_COMPARED] if library.is_class(each.term)]
        leading = store.classes.commonest(store.classes.set_sizes if edges is None else edges, 2 * _SUGGESTED_BY_GRAPH)
        entries = vocabulary.suggested(asked)[:_MOST_COMPARED]
        if not any(each.closeness >= 0.85 for each in candidates):
            entries += leading
        for entry in dict.fromkeys(entries):
            names, close = vocabulary.names.get(entry, ()), vocabulary.closeness(asked, entry)
            if close < 1 and all(classes_clash(asked, name) for name in names):
                continue
            close = max(close, _narrows(asked, names))
            if edges is not None and entry in leading:
                # Where the graph has only a broader class, the patterns around the node do the narrowing.
                close = max([close, *(0.8 * _narrows(name, [asked]) for name in names)])
            if close >= _CLEAR_FOR_CLASS or (close >= CLEAR and edges is not None and entry in leading):
                candidates.append(Candidate(entry, close, "its name" if close == 1 else "its wording"))
    sizes = [
        float((store.classes.set_sizes if edges is None else edges)[store.classes.admitted((each.term,))].sum())
        for each in candidates
    ]
    scores = [
        each.closeness**4 * (size / max(*sizes, 1) + 1e-6) ** 0.25 for each, size in zip(candidates, sizes, strict=True)
    ]
    return candidates[scores.index(max(scores))] if candidates else None


def _narrows(asked: Name, names: Sequence[Name]) -> float:
    """A class that is a kind of what was asked for gives true answers, though not all."""
    lemmas = [lemma for each in compounds(asked.words) for lemma, close in meaning(each).near.items() if close == 1]
    return max(
        (kinds_of(noun).get(lemma, 0) for name in names for noun in compounds(name.words) for lemma in lemmas),
        default=0,
    )


def choose_nodes(library: Library, word: str, kinds: Kinds, links: Sequence[Link]) -> list[tuple[Candidate, float]]:
    """The nodes that stay open, best first, each with its score against the best."""
    if own := library.own(word):
        return _fitting(library, own, kinds, links)[0]
    chosen, fits = _fitting(library, library.nodes(word), kinds, links)
    if not fits:
        misspelt, fits = _fitting(library, library.misspelt(word), kinds, links)
        if fits:
            return misspelt
    return chosen


def _fitting(
    library: Library, candidates: Sequence[Candidate], kinds: Kinds, links: Sequence[Link]
) -> tuple[list[tuple[Candidate, float]], bool]:
    """Also says whether the best of them could stand there at all."""
    if not candidates:
        return [], False
    fit, nodes = library.fit, np.array([each.term for each in candidates])
    class_sets = library.store.classes.set_of(nodes)
    weights = np.where(fit.mask(kinds)[class_sets], 1.0, 0.01)
    for step, other in links:
        support = fit.support(nodes, step, other.kinds)
        # With no such edge of its own, a node may still be reached by a path, if others of its class have one.
        likely = fit.classes_at((step >> 1,), other.kinds)[class_sets] > 0
        weights *= np.where(support > 0, support**0.1, np.where(likely, 0.6, 0.05))
    if not links:
        weights *= (1 + library.store.degrees(nodes)) ** 0.1
    closeness = np.array([each.closeness for each in candidates])
    scores = closeness * weights
    # Paris, Texas gives way to a Paris that is both named better and at least as likely.
    beaten = ((closeness[:, np.newaxis] > closeness + 0.04) & (weights[:, np.newaxis] >= weights)).any(axis=0)
    best = int(scores.argmax())
    kept = [
        each
        for each in np.argsort(-scores, kind="stable").tolist()
        if scores[each] >= _STILL_OPEN * scores[best] and not beaten[each]
    ]
    return [(candidates[each], float(scores[each] / scores[best])) for each in kept[:_MOST_KEPT]], bool(
        weights[best] > 0.1
    )
