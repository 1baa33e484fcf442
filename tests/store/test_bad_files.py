import gzip
import os
import re

import pytest
from graphs import write_turtle
from stored_triples import stored_triples

import sgq
from sgq.store.graph_store import GraphStore
from sgq.store.hdt import writer


@pytest.fixture
def path(tmp_path):
    return write_turtle(':a :p :b, "text"@en . :b :q :c .', tmp_path / "small.hdt")


def refusal(path):
    with pytest.raises(sgq.GraphFileError) as caught:
        sgq.open(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


def test_a_file_cut_at_any_byte_is_refused_as_cut_short(path):
    for length in reversed(range(1, path.stat().st_size)):
        os.truncate(path, length)
        assert re.search(rf"ends inside its [a-z ]+ \(at byte {length:,}\)", refusal(path))


@pytest.mark.parametrize("mask", [0x01, 0x80])
def test_a_flipped_byte_is_refused_or_lies_in_the_header_and_changes_no_triple(path, mask):
    sound, triples = path.read_bytes(), stored_triples(GraphStore(path))
    # The format gives the header's text no checksum.
    header = range(sound.index(b"<urn:sgq:graph>"), sound.index(b"$HDT\x03"))
    for at in range(len(sound)):
        flipped = path.with_name(f"flipped-{at}.hdt")
        flipped.write_bytes(sound[:at] + bytes([sound[at] ^ mask]) + sound[at + 1 :])
        if at in header:
            assert stored_triples(GraphStore(flipped)) == triples
        else:
            assert re.search("is damaged: |ends inside its|not an HDT file", refusal(flipped))


def test_an_unsorted_dictionary_with_right_checksums_is_refused(tmp_path, monkeypatch):
    section = writer._section
    monkeypatch.setattr(writer, "_section", lambda terms: section(terms[::-1]))
    assert "its dictionary is not sorted" in refusal(write_turtle(":a :p :b, :c .", tmp_path / "g.hdt"))


def test_a_triple_outside_the_dictionary_with_right_checksums_is_refused(tmp_path, monkeypatch):
    section = writer._section
    monkeypatch.setattr(writer, "_section", lambda terms: section(terms[:1]))
    assert "a term that its dictionary lacks" in refusal(write_turtle(":a :p :b, :c .", tmp_path / "g.hdt"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not an HDT file: it is empty"),
        (b"<a:a> <a:b> <a:c> .\n", "not an HDT file: it does not start with $HDT"),
        (gzip.compress(b"$HDT", mtime=0), "compressed with gzip. Unpack it first"),
    ],
    ids=["empty", "text", "gzip"],
)
def test_another_kind_of_file_is_named_for_what_it_is(path, content, cause):
    path.write_bytes(content)
    assert cause in refusal(path)


@pytest.mark.parametrize("name", ["missing.hdt", "~no-such-user/graph.hdt", "nul\0.hdt"])
def test_a_missing_file_is_named(name):
    assert "there is no such file" in refusal(name)


def test_a_folder_and_a_pipe_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "this is a folder" in refusal(tmp_path)
    assert "a pipe or device cannot be mapped" in refusal(tmp_path / "pipe")
