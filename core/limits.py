"""How large a query may be, and how much it may use."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    query_bytes: int = 256 * 1024
    patterns: int = 500
    nesting: int = 50
    union_branches: int = 1024
    rows: int = 10_000_000
    memory_bytes: int = 2 * 1024**3
