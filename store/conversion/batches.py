"""The form in which every reader hands over its triples."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

# Subject, predicate, object, subject, ... as HDT stores them. One flat list costs far less than a tuple for each.
Batch: TypeAlias = list[bytes]
Encoded: TypeAlias = tuple[bytes, bytes, bytes]

BATCH_BYTES = 1 << 18


def batched(triples: Iterable[Encoded]) -> Iterator[Batch]:
    batch: Batch = []
    size = 0
    for triple in triples:
        batch += triple
        size += len(triple[0]) + len(triple[1]) + len(triple[2])
        if size > BATCH_BYTES:
            yield batch
            batch, size = [], 0
    yield batch
