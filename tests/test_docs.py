"""The examples in the README and the manual run, and print what the pages say."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rdfprob
from rdfprob.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PLAIN = [page for page in PAGES if page.name != "tutorial.md"]  # that one has its own test
QUICKSTART = ROOT / "examples/quickstart/data.ttl"
SOURCES = [
    x for top in ("rdfprob", "tests", "benchmarks", "examples") for x in (ROOT / top).rglob("*.py")
]


def blocks(language, then=""):
    fence = "```{}\n((?:(?!```).)*)```"
    pattern = fence.format(language) + ("\n\n" + fence.format(then) if then else "")
    return [
        pytest.param(*match.groups(), id=page.name)
        for page in PLAIN
        for match in re.finditer(pattern, page.read_text(encoding="utf-8"), re.S)
    ]


def loaded(tmp_path, text):
    (tmp_path / "page.trig").write_text(text, encoding="utf-8")
    reasoner = rdfprob.Reasoner(on_conflict="condition")
    reasoner.load(tmp_path / "page.trig")
    return reasoner


@pytest.mark.parametrize("text", blocks("turtle"))
def test_data(tmp_path, text):
    assert loaded(tmp_path, text).check().choices > 0


@pytest.mark.parametrize("text", blocks("prolog"))
def test_rules(tmp_path, text):
    document = f'PREFIX : <x:> [] <https://w3id.org/rdfprob#text> """{text}""" .'
    assert loaded(tmp_path, document).check().rules == text.count("\n")


@pytest.mark.parametrize(("query", "output"), blocks("sparql", "text"))
def test_queries(capsys, query, output):
    assert main(["query", str(QUICKSTART), "-q", query, "--format", "table"]) == 0
    assert capsys.readouterr().out == output


def test_the_readme_shows_the_quickstart_data():
    lines = [x for x in QUICKSTART.read_text().splitlines() if x and not x.startswith("#")]
    assert [x for x in blocks("turtle")[0].values[0].splitlines() if x] == lines


@pytest.mark.parametrize("session", blocks("console"))
def test_commands(capsys, monkeypatch, tmp_path, session):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")  # since some commands write files
    monkeypatch.chdir(tmp_path)
    for command, output in re.findall(r"^\$ rdfprob (.*)\n((?:[^$].*\n)*)", session, re.M):
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out == output


@pytest.mark.parametrize("code", blocks("python"))
def test_python(code):
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def anchor_of(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    links = re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", prose)
    for target, anchor in links:
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8", errors="replace"), re.M)
        assert not anchor or anchor in map(anchor_of, headings)


@pytest.mark.parametrize("page", PLAIN, ids=lambda page: page.name)
def test_files_that_a_page_names_exist(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    named = re.findall(r"`([\w/]+\.py)`", prose)
    assert [name for name in named if not any(x.match(name) for x in SOURCES)] == []
