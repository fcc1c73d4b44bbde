"""Explanations as text, JSON, DOT and SVG. Users' text stays text in each."""

import json
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest
from helpers import loaded

from rdfprob.cli.main import main
from rdfprob.explanations import styles
from rdfprob.syntax.printing import printable

ROOT = Path(__file__).parents[1]
SVG = "{http://www.w3.org/2000/svg}"
COMMAND = ["explain", str(ROOT / "examples/quickstart/data.ttl"), "--triple", ":blog a :Vulnerable"]
LABELS = [
    "</text><script>alert(1)</script>",
    '"]; x [URL="y"]; //',
    r"\N\G\l &lt; &#0; ]]> \ ",
    "\x00\x07\x1b[2J\x7f\x85\u202e\ufffe",
    "漢字 {a|b} <b>$x$</b>",
]
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")


def labelled(label):
    """The label is in the goal, the evidence, a fact, a rule, a belief and their provenance."""
    text = str(ox.Literal(label))
    rule = ox.Literal(f":q(X, Y) :- :p(X, Y), :r(X, {text}).")
    reasoner = loaded(
        f":a :p {text} {{| prob:lower 0.5; :note {text} |}} . :a :r {text} . [] prob:text {rule} ."
    )
    return reasoner.explain(f":a :q {text}", f":a :r {text}")


def squeezed(picture):
    return (
        "".join(x.text or "" for x in picture.iter(SVG + "text"))
        .replace(" ", "")
        .replace("\xa0", "")
    )


def drawn(dot):
    result = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True)
    assert b"Warning" not in result.stderr
    return ElementTree.fromstring(result.stdout)


def test_the_picture_in_the_manual_is_what_the_command_gives(capsys):
    assert main([*COMMAND, "--format", "svg"]) == 0
    assert capsys.readouterr().out == (ROOT / "docs/images/explanation.svg").read_text("utf-8")


def test_json(capsys):
    assert (
        main([*COMMAND, "--format", "json", "--limit", "1", "--given", ":blog :uses :logger"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert " ".join(found) == "goal given bounds reasons influences gap default incomplete"
    assert found["bounds"] == {"lower": 0.7, "upper": 1, "status": "exact"}
    (reason,) = found["reasons"]
    assert reason["steps"][0]["text"] == found["goal"] == ":blog a :Vulnerable"
    assert [x["sources"][0]["file"] for x in reason["inputs"]] == ["data.ttl"] * 2


@pytest.mark.parametrize("label", LABELS)
def test_text_stays_text(label):
    found = labelled(label)
    assert found.reasons and found.influences and found.gap
    assert repr(found).replace("\n", "").isprintable()
    assert json.loads(found.serialize("json"))["goal"] == found.goal
    picture = ElementTree.fromstring(found._repr_svg_())
    assert {x.tag.removeprefix(SVG) for x in picture.iter()} == {
        "svg",
        "title",
        "g",
        "rect",
        "path",
        "text",
    }
    for step in found.reasons[0].steps:
        assert printable(step.text).replace(" ", "") in squeezed(picture)


@needs_dot
@pytest.mark.parametrize("label", [*LABELS, pytest.param("x" * 20_000, id="long")])
def test_graphviz_shows_the_text_as_it_is(label):
    found = labelled(label)
    picture, steps = drawn(found.serialize("dot")), found.reasons[0].steps
    assert sum(x.get("class") == "node" for x in picture.iter()) == len(steps)
    assert not list(picture.iter(SVG + "a"))
    for step in steps:
        assert printable(step.text).replace(" ", "") in squeezed(picture)


def test_boxes_stay_apart_and_inside_the_picture():
    body = ", ".join(f":C{i}(X)" for i in range(20))
    facts = "".join(
        f":a a :B{i} {{| prob:probability 0.9; :note '{'long ' * i * i}' |}} ."
        f":B{i} rdfs:subClassOf :C{i} ."
        for i in range(20)
    )
    found = loaded(f'{facts} [] prob:text ":G(X) :- {body}." .').explain(":a a :G")
    picture = ElementTree.fromstring(found._repr_svg_())
    sides = ("x", "y", "width", "height")
    boxes = [[int(x.get(side)) for side in sides] for x in picture.findall(f"{SVG}g/{SVG}rect")]
    for (x, y, w, h), (a, b, c, d) in combinations(boxes, 2):
        assert x + w <= a or a + c <= x or y + h <= b or b + d <= y
    assert max(x + w for x, _, w, _ in boxes) < int(picture.get("width"))
    assert max(y + h for _, y, _, h in boxes) < int(picture.get("height"))
    assert f"and{len(found.reasons[0].steps) - len(boxes)}moresteps" in squeezed(picture)


def test_lines_break_at_the_best_place():
    assert styles.wrapped(":Flier(X) :- :Bird(X), not :Odd(X).", 24) == [
        ":Flier(X) :-",
        ":Bird(X), not :Odd(X).",
    ]
    assert styles.wrapped("<http://example.org/a#b>", 14) == ["<http://", "example.org/a#", "b>"]
    assert styles.wrapped("漢" * 5, 4) == ["漢漢", "漢漢", "漢"]
    assert styles.wrapped("a b c d e f", 1, 4) == ["a", "b", "…", "f"]
