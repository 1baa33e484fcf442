"""Text for the terminal."""

import re
import sys

# A term or a file's name must not be able to move the cursor or recolour the terminal. A surrogate, which stands
# for a byte of a name that is not UTF-8, cannot be printed.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(message: str) -> None:
    print(f"sgq: {printable(message)}", file=sys.stderr)


def readable_size(size: int) -> str:
    power = min(max(size.bit_length() - 1, 0) // 10, 4)
    return f"{size / 1024**power:.1f} {' KMGT'[power]}B" if power else f"{size} bytes"
