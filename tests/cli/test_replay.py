import json
import re
import subprocess
import sys

import pytest
from graphs import ROOT
from processes import PATIENCE
from question_files import SAMPLE_QUESTIONS, endpoint, question, written


def test_the_manuals_command_prints_the_table_and_writes_its_files(run, tmp_path, monkeypatch):
    (tmp_path / "queries").symlink_to(ROOT / "queries")
    monkeypatch.chdir(tmp_path)
    done = run(*re.search(r"```sh\nsgq (.*)", (ROOT / "docs/replay.md").read_text(encoding="utf8"))[1].split())
    assert "9 read: 1 out of scope, 8 replayed. Of those, 3 repaired, 0 failed, 1 with terms" in done.stdout
    figures = json.loads((tmp_path / "report.json").read_bytes())["files"][0]["figures"]
    exact, semantic = (each["macro"]["f1"] for each in figures.values())
    assert exact < semantic
    assert re.search(rf"macro F1 +{exact:.3f} +{semantic:.3f}", done.stdout)
    assert {path.name for path in tmp_path.iterdir()} == {"queries", "report.json", "answers.json", "report.html"}


def test_settings_apply_and_json_can_take_the_tables_place(run):
    report = json.loads(run("replay", SAMPLE_QUESTIONS, "--mode", "semantic", "-k", 1, "--json", "-").stdout)
    assert (report["modes"], report["files"][0]["questions"][0]["modes"]["semantic"]["answers"]) == (["semantic"], 1)


def test_a_files_text_cannot_steer_the_terminal(run, tmp_path):
    done = run("replay", written(tmp_path, question("SELECT", id="\x1b[2J")))
    assert (done.returncode, "\x1b" in done.stdout, r"\x1b[2J" in done.stdout) == (0, False, True)


def test_an_endpoint_gets_its_own_token_and_never_the_servers(run, tmp_path, monkeypatch):
    seen = []
    monkeypatch.setenv("SGQ_TOKEN", "mine")
    file = written(tmp_path, question("ASK {}"))
    with endpoint(lambda _, headers: seen.append(headers["Authorization"]) or (401, {}, b"")) as address:
        run("replay", file, "--endpoint", address)
        monkeypatch.setenv("SGQ_ENDPOINT_TOKEN", "theirs")
        run("replay", file, "--endpoint", address)
    assert seen == [None, "Bearer theirs"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.json", "missing.json: it cannot be read"),
        ("--json questions.json", "is an input"),
        ("--graph . --html questions.json", "is an input"),
        ("--json a --html a", "two outputs"),
        ("--html nowhere/a", "no folder"),
        ("--html .", "folder or a device"),
        ("--tau 2", "tau=2"),
        ("--weights embedding", "needs predicate vectors"),
        ("--endpoint sparql", "not an HTTP URL"),
        ("--endpoint sparql --graph a", "both are named"),
        ("--endpoint sparql --seed 1", "do not reach an endpoint"),
    ],
)
def test_bad_arguments_get_one_line_and_change_nothing(arguments, cause, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = written(tmp_path, question("ASK {}"))
    before = file.read_bytes()
    done = run("replay", file, *arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], before)


def test_neither_the_package_nor_the_list_of_commands_loads_the_replay():
    code = "import sys, sgq; from sgq.cli.main import _app; _app(''); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=PATIENCE).split()
    assert {"sgq.cli.replay", "sgq.replay", "httpx", "defusedxml"}.intersection(loaded) == {"sgq.cli.replay"}
