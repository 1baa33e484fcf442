"""Opens a file of questions, and tells its encoding and format from its content."""

import re
from pathlib import Path

from sgq.core.errors import SettingError
from sgq.core.text_files import decode_text, marked_encoding
from sgq.replay import qald_json, qald_xml
from sgq.replay.errors import QuestionFileError
from sgq.replay.questions import QuestionFile
from sgq.store.source import title_of

_OPENING_BYTES = 4096
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")


def read_questions(path: Path, encoding: str | None = None) -> QuestionFile:
    try:
        text = _text(path, encoding)
        dataset, questions = (qald_xml if text.lstrip().startswith("<") else qald_json).read(text)
    except OSError as error:
        raise QuestionFileError(f"{path}: it cannot be read: {error.strerror}.") from None
    except SettingError as error:
        raise QuestionFileError(str(error)) from None
    except ValueError as error:
        raise QuestionFileError(f"{path}: {error}") from None
    if not questions:
        raise QuestionFileError(f"{path}: it has no questions.")
    return QuestionFile(path=path, dataset=dataset or title_of([path.stem]), questions=tuple(questions))


def _text(path: Path, encoding: str | None) -> str:
    with path.open("rb") as file:
        # A graph that is named by mistake may be too large to read.
        opening = file.read(_OPENING_BYTES)
        if not opening:
            raise ValueError("the file is empty.")
        first = opening.replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff \t\r\n")[:1]
        if first not in "<{[":
            raise ValueError("it is neither QALD JSON nor QALD XML. If it is a graph, name it with --graph.")
        return decode_text(opening + file.read(), str(path), encoding or _declared_encoding(opening))


def _declared_encoding(opening: bytes) -> str | None:
    """An editor that saves in another encoding leaves the declaration alone, so one of Unicode proves nothing."""
    found = None if marked_encoding(opening) else _DECLARED_ENCODING.match(opening)
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None
