"""The graph that sgq serves when none is named: Turtle in the package, written to the cache as HDT."""

import atexit
import hashlib
import shutil
import tempfile
from importlib import resources
from pathlib import Path

from sgq.core.errors import GraphFileError
from sgq.store.cache import cache_root
from sgq.store.hdt.reader import read_hdt
from sgq.store.hdt.writer import write_hdt


def sample_path() -> Path:
    turtle = resources.files("sgq.queries").joinpath("sample.ttl").read_bytes()
    path = cache_root() / f"sample-{hashlib.blake2b(turtle, digest_size=8).hexdigest()}" / "sample.hdt"
    try:
        read_hdt(path)
        return path
    except GraphFileError:
        pass
    # Imported here because only the first run needs the Turtle parser.
    from sgq.store.rdf_text import parse_triples

    triples = list(parse_triples(turtle))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_hdt(triples, path, base="urn:sgq:sample")
    except OSError:
        path = Path(tempfile.mkdtemp(prefix="sgq-")) / path.name
        atexit.register(shutil.rmtree, path.parent, ignore_errors=True)
        write_hdt(triples, path, base="urn:sgq:sample")
    return path
