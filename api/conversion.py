"""`sgq.convert`."""

import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TypeAlias

import rdflib

from sgq.core.errors import GraphFileError

FilePath: TypeAlias = str | os.PathLike[str]
Input: TypeAlias = FilePath | BinaryIO | rdflib.Graph


@dataclass(frozen=True, slots=True)
class Conversion:
    """What `convert` wrote. `notes` are sentences about anything that was merged, skipped or left out."""

    path: Path
    triples: int
    duplicates: int
    skipped: int
    notes: tuple[str, ...]


def input_files(paths: Sequence[FilePath]) -> list[Path]:
    """The files that `convert` reads for these paths, in its order."""
    found = [Path(path) for path in paths]
    return [file for path in found for file in (sorted(path.rglob("*.*")) if path.is_dir() else [path])]


def convert(
    inputs: Input | Sequence[Input],
    output: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    base: str | None = None,
    memory: int | str = "2GB",
    skip_errors: bool = False,
    force: bool = False,
    progress: bool | None = None,
) -> Conversion:
    """Convert RDF into one HDT file."""
    import gzip

    import pyoxigraph

    from sgq.rdflib_terms import from_rdflib
    from sgq.store.hdt.writer import write_hdt
    from sgq.store.rdf_text import parse_triples

    triples = []
    for each in inputs if isinstance(inputs, list | tuple) else [inputs]:
        if isinstance(each, rdflib.Graph):
            triples += [tuple(map(from_rdflib, triple)) for triple in each]
        elif isinstance(each, io.IOBase):
            triples += parse_triples(each.read())
        else:
            for file in input_files([each]):
                try:
                    text = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
                    syntax = pyoxigraph.RdfFormat.from_extension(file.suffix[1:]) or pyoxigraph.RdfFormat.TURTLE
                    triples += parse_triples(text, syntax, base or file.absolute().as_uri())
                except (OSError, SyntaxError) as error:
                    raise GraphFileError(f"{file}: {error}") from None
    write_hdt(triples, Path(output))
    return Conversion(Path(output), len(set(triples)), len(triples) - len(set(triples)), 0, ())
