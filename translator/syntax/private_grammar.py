"""A copy of rdflib's SPARQL grammar that any number of threads can run at once, and that can be stopped.

rdflib's own is one object for the whole process, is not thread-safe, follows pyparsing's global switches,
and needs a higher recursion limit. Nothing here touches any of those, so a host program's parsing and ours
cannot disturb each other.
"""

import functools
import importlib.util
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

from pyparsing import Forward, OneOrMore, Opt, ParseElementEnhance, ParserElement, StringEnd, Suppress, ZeroOrMore
from rdflib.plugins.sparql.parserutils import CompValue, ParamList

# A bracket takes up to 60 frames, so this many leave most of Python's usual 1,000 to the caller.
_LEVELS_PER_THREAD = 6
_STEPS_BETWEEN_CHECKS = 128

_FIRST_CALL = threading.Lock()


class Shape(str):
    """The text to parse. It carries the state of its parse, since pyparsing hands nothing else around."""

    check: Callable[[], None]
    steps = 0
    depth = 0


def run_grammar(shape: Shape) -> CompValue:
    """Raises pyparsing's exceptions, and whatever `shape.check` does."""
    # pyparsing's exceptions form cycles that hold all the frames above them, and so a whole query's tables.
    # A suspended generator's frame has none above it.
    return next(_trees(shape))


def _trees(shape: Shape) -> Iterator[CompValue]:
    # `parse_string` would empty the caches that all of pyparsing's users share.
    yield _QUERY._parse(shape, 0)[1][1]


def _load() -> ParserElement:
    spec = importlib.util.find_spec("rdflib.plugins.sparql.parser")
    assert spec is not None
    assert spec.loader is not None
    rules = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(rules)
    # rdflib's rule recurses for each pattern.
    triples, dot = ParamList("triples", rules.TriplesSameSubjectPath), Suppress(".")
    rules.TriplesBlock.__ilshift__(triples + ZeroOrMore(dot + triples) + Opt(dot))
    # Under its own name, this rule would parse the whole text again for each SERVICE, to keep its source.
    rules.ServiceGraphPattern.set_name("Service")
    query = (rules.Query + StringEnd()).streamline()
    elements: list[Any] = list(query.visit_all())
    for element in elements:
        # Packrat parsing, which any library may turn on for all, would put every thread under one lock.
        element._parse = element._parseNoCache
        element.parseAction = list(map(_locked_at_first, element.parseAction))
        # A shape has no comments, and looking for them is half the work.
        element.ignoreExprs = []
        if isinstance(element, Forward):
            element.parseImpl = functools.partial(_deeper, element)  # type: ignore[method-assign]
    for body in {element.expr for element in elements if isinstance(element, OneOrMore | ZeroOrMore)}:
        body._parse = functools.partial(_step, body._parse)  # type: ignore[method-assign]
    return cast(ParserElement, query)


def _locked_at_first(action: Callable[..., Any]) -> Callable[..., Any]:
    """pyparsing finds an action's arity by trial in its first call. Two at once would break it for good."""
    is_tried = False

    def call(*arguments: Any) -> Any:
        nonlocal is_tried
        if is_tried:
            return action(*arguments)
        with _FIRST_CALL:
            result = action(*arguments)
        is_tried = True
        return result

    return call


def _step(parse: Callable[..., Any], shape: Shape, *arguments: Any, **options: Any) -> Any:
    """One turn of one of the grammar's loops."""
    shape.steps += 1
    if shape.steps % _STEPS_BETWEEN_CHECKS == 0:
        shape.check()
    return parse(shape, *arguments, **options)


def _deeper(rule: Forward, shape: Shape, *arguments: Any) -> Any:
    """A rule that may hold itself. The recursion limit counts for each thread, so deep ones go on in a new one."""
    parse: Callable[..., Any] = ParseElementEnhance.parseImpl
    shape.depth += 1
    try:
        if shape.depth % _LEVELS_PER_THREAD:
            return parse(rule, shape, *arguments)
        with ThreadPoolExecutor(1, "sgq-parsing") as fresh:
            return fresh.submit(parse, rule, shape, *arguments).result()
    finally:
        shape.depth -= 1


_QUERY = _load()
