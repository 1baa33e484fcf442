"""How large a query may be, and how much it may use."""

from dataclasses import dataclass, fields

from sgq.core.errors import SettingError


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    query_bytes: int = 256 * 1024
    patterns: int = 500
    nesting: int = 50
    union_branches: int = 1024
    rows: int = 10_000_000
    memory_bytes: int = 2 * 1024**3

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, bool) or not isinstance(value, int) or value < 1:
                raise SettingError(f"{field.name}={value!r} is not a limit. Choose a whole number, 1 or more.")
