"""Reads RDF text into the store's spelling of terms."""

from collections.abc import Iterator

import pyoxigraph

from sgq.store.terms import Term, literal


def parse_triples(
    text: bytes, syntax: pyoxigraph.RdfFormat = pyoxigraph.RdfFormat.TURTLE, base: str | None = None
) -> Iterator[tuple[Term, Term, Term]]:
    for quad in pyoxigraph.parse(text, syntax, base_iri=base):
        yield spelled(quad.subject), quad.predicate.value, spelled(quad.object)


def spelled(term: object) -> Term:
    if isinstance(term, pyoxigraph.NamedNode):
        return term.value
    if isinstance(term, pyoxigraph.Literal):
        return literal(term.value, term.datatype.value, term.language or "")
    return str(term)
