"""Reads a query and its settings from an HTTP request, and picks the format of the answer."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl

import mimeparse
from fastapi import Request

from sgq.core import settings
from sgq.core.errors import SgqError, UnsupportedQueryError
from sgq.core.limits import Limits
from sgq.formats import Format
from sgq.translator.syntax.lexer import READ_ONLY

# Percent-encoding triples a query's size, and the other parameters need some room.
_SLACK_BYTES = 16 * 1024


class RequestError(SgqError):
    """The request is not a SPARQL query operation."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True, slots=True)
class Operation:
    query: str
    settings: Mapping[str, str]


def largest_request(limits: Limits) -> int:
    return 3 * limits.query_bytes + _SLACK_BYTES


async def read_operation(request: Request, limits: Limits) -> Operation:
    parameters = _parameters(request.scope["query_string"])
    if request.method == "POST":
        media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if media_type == "application/sparql-update":
            raise UnsupportedQueryError(READ_ONLY)
        body = await _body(request, limits)
        if media_type == "application/sparql-query":
            parameters.append(("query", _text(body)))
        elif media_type == "application/x-www-form-urlencoded":
            parameters += _parameters(body)
        elif body:
            raise RequestError("Send a query as application/x-www-form-urlencoded or as application/sparql-query.", 415)
    if any(name == "update" for name, _ in parameters):
        raise UnsupportedQueryError(READ_ONLY)
    queries = [value for name, value in parameters if name == "query"]
    if len(queries) != 1:
        raise RequestError(
            f"The request needs one query parameter, and has {len(queries) or 'none'}. "
            "Send query=... in the URL or a form, or POST the text as application/sparql-query."
        )
    return Operation(queries[0], {name: value for name, value in parameters if name in settings.NAMES and value})


def choose_format(accept: str, formats: Mapping[str, Format]) -> tuple[Format, str]:
    """The format that `Accept` likes best and its media type, or else the default."""
    offers = {media_type: each for each in formats.values() for media_type in each.media_types}
    media_type = choose_media_type(accept, tuple(offers))
    return offers[media_type], media_type


@functools.lru_cache(maxsize=256)
def choose_media_type(accept: str, offers: tuple[str, ...]) -> str:
    try:
        # Among equals, mimeparse takes the last.
        return str(mimeparse.best_match(reversed(offers), accept) or offers[0])
    except (mimeparse.MimeTypeParseException, ValueError):
        return offers[0]


async def _body(request: Request, limits: Limits) -> bytes:
    body = bytearray()
    async for part in request.stream():
        body += part
        if len(body) > largest_request(limits):
            raise RequestError(f"The query is longer than the limit of {limits.query_bytes:,} bytes.", 413)
    return bytes(body)


def _parameters(encoded: bytes) -> list[tuple[str, str]]:
    pairs = parse_qsl(encoded.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    return [(name, _text(value.encode("latin-1"))) for name, value in pairs]


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise RequestError(f"The request is not UTF-8: byte {error.start + 1:,} of a value is invalid.") from None
