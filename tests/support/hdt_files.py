"""Writes triples as HDT just as they are, with no parser in between."""

import numpy as np

from sgq.store.atomic import replacing
from sgq.store.hdt import encoding
from sgq.store.hdt.dictionary import encode
from sgq.store.hdt.writer import HdtWriter
from sgq.store.scratch import Scratch


def write_hdt(triples, path, *, base=encoding.DEFAULT_BASE):
    encoded = {(encode(s), encode(p), encode(o)) for s, p, o in triples}
    subjects, predicates, objects = ({triple[role] for triple in encoded} for role in range(3))
    sections = [sorted(terms) for terms in (subjects & objects, subjects - objects, predicates, objects - subjects)]
    subject_id = _numbered(sections[0] + sections[1])
    predicate_id = _numbered(sections[2])
    object_id = _numbered(sections[0] + sections[3])
    ids = sorted((subject_id[s], predicate_id[p], object_id[o]) for s, p, o in encoded)
    writer = HdtWriter(Scratch())
    for section, terms in zip(writer.sections, sections, strict=True):
        section.add(terms)
    writer.add_triples(np.array(ids, np.int64).reshape(-1, 3))
    with replacing(path) as file:
        writer.write(file, base)


def _numbered(terms):
    return {term: number for number, term in enumerate(terms, 1)}
