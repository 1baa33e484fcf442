"""The folder for data derived from one graph. Everything in it can be deleted and is made again."""

import logging
import os
from collections.abc import Callable
from pathlib import Path

import platformdirs
from filelock import FileLock

from sgq.core.arrays import frozen
from sgq.store.array_file import Arrays, map_arrays, write_arrays

# Raise this when the index changes in layout or meaning. Other versions' folders are never read.
VERSION = 3

_log = logging.getLogger("sgq")


def cache_root() -> Path:
    return Path(os.path.expanduser(os.environ.get("SGQ_CACHE") or platformdirs.user_cache_dir("sgq")))


class Cache:
    def __init__(self, fingerprint: str) -> None:
        self.folder = cache_root() / f"{fingerprint}-v{VERSION}"
        self._warned = False

    def load(self, name: str) -> Arrays | None:
        return map_arrays(self.folder / name)

    def save(self, name: str, arrays: Arrays) -> None:
        """Store the arrays. If that fails, warn: the caller still has them in memory."""
        path = self.folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_arrays(path, arrays)
        except OSError as error:
            self._warn(error)

    def load_or_build(self, name: str, build: Callable[[], Arrays]) -> Arrays:
        """Processes that ask at once wait for one of them to build."""
        if (arrays := self.load(name)) is not None:
            return arrays
        lock = FileLock(self.folder / f"{name}.lock")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except OSError as error:
            self._warn(error)
        try:
            if (arrays := self.load(name)) is not None:
                return arrays
            built = {key: frozen(array) for key, array in build().items()}
            self.save(name, built)
            return self.load(name) or built
        finally:
            lock.release()

    def _warn(self, error: OSError) -> None:
        if not self._warned:
            self._warned = True
            _log.warning(
                "%s: the cache cannot be written (%s), so this work will be done again next time. "
                "Set SGQ_CACHE to a writable folder.",
                self.folder.parent,
                error.strerror,
            )
