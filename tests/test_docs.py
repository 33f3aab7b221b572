"""The manual's examples run, its links lead somewhere, and it covers the public names."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import sirteach as st
from sirteach.cli.main import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"^```.*?^```|`[^`\n]*`", re.MULTILINE | re.DOTALL)


def text(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(text(p))], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    names = {"__name__": "__main__"}
    for number, example in enumerate(EXAMPLE.findall(text(page))):
        # A real file, so that an example can be inspected and a failure shows its line.
        file = tmp_path / f"example_{number}.py"
        file.write_text(example, encoding="utf-8")
        exec(compile(example, file, "exec"), names)
        plt.close("all")
    assert len(names) > 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", CODE.sub("", text(page))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert [p.name for p in PAGES[1:] if f"(docs/{p.name})" not in text(PAGES[0])] == []


def test_the_reference_has_every_public_name_and_command():
    modules = [st.datasets, st.estimate, st.networks, st.papers, st.plots, st.theory, st.widgets]
    public = {name for module in [st, *modules] for name in module.__all__}
    assert public - set(re.findall(r"\w+", text(ROOT / "docs/api.md"))) == set()
    commands = text(ROOT / "docs/command-line.md")
    assert [name for name in COMMANDS if f"sirteach {name}" not in commands] == []
