"""Writes answers in the W3C's result formats and in RDF syntaxes, a block of rows at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

import orjson

from sgq.store.terms import Term, is_blank, is_literal, split_literal
from sgq.translator.answers import Answer

_TRIPLES_AT_ONCE = 8192
# Characters that XML 1.0 cannot hold, even escaped.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_XML_SPACES = (" ", "\t", "\n")
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_NOT_IN_STRING = re.compile(r'[\x00-\x1f\x7f"\\]')
_STRING_ESCAPES = {"\t": "\\t", "\n": "\\n", "\r": "\\r", '"': '\\"', "\\": "\\\\"}


@dataclass(frozen=True, slots=True)
class Format:
    """The first of `media_types` is the registered one."""

    name: str
    media_types: tuple[str, ...]
    write: Callable[[Answer], Iterator[bytes]]


def formats_for(answer: Answer) -> Mapping[str, Format]:
    """By name, the default first."""
    return RESULT_FORMATS if answer.form in ("SELECT", "ASK") else GRAPH_FORMATS


def n_triples_term(term: Term) -> str:
    if is_blank(term):
        return term
    if not is_literal(term):
        return f"<{_NOT_IN_IRI.sub(_escaped, term)}>"
    text, datatype, language = split_literal(term)
    text = _NOT_IN_STRING.sub(lambda found: _STRING_ESCAPES.get(found[0]) or _escaped(found), text)
    return f'"{text}"' + (f"@{language}" if language else f"^^{n_triples_term(datatype)}" if datatype else "")


def _escaped(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04X}"


def _truth(answer: Answer) -> str:
    return "true" if len(answer) else "false"


def _json_term(term: Term) -> dict[str, str]:
    if not term.startswith(('"', "_:")):
        return {"type": "uri", "value": term}
    if is_blank(term):
        return {"type": "bnode", "value": term[2:]}
    text, datatype, language = split_literal(term)
    if language:
        return {"type": "literal", "value": text, "xml:lang": language}
    return {"type": "literal", "value": text, "datatype": datatype} if datatype else {"type": "literal", "value": text}


def _json(answer: Answer) -> Iterator[bytes]:
    if answer.form == "ASK":
        yield f'{{"head":{{}},"boolean":{_truth(answer)}}}\n'.encode()
        return
    yield b'{"head":{"vars":' + orjson.dumps(answer.variables) + b'},"results":{"bindings":['
    separator = b""
    for count, columns in answer.blocks():
        rows: list[dict[str, dict[str, str]]] = [{} for _ in range(count)]
        for name, column in zip(answer.variables, columns, strict=True):
            for row, term in zip(rows, column, strict=True):
                if term is not None:
                    row[name] = _json_term(term)
        yield separator + orjson.dumps(rows)[1:-1]
        separator = b","
    yield b"]}}\n"


def _xml_text(text: str) -> str:
    # A parser would read a bare carriage return as a line feed, and some trim bare white space.
    text = escape(text, {"\r": "&#13;"})
    if text.startswith(_XML_SPACES):
        text = f"&#{ord(text[0])};{text[1:]}"
    return f"{text[:-1]}&#{ord(text[-1])};" if text.endswith(_XML_SPACES) else text


def _xml_term(term: Term) -> str:
    if is_blank(term):
        return f"<bnode>{_xml_text(term[2:])}</bnode>"
    if not is_literal(term):
        return f"<uri>{_xml_text(term)}</uri>"
    text, datatype, language = split_literal(term)
    attribute = (
        f" xml:lang={quoteattr(language)}" if language else f" datatype={quoteattr(datatype)}" if datatype else ""
    )
    return f"<literal{attribute}>{_xml_text(text)}</literal>"


def _xml(answer: Answer) -> Iterator[bytes]:
    yield b'<?xml version="1.0" encoding="utf-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
    if answer.form == "ASK":
        yield f"<head/>\n<boolean>{_truth(answer)}</boolean>\n</sparql>\n".encode()
        return
    names = [quoteattr(name) for name in answer.variables]
    yield f"<head>{''.join(f'<variable name={name}/>' for name in names)}</head>\n<results>\n".encode()
    for count, columns in answer.blocks():
        rows = [""] * count
        for name, column in zip(names, columns, strict=True):
            for place, term in enumerate(column):
                if term is not None:
                    rows[place] += f"<binding name={name}>{_xml_term(term)}</binding>"
        yield _NOT_XML.sub("\ufffd", "".join(f"<result>{row}</result>\n" for row in rows)).encode()
    yield b"</results>\n</sparql>\n"


def _spelled_rows(answer: Answer, spell: Callable[[Term], str]) -> Iterator[list[tuple[str, ...]]]:
    for count, columns in answer.blocks():
        cells = [["" if term is None else spell(term) for term in column] for column in columns]
        yield list(zip(*cells, strict=True)) if cells else [()] * count


def _csv(answer: Answer) -> Iterator[bytes]:
    def lines(rows: list[tuple[str, ...]]) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return text.getvalue().encode()

    if answer.form == "ASK":
        yield lines([("boolean",), (_truth(answer),)])
        return
    yield lines([tuple(answer.variables)])
    yield from map(lines, _spelled_rows(answer, lambda term: split_literal(term).text if is_literal(term) else term))


def _tsv(answer: Answer) -> Iterator[bytes]:
    if answer.form == "ASK":
        yield f"?boolean\n{_truth(answer)}\n".encode()
        return
    yield ("\t".join(f"?{name}" for name in answer.variables) + "\n").encode()
    for rows in _spelled_rows(answer, n_triples_term):
        yield "".join("\t".join(row) + "\n" for row in rows).encode()


def _n_triples(answer: Answer) -> Iterator[bytes]:
    for start in range(0, len(answer.triples), _TRIPLES_AT_ONCE):
        triples = answer.triples[start : start + _TRIPLES_AT_ONCE]
        yield "".join(" ".join(map(n_triples_term, triple)) + " .\n" for triple in triples).encode()


RESULT_FORMATS: Mapping[str, Format] = {
    each.name: each
    for each in (
        Format("json", ("application/sparql-results+json", "application/json"), _json),
        Format("xml", ("application/sparql-results+xml", "application/xml", "text/xml"), _xml),
        Format("csv", ("text/csv",), _csv),
        Format("tsv", ("text/tab-separated-values",), _tsv),
    )
}
# N-Triples is a subset of Turtle.
GRAPH_FORMATS: Mapping[str, Format] = {
    each.name: each
    for each in (
        Format("turtle", ("text/turtle", "application/x-turtle"), _n_triples),
        Format("ntriples", ("application/n-triples", "text/plain"), _n_triples),
    )
}
