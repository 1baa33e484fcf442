"""Terms between sgq's spelling and rdflib's classes, with nothing normalised on the way."""

import contextlib
import logging
import threading
from collections.abc import Iterable

import rdflib
from rdflib.term import Identifier

from sgq.store.terms import XSD, Term, literal, split_literal

_BOOLEAN = XSD + "boolean"

_converting = threading.local()


def _is_from_others(_: logging.LogRecord) -> bool:
    return not getattr(_converting, "literal", False)


# rdflib logs a traceback for each ill-typed literal, and real graphs hold many. Only ours are silenced.
logging.getLogger("rdflib.term").addFilter(_is_from_others)


def to_rdflib(terms: Iterable[Term | None]) -> list[Identifier | None]:
    # `URIRef()` would check each IRI, which takes ten times as long and warns of those it dislikes.
    new, iri = str.__new__, rdflib.URIRef
    return [
        None if term is None else _not_iri(term) if term.startswith(('"', "_:")) else new(iri, term) for term in terms
    ]


def from_rdflib(term: rdflib.term.Node) -> Term:
    if isinstance(term, rdflib.Literal):
        return literal(str(term), str(term.datatype or ""), term.language or "")
    return f"_:{term}" if isinstance(term, rdflib.BNode) else str(term)


def _not_iri(term: Term) -> Identifier:
    if term[0] == "_":
        return rdflib.BNode(term[2:])
    text, datatype, language = split_literal(term)
    _converting.literal = True
    try:
        return _literal(text, datatype, language)
    finally:
        _converting.literal = False


def _literal(text: str, datatype: str, language: str) -> rdflib.Literal:
    # rdflib warns of an ill-typed boolean, and takes it for false.
    if datatype != _BOOLEAN or text in ("true", "false", "1", "0"):
        with contextlib.suppress(ValueError):  # A malformed language tag.
            made = rdflib.Literal(text, language or None, datatype or None, normalize=False)
            # It also collapses the spaces of an `xsd:token`, even when told not to normalise.
            if str(made) == text:
                return made
    kept = str.__new__(rdflib.Literal, text)
    kept._language, kept._datatype = language or None, rdflib.URIRef(datatype) if datatype else None
    kept._value, kept._ill_typed = None, True
    return kept
