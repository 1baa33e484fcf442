import fcntl
import os
import subprocess
import sys

import pytest
from graphs import ROOT

from sgq.store.atomic import replacing, sweep_drafts

# The module is run by its path, which saves importing the package.
WRITER = f"""
import pathlib, runpy, sys
with runpy.run_path({str(ROOT / "store/atomic.py")!r})["replacing"](pathlib.Path(sys.argv[1])) as file:
    file.write(b"theirs")
    print("writing", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "out").write_bytes(b"old")
    return tmp_path / "out"


@pytest.fixture
def writer(path):
    """Another process, in the middle of replacing the file."""
    line = [sys.executable, "-c", WRITER, path]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"writing\n"
        yield process


def write(path, **options):
    with replacing(path, **options) as file:
        file.write(b"ours")


def test_a_killed_writer_leaves_the_old_file_and_the_next_write_sweeps_its_draft(path, writer):
    writer.kill()
    writer.wait()
    assert (path.read_bytes(), len(os.listdir(path.parent))) == (b"old", 2)
    write(path.with_name("other"))
    assert sorted(os.listdir(path.parent)) == ["other", "out"]


def test_the_draft_of_a_living_writer_is_left_alone(path, writer):
    write(path)
    writer.communicate()
    assert (writer.returncode, path.read_bytes(), os.listdir(path.parent)) == (0, b"theirs", ["out"])


def test_a_sweep_deletes_nothing_that_other_programs_made(path):
    names = {".out.0123abcd.part", "out.part", ".out.swp", "out.0123abcd.sgq-part"}
    for name in names:
        path.with_name(name).touch()
    write(path)
    assert set(os.listdir(path.parent)) == {*names, "out"}


def test_a_draft_that_is_swept_before_it_is_locked_is_made_again(path, monkeypatch):
    flock = fcntl.flock

    def sweep_first(*arguments):
        monkeypatch.setattr(fcntl, "flock", flock)
        sweep_drafts(path.parent)
        flock(*arguments)

    monkeypatch.setattr(fcntl, "flock", sweep_first)
    write(path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"ours", ["out"])


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(path):
    with pytest.raises(KeyboardInterrupt), replacing(path):
        raise KeyboardInterrupt
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"old", ["out"])


@pytest.mark.parametrize(("durable", "expected"), [(True, [b"old", b"ours"]), (False, [])])
def test_a_durable_write_is_synced_before_and_after_the_rename(path, monkeypatch, durable, expected):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(path.read_bytes()))
    write(path, durable=durable)
    assert seen == expected


def test_a_file_with_the_longest_possible_name_can_be_written(tmp_path):
    write(tmp_path / ("é" * 127))
    assert (tmp_path / ("é" * 127)).read_bytes() == b"ours"
