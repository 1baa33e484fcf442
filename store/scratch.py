"""Temporary files for what does not fit in memory. They have no names, so even a killed process leaves none."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

# A multiple of 8, so that a block of packed integers ends on a byte.
_BLOCK = 1 << 15


class Scratch:
    """Makes files in `folder`, or in memory if there is none, and closes them when it is left."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._files: list[BinaryIO] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._files:
            # On a full disk, closing fails to write bytes that nobody needs any more.
            with contextlib.suppress(OSError):
                file.close()

    def file(self) -> BinaryIO:
        made = io.BytesIO() if self.folder is None else tempfile.TemporaryFile(dir=self.folder)  # noqa: SIM115
        self._files = [file for file in self._files if not file.closed] + [made]
        return made


def path_of(file: BinaryIO) -> Path:
    """A path that opens a scratch file again, with all that was written to it."""
    file.flush()
    return Path(file.name if isinstance(file.name, str) else f"/dev/fd/{file.fileno()}")


class Spool:
    """Numbers that are written in order, then read in order."""

    def __init__(self, scratch: Scratch, dtype: DTypeLike) -> None:
        self._file = scratch.file()
        self._dtype = np.dtype(dtype)
        self.count = 0

    def add(self, numbers: NDArray[Any]) -> None:
        self._file.write(numbers.astype(self._dtype, copy=False).tobytes())
        self.count += numbers.size

    def rewind(self) -> None:
        self._file.seek(0)

    def take(self, count: int) -> NDArray[Any]:
        return np.frombuffer(self._file.read(count * self._dtype.itemsize), self._dtype)

    def drain(self) -> Iterator[NDArray[Any]]:
        """All the numbers, a block at a time. The file is gone afterwards."""
        self.rewind()
        while len(block := self.take(_BLOCK)):
            yield block
        self.close()

    def close(self) -> None:
        self._file.close()
