"""Writes triples that fit in memory as standard HDT: four front-coded sections and SPO bitmap triples."""

import os.path
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from crc32c import crc32c

from sgq.core.arrays import Int64s, Mask
from sgq.store.atomic import replacing
from sgq.store.hdt import encoding
from sgq.store.hdt.dictionary import encode
from sgq.store.terms import RDF_TYPE, Term

_BLOCK_SIZE = 16
_VOID = "http://rdfs.org/ns/void#"


def write_hdt(triples: Iterable[tuple[Term, Term, Term]], path: Path, *, base: str = encoding.DEFAULT_BASE) -> None:
    encoded = {(encode(s), encode(p), encode(o)) for s, p, o in triples}
    subjects, predicates, objects = ({triple[role] for triple in encoded} for role in range(3))
    sections = [sorted(terms) for terms in (subjects & objects, subjects - objects, predicates, objects - subjects)]
    subject_id = _numbered(sections[0] + sections[1])
    predicate_id = _numbered(sections[2])
    object_id = _numbered(sections[0] + sections[3])
    ids = sorted((subject_id[s], predicate_id[p], object_id[o]) for s, p, o in encoded)
    counts = {
        "triples": len(ids),
        "properties": len(predicates),
        "distinctSubjects": len(subjects),
        "distinctObjects": len(objects),
    }
    header = _header(base, counts)
    text_bytes = sum(len(term) for section in sections for term in section)
    with replacing(path) as file:
        file.write(_control_block(encoding.GLOBAL, encoding.CONTAINER_FORMAT))
        file.write(_control_block(encoding.HEADER, "ntriples", length=len(header)) + header)
        file.write(_control_block(encoding.DICTIONARY, encoding.DICTIONARY_FORMAT, mapping=1, sizeStrings=text_bytes))
        file.writelines(map(_section, sections))
        file.write(_control_block(encoding.TRIPLES, encoding.TRIPLES_FORMAT, order=1))
        file.write(_bitmap_triples(np.array(ids, np.int64).reshape(-1, 3)))


def _numbered(terms: Sequence[bytes]) -> dict[bytes, int]:
    return {term: number for number, term in enumerate(terms, 1)}


def _header(base: str, counts: dict[str, int]) -> bytes:
    lines = [f"<{base}> <{RDF_TYPE}> <{namespace}Dataset> .\n" for namespace in (encoding.NAMESPACE, _VOID)]
    lines += [f'<{base}> <{_VOID}{name}> "{count}" .\n' for name, count in counts.items()]
    return "".join(lines).encode()


def _control_block(kind: int, form: str, **properties: int) -> bytes:
    listed = "".join(f"{name}={value};" for name, value in properties.items())
    block = encoding.COOKIE + bytes([kind]) + f"{form}\0{listed}\0".encode()
    return block + encoding.crc16(block).to_bytes(2, "little")


def _preamble(*fields: bytes) -> bytes:
    preamble = b"".join(fields)
    return preamble + bytes([encoding.crc8(preamble)])


def _payload(data: bytes) -> bytes:
    return data + crc32c(data).to_bytes(4, "little")


def _log_array(entries: Int64s) -> bytes:
    width = max(int(entries.max(initial=0)).bit_length(), 1)
    preamble = _preamble(bytes([encoding.LOG_ARRAY, width]), encoding.vbyte(len(entries)))
    return preamble + _payload(encoding.pack(entries, width))


def _bitmap(bits: Mask) -> bytes:
    preamble = _preamble(bytes([encoding.BITMAP]), encoding.vbyte(len(bits)))
    return preamble + _payload(np.packbits(bits, bitorder="little").tobytes())


def _section(terms: Sequence[bytes]) -> bytes:
    text = bytearray()
    offsets = []
    for index, term in enumerate(terms):
        if index % _BLOCK_SIZE == 0:
            offsets.append(len(text))
            text += term
        else:
            shared = len(os.path.commonprefix([terms[index - 1], term]))  # noqa: RUF071 (bytes, not paths)
            text += encoding.vbyte(shared) + term[shared:]
        text.append(0)
    sizes = map(encoding.vbyte, (len(terms), len(text), _BLOCK_SIZE))
    blocks = _log_array(np.array([*offsets, len(text)], np.int64))
    return _preamble(bytes([encoding.FRONT_CODED]), *sizes) + blocks + _payload(bytes(text))


def _bitmap_triples(ids: Int64s) -> bytes:
    changes = np.diff(ids, axis=0, append=0) != 0
    ends_subject = changes[:, 0]
    ends_pair = ends_subject | changes[:, 1]
    bitmaps = _bitmap(ends_subject[ends_pair]) + _bitmap(ends_pair)
    return bitmaps + _log_array(ids[ends_pair, 1]) + _log_array(ids[:, 2])
