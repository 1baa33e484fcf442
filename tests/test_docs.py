import re

import pytest
from graphs import ROOT

from sgq.cli.table import table_lines

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_table_from_the_paper_names_code_that_exists():
    places = re.findall(
        r"`(\w+/[\w/]+\.py)`: ((?:`\w+`(?:, )?)+)", (ROOT / "docs/method.md").read_text(encoding="utf8")
    )
    assert len(places) > 15
    for file, names in places:
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(def|class) {name}\b", (ROOT / file).read_text(encoding="utf8")), (file, name)


@pytest.mark.parametrize("name", ["README.md", "docs/interfaces.md"])
def test_a_pages_python_example_runs_and_prints_cars(name, capsys):
    for code in re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf8"), re.DOTALL):
        exec(code, {})
    assert "Volkswagen_Beetle" in capsys.readouterr().out


def test_the_readmes_rows_are_real_output(sample):
    readme = (ROOT / "README.md").read_text(encoding="utf8")
    query, shown = (re.search(rf"```{kind}\n(.*?)```", readme, re.DOTALL)[1] for kind in ("sparql", "text"))
    real = [line.split() for line in table_lines(sample.query(query)._answer, None)]
    assert all(line.split() in real for line in shown.splitlines())
    assert f"sgq finds {len(sample.query(query))}" in readme


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_within_the_project_leads_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
