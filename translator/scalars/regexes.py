"""REGEX and REPLACE (XPath's fn:matches and fn:replace), each call under a time limit."""

import re
from contextvars import ContextVar
from functools import lru_cache

import regex

from sgq.core.errors import LimitError
from sgq.translator.scalars.regex_syntax import quoted, translate
from sgq.translator.scalars.strings import MAX_CHARACTERS, plain_text_of, text_of
from sgq.translator.scalars.values import ExpressionError, Value, boolean, string

REGEX_SECONDS: ContextVar[float] = ContextVar("REGEX_SECONDS", default=1.0)

_NO_FLAGS = string("")
# The package counts microseconds in 64 bits, so an infinite limit would wrap around.
_LONGEST_SECONDS = 1e9
_TEMPLATE_PART = re.compile(r"([^\\$]+)|\\([\\$])|\$([0-9]+)|.", re.DOTALL)


def matches(value: Value, pattern: Value, flags: Value = _NO_FLAGS) -> Value:
    text, compiled = text_of(value), _pattern(pattern, flags)
    try:
        return boolean(compiled.search(text, timeout=_seconds()) is not None)
    except (TimeoutError, MemoryError) as cause:
        raise _past_limit(pattern, cause) from None


def replace(value: Value, pattern: Value, replacement: Value, flags: Value = _NO_FLAGS) -> Value:
    text, compiled, template = text_of(value), _pattern(pattern, flags), plain_text_of(replacement)
    parts = (template,) if "q" in flags.text else _template_parts(template, compiled.groups)
    room = MAX_CHARACTERS

    def expand(match: regex.Match[str]) -> str:
        nonlocal room
        pieces = []
        for part in parts:
            piece = part if isinstance(part, str) else match[part] or ""
            room -= len(piece)
            if room < 0:
                raise ExpressionError
            pieces.append(piece)
        return "".join(pieces)

    try:
        # XPath forbids a pattern that matches the empty string.
        if compiled.search("", timeout=_seconds()):
            raise ExpressionError
        return string(compiled.sub(expand, text, timeout=_seconds()), value.language)
    except (TimeoutError, MemoryError) as cause:
        raise _past_limit(pattern, cause) from None


def _pattern(pattern: Value, flags: Value) -> regex.Pattern[str]:
    compiled = _compile(plain_text_of(pattern), plain_text_of(flags))
    if compiled is None:
        raise ExpressionError
    return compiled


@lru_cache(maxsize=128)
def _compile(pattern: str, flags: str) -> regex.Pattern[str] | None:
    """None for an invalid pattern: the cache would not remember an exception."""
    try:
        return regex.compile(translate(pattern, flags), cache_pattern=False)
    except (ExpressionError, regex.error, OverflowError):
        # The package first tries a property's name as a number, and overflows on \p{inf}.
        return None


@lru_cache(maxsize=128)
def _template_parts(template: str, groups: int) -> tuple[str | int, ...]:
    """The replacement as literal texts and group numbers."""
    parts: list[str | int] = []
    for text, escaped, digits in _TEMPLATE_PART.findall(template):
        if not digits:
            if not (text or escaped):
                raise ExpressionError
            parts.append(text or escaped)
            continue
        # Digits that would take the number past both 9 and the last group are literal text.
        number, used = 0, 0
        while used < len(digits) and (longer := number * 10 + int(digits[used])) <= max(groups, 9):
            number, used = longer, used + 1
        if number <= groups:
            parts.append(number)
        parts.append(digits[used:])
    return tuple(part for part in parts if part != "")


def _seconds() -> float:
    return min(REGEX_SECONDS.get(), _LONGEST_SECONDS)


def _past_limit(pattern: Value, cause: Exception) -> LimitError:
    limit = f"past the limit of {_seconds():g} s" if isinstance(cause, TimeoutError) else "out of memory"
    return LimitError(
        f"The pattern {quoted(pattern.text)} ran {limit} on one string. "
        "Simplify it, above all where one repeat holds another."
    )
