"""Takes an HDT file apart into its fields, and puts it together again with checksums that fit whatever they hold."""

from dataclasses import dataclass

import numpy as np
from crc32c import crc32c

from sgq.store.hdt.encoding import ORDERS, crc8, crc16, vbyte
from sgq.store.hdt.reader import read_hdt


@dataclass
class Control:
    kind: int
    form: bytes
    properties: bytes

    def __bytes__(self):
        block = b"$HDT%c%b\0%b\0" % (self.kind, self.form, self.properties)
        return block + crc16(block).to_bytes(2, "little")


@dataclass
class Header:
    data: bytes

    def __bytes__(self):
        return self.data


@dataclass
class Bitmap:
    count: int
    data: bytes

    @property
    def stated_size(self):
        return (self.count + 7) // 8

    def __bytes__(self):
        return _preamble(b"\1" + vbyte(self.count)) + _payload(self.data)


@dataclass
class Array:
    width: int
    count: int
    data: bytes

    @classmethod
    def of(cls, entries):
        width = max(entries).bit_length()
        number = sum(entry << place * width for place, entry in enumerate(entries))
        return cls(width, len(entries), number.to_bytes((len(entries) * width + 7) // 8, "little"))

    @property
    def stated_size(self):
        return (self.count * self.width + 7) // 8

    def __bytes__(self):
        return _preamble(bytes([1, self.width]) + vbyte(self.count)) + _payload(self.data)


@dataclass
class Section:
    count: int
    length: int
    block_size: int
    blocks: Array
    data: bytes

    @property
    def stated_size(self):
        return self.length

    def __bytes__(self):
        sizes = b"".join(map(vbyte, (self.count, self.length, self.block_size)))
        return _preamble(b"\2" + sizes) + bytes(self.blocks) + _payload(self.data)


def pieces_of(path):
    """In file order: three control blocks around the header, four sections, a control block, and the triples."""
    file, data = read_hdt(path), path.read_bytes()

    def control(kind):
        form, properties, _ = data[data.index(b"$HDT%c" % kind) + 5 :].split(b"\0", 2)
        return Control(kind, form, properties)

    def array(packed):
        return Array(packed.width, packed.count, data[packed.start :][: (packed.count * packed.width + 7) // 8])

    header = data[len(bytes(control(1)) + bytes(control(2))) : data.index(b"$HDT\3")]
    sections = [
        Section(each.count, each.length, each.block_size, array(each.blocks), data[each.start :][: each.length])
        for each in (file.shared, file.subjects, file.predicates, file.objects)
    ]
    bitmaps = [Bitmap(each.count, array(each).data) for each in (file.bitmap_y, file.bitmap_z)]
    arrays = [array(file.array_y), array(file.array_z)]
    return [control(1), control(2), Header(header), control(3), *sections, control(4), *bitmaps, *arrays]


def joined(pieces):
    return b"".join(map(bytes, pieces))


def write_stored(triples, path, order="SPO"):
    """Writes terms that are given as bytes just as they are, with the triples in any order."""
    subjects, predicates, objects = ({triple[role] for triple in triples} for role in range(3))
    shared, *own = (sorted(terms) for terms in (subjects & objects, subjects - objects, predicates, objects - subjects))
    terms = {"S": shared + own[0], "P": own[1], "O": shared + own[2]}
    ids = np.array(sorted([terms[role].index(each["SPO".index(role)]) + 1 for role in order] for each in triples))
    changes = np.diff(ids, axis=0, append=0) != 0
    ends_pair = changes[:, 0] | changes[:, 1]
    pieces = [
        Control(1, b"<http://purl.org/HDT/hdt#HDTv1>", b""),
        Control(2, b"ntriples", b"length=0;"),
        Control(3, b"<http://purl.org/HDT/hdt#dictionaryFour>", b"mapping=1;"),
        *map(_section, (shared, *own)),
        Control(4, b"<http://purl.org/HDT/hdt#triplesBitmap>", b"order=%d;" % (ORDERS.index(order) + 1)),
        *(Bitmap(len(b), np.packbits(b, bitorder="little").tobytes()) for b in (changes[ends_pair, 0], ends_pair)),
        Array.of(ids[ends_pair, 1].tolist()),
        Array.of(ids[:, 2].tolist()),
    ]
    path.write_bytes(joined(pieces))
    return path


def _section(terms):
    """With a block for each term, nothing is front-coded."""
    text = b"".join(term + b"\0" for term in terms)
    starts = np.cumsum([0, *(len(term) + 1 for term in terms)]).tolist()
    return Section(len(terms), len(text), 1, Array.of(starts), text)


def _preamble(fields):
    return fields + bytes([crc8(fields)])


def _payload(data):
    return data + crc32c(data).to_bytes(4, "little")
