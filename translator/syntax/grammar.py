"""Runs rdflib's SPARQL grammar on a query's shape, and keeps the parse for the next query of that shape."""

import bisect
import contextlib
import functools
import itertools
import sys
import threading
from typing import Any, Self, SupportsIndex

from pyparsing import ParseBaseException
from rdflib.plugins.sparql.parser import Query as GRAMMAR
from rdflib.plugins.sparql.parserutils import CompValue

from sgq.core.errors import LimitError, QuerySyntaxError
from sgq.core.limits import Limits
from sgq.translator.syntax.lexer import Lexed

# The grammar is one object for the whole process, and is not thread-safe.
_PARSING = threading.Lock()
# It recurses for each triple pattern and each bracket, by up to this many frames for one token.
_FRAMES_PER_TOKEN = 60
# The parse of a longer shape is too large to keep.
_LONGEST_KEPT = 4096


def parse_tree(lexed: Lexed, limits: Limits) -> CompValue:
    """The tree is shared between queries, and must not be changed."""
    if lexed.tokens.count(".") + lexed.tokens.count(";") > 2 * limits.patterns:
        raise too_many_patterns(limits)
    # rdflib wants a path's `*`, `+` or `?` right behind it.
    pieces = [token if token in "*+?" else " " + token for token in lexed.tokens]
    shape = "".join(pieces)
    try:
        return _kept_parse(shape) if len(shape) <= _LONGEST_KEPT else _parse(shape)
    except ParseBaseException:
        raise _syntax_error(lexed, pieces) from None


def too_many_patterns(limits: Limits) -> LimitError:
    return LimitError(f"The query has more than the limit of {limits.patterns:,} patterns.")


def _parse(shape: str) -> CompValue:
    with _PARSING:
        try:
            return _run(shape)
        except RecursionError:
            limit = sys.getrecursionlimit()
            sys.setrecursionlimit(limit + _FRAMES_PER_TOKEN * shape.count(" "))
            try:
                return _run(shape)
            finally:
                sys.setrecursionlimit(limit)


def _run(shape: str) -> CompValue:
    tree: CompValue = GRAMMAR.parse_string(shape, parse_all=True)[1]
    return tree


_kept_parse = functools.lru_cache(maxsize=1024)(_parse)


class _WatchedText(str):
    """Notes how far the parser looked. Its own errors point to the start of the clause that failed."""

    furthest = 0

    def expandtabs(self, tabsize: SupportsIndex = 8) -> Self:
        return self

    def __getitem__(self, key: Any) -> str:
        if (
            isinstance(key, int) and self.furthest < key < len(self) and str.__getitem__(self, key) != " "
        ) or key == len(self):
            self.furthest = key
        return str.__getitem__(self, key)


def _syntax_error(lexed: Lexed, pieces: list[str]) -> QuerySyntaxError:
    if not pieces:
        return lexed.error("the query is empty. Write SELECT, ASK, CONSTRUCT or DESCRIBE.", len(lexed.text))
    # The closing space keeps a look just past the last token apart from a look for one more.
    watched = _WatchedText("".join(pieces) + " ")
    with contextlib.suppress(ParseBaseException):
        _parse(watched)
    index = bisect.bisect_right(list(itertools.accumulate(map(len, pieces))), watched.furthest)
    if index == len(pieces):
        unclosed = lexed.tokens.count("{") > lexed.tokens.count("}")
        cause = "the query ends too early." + (" Is a } missing?" if unclosed else "")
        return lexed.error(cause, len(lexed.text.rstrip()))
    if index == 0:
        cause = f"a query starts with SELECT, ASK, CONSTRUCT or DESCRIBE, not {lexed.written(0)}"
    else:
        cause = f"unexpected {lexed.written(index)} after {lexed.written(index - 1)}"
    return lexed.error(cause, lexed.offsets[index])
