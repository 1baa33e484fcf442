import json
import subprocess
import sys

import pytest
from graphs import ROOT
from processes import PATIENCE


@pytest.mark.parametrize("options", [[], ["packrat"]], ids=["plain", "packrat"])
def test_importing_and_using_sgq_changes_nothing_for_a_program_that_uses_rdflib(options):
    line = [sys.executable, ROOT / "tests/support/host_program.py", *options]
    run = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    report = json.loads(run.stdout)
    assert report["changed"] == []
    assert (report["logged by sgq"], report["logged by rdflib"]) == ([], 1)
    ((literals, total, scores, error),) = report["answers"]
    assert "Literal('7', " in literals
    assert "Literal('7.00', " in total
    assert scores == "[]"
    assert error.startswith("Expected SelectQuery")
