"""Private folders in the system's place for them, which the next process deletes if their own was killed."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX, _LOCK = "sgq-graph-", "lock"
# Made once the lock is held, so that a folder which is just being set up is not taken for dead.
_CLAIMED = "claimed-by-sgq"


@contextmanager
def temporary_folder() -> Iterator[Path]:
    for claim in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_CLAIMED}"):
        if not claim.parent.is_symlink():
            # The error of a lock that is held is an `OSError` too.
            with suppress(OSError), FileLock(claim.with_name(_LOCK), timeout=0):
                shutil.rmtree(claim.parent, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name, FileLock(Path(name, _LOCK)):
        Path(name, _CLAIMED).touch()
        yield Path(name)
