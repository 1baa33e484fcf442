"""Predicate vectors in and out of files."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sgq.core.arrays import RealMatrix
from sgq.core.errors import VectorFileError
from sgq.store.atomic import replacing
from sgq.store.graph_store import GraphStore


def write_vectors(path: Path, iris: Sequence[str], matrix: ArrayLike) -> None:
    vectors = dict(zip(iris, np.asarray(matrix, np.float64).tolist(), strict=True))
    with replacing(path) as file:
        file.write(json.dumps({"format": "sgq-vectors", "version": 1, "vectors": vectors}).encode())


def load_vectors(path: Path, store: GraphStore) -> RealMatrix:
    """A row of length 1 for each of the store's predicate numbers, or of zeros if the predicate has no vector."""
    try:
        vectors = json.loads(path.read_bytes())["vectors"]
    except OSError as error:
        raise VectorFileError(f"{path}: {error.strerror}.") from None
    absent = [0.0] * len(next(iter(vectors.values())))
    matrix = np.array([vectors.get(iri, absent) for iri in store.terms_of(store.predicate_ids)], np.float64)
    lengths = np.linalg.norm(matrix, axis=1, keepdims=True)
    unit: RealMatrix = matrix / np.where(lengths > 0, lengths, 1)
    return unit
