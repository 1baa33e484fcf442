"""Run by `make interop`, and not with the other tests: hdt-cpp takes minutes to build."""

import io
import json
import subprocess
from pathlib import Path

import pytest
from converted import triples_in
from graphs import ROOT, SHARED, needs_shared

import sgq

PYTHON = ROOT / "build/interop/bin/python"
IN_SHARED = ["hdt/terms.nt", "hdt/ldf-test.ttl", "hdt/snikmeta.hdt", "hdt/terms-ops.hdt", "graphs/cars.nt.gz"]


@pytest.mark.parametrize(
    "source",
    [
        pytest.param(ROOT / "queries/sample.ttl", id="sample"),
        pytest.param(io.BytesIO(b""), id="empty"),
        pytest.param(io.BytesIO(b"<a:s> <a:s> <a:s> ."), id="one term"),
        *(pytest.param(SHARED / name, id=name, marks=needs_shared) for name in IN_SHARED),
    ],
)
def test_hdt_cpp_finds_the_same_triples_in_our_file(source, tmp_path):
    path = sgq.convert(source, tmp_path / "graph.hdt").path
    subprocess.run([PYTHON, Path(__file__).with_name("hdt_cpp_triples.py"), path, tmp_path / "found.json"], check=True)
    found, expected = json.loads((tmp_path / "found.json").read_bytes()), triples_in(path)
    assert sorted(map(tuple, found["triples"])) == expected
    assert found["count"] == len(expected)
    for term, triples in found["by_object"].items():
        assert sorted(map(tuple, triples)) == [triple for triple in expected if triple[2] == term]
