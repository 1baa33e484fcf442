"""Amounts of memory as people write them."""

import re

_SIZE = re.compile(r"\s*([0-9]{1,18}(?:\.[0-9]{1,9})?)\s*(?:([kmgt])i?)?b?\s*", re.IGNORECASE)


def read_size(text: str) -> int:
    """The bytes in `4096`, `256KB` or `1.5 GiB`, where K is 1,024. Anything else is a `ValueError`."""
    found = _SIZE.fullmatch(text)
    if found is None:
        raise ValueError(text)
    return int(float(found[1]) * 1024 ** " kmgt".index((found[2] or " ").lower()))
