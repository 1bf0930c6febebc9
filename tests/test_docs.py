"""Every snippet in the manual runs, and the manual names what exists."""

import re
import shlex
import shutil
import sys
from xml.etree import ElementTree

import pytest

from pv_support import command, environment, run
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "sample_data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if snippets(p, language)], ids=lambda page: page.name)


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    return tmp_path


@pages_with("python")
def test_python_snippets(page, clone):
    code = "\n".join(snippet for snippet in snippets(page, "python") if "paraview" not in snippet)
    run([sys.executable, "-c", code], environment(plugin=False), clone)


def test_pvpython_snippets(clone, screen):
    (code,) = (snippet for page in PAGES for snippet in snippets(page, "python") if "paraview" in snippet)
    run([*command("pvpython"), "-c", code], cwd=clone)
    assert len((clone / "matrix.csv").read_text().splitlines()) == 5


@pages_with("sh")
def test_shell_snippets(page, clone):
    for line in "".join(snippets(page, "sh")).splitlines():
        program, *words = shlex.split(line)
        if words[:1] == ["dev.py"]:
            assert line in (ROOT / ".ci" / "run").read_text().splitlines()
        else:
            start = {"branchmapping": ["-m", "branchmapping"], "python": []}[program]
            run([sys.executable, *start, *words], environment(plugin=False), clone)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_snippet_escapes(page):
    text = page.read_text("utf-8")
    assert set(re.findall(r"^```(\w*)", text, re.MULTILINE)) <= {"", "python", "sh"}
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_lists_every_property_with_its_default():
    listed = dict(
        re.findall(r"^\| `(\w+)` \| (.*?) \|", (ROOT / "docs" / "reference.md").read_text("utf-8"), re.MULTILINE)
    )
    for element in ElementTree.parse(ROOT / "xml" / "BranchMapping.xml").iterfind(".//*[@default_values]"):
        assert listed[element.get("name")] == element.get("default_values").split(";")[-1]
