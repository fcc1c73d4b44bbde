"""Rule text: agreement with clingo where the two overlap, and what is said about bad text."""

import re

import clingo
import pytest
from asking import each_about, instances, knowledge

from rdfprob import InputError, LimitError, UnsupportedError

CLINGO_PROGRAMS = """
1 { p(1..3) } 1.
{ p(1..3) }. a :- 2 { p(1..3) }.
{ p(1..3) }. a :- not p(1..3).
{ p(1..3) }. a :- p(X) : X = 1..3.
{ p(1..2) }. a :- 1 { not p(1); p(2) } 1.
{ p(1, 1..2) }. a :- p(X, _) : X = 1.
{ p(1, 1..2) }. a :- not p(X, _) : X = 1.
{ p(1..3) }. a :- 1 < X < 3 : p(X).
{ a; b; c } != 1.
n(2). { a; b; c } (N - 1) :- n(N).
n(2). -1 { a; b; c } N - 1 :- n(N).
q(1..2). { p(X) : q(X) } = 1 :- q(Y), Y > 1.
{}. a :- {} = 0.
a(1..2) | b.
a | b. a :- b. b :- a.
-a | a. b :- -a. -b :- not a.
a :- not not a.
{ p(1..3) }. c(M) :- M = #sum{ X : p(X), X > N }, N = #count{ X : p(X) }.
{ p(1..3) }. c(N) :- N = #count{ X : p(X) } < 2.
{ p(1..3) }. c(N) :- N = #min{ X : p(X) }.
{ p(1..3) }. c :- not 1 < #max{ X : p(X) } < 3.
{ p(1..3) }. c :- #sum{ X - 2, X : p(X); 1 : p(1) } = 0.
{ p(1..3) }. c :- #count{ X : p(X), not p(X + 1) } = 1..2.
e(1, 2). e(2, 3). { e(1, 3) }. n(1..3). d(X, N + 1) :- n(X), N = #sum{ M, Y : e(X, Y), d(Y, M) }.
e(1, 2). e(2, 3). { e(1, 3) }. n(1..3). w(X) :- n(X), w(Y) : e(X, Y).
p(f(1)). q :- not p(f(_)). r :- not p(g(_)).
p((1, 2)). q(X) :- p((X, _)). r(Y) :- p(Z), (_, Y) = Z.
p(1..3). q(X) :- p(X), 1 < X < 3. r(DL) :- p(DL), DL < 2.
n(1). n(X + 1) :- n(X), not X >= 3.
n(1). n(X + 1) :- n(X), X < M, M = #max{ Y : m(Y) }. { m(3) }.
a :- b; c. b. %* no *% c. % d.
""".strip().splitlines()


@pytest.mark.parametrize("text", CLINGO_PROGRAMS)
def test_answer_sets_are_those_of_clingo(text):
    control, expected = clingo.Control(["0", "--warn=none"]), set()
    control.add(text)
    control.ground()
    control.solve(on_model=lambda m: expected.add(frozenset(map(str, m.symbols(atoms=True)))))
    (model,) = knowledge(rules=text).models()
    found = {
        frozenset(re.sub(r'[ "]', "", atom) for atom in atoms if "shacl" not in atom)
        for atoms in model.answer_sets
    }
    assert found == expected


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("p(:b).", "b"),
        ("p(<http://example.org/b>).", "b"),
        ("PREFIX e: <http://example.org/x>\np(e:b.c).", "xb.c"),
        ("@prefix e: <http://example.org/> . p(e:b).", "b"),
        (r"p('a\tb\u00e9').", "a\tbé"),
        ('p("""a "%" b""").', 'a "%" b'),
        ("p(.5).", "0.5"),
        ("p(+1.50).", "1.5"),
        ("p(X):-rdf:type(X,:C).:C(:b).", "b"),
        ("1:::C(:b).p(X):-:C(X).", "b"),
        ("a.1{p(b)}1:-a.", "b"),
    ],
)
def test_spellings(text, value):
    assert instances(knowledge(rules=text), "p(X)") == each_about({value: 1})


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("a :- b", 7, "expected a full stop"),
        ("p(X) :- not q(X).", 3, "X is unsafe"),
        ("p(X) :- q(Y), X < Y.", 3, "X is unsafe"),
        ("{ p(1..N) }.", 8, "N is unsafe"),
        ("a :- #count{ X : q(Y) } > 1.", 14, "X is unsafe"),
        ("p(N) :- N = #count{ X : q(X) } < N.", 3, "N is unsafe"),
        ("a :- not p(_ + 1).", 14, "_ is unsafe"),
        ("p(_).", 3, "_ is unsafe"),
        ("P::a.", 1, "P is unsafe"),
        ("#show a/0.", 1, "#show is refused"),
        ("#script (python) #end.", 1, "#script is refused"),
        ("p(@f(1)).", 3, "@ calls are refused"),
        ("no:C(:a).", 1, "prefix no: is not declared"),
        ("a :- #count{X:q(X)} > 1.", 13, "needs a space"),
        ("-:C(:a).", 2, "strong negation"),
        (":r(:a, :b, :c).", 1, "a property two"),
        (":C(f(1)).", 1, "function terms"),
        ("a :- p(C), rdf:type(:a, C).", 12, "must be an IRI"),
        ("rdfs:subClassOf(:A, :B).", 1, "meaning of its own"),
        ("a :- :r(_, V), xsd:integer(V).", 16, "meaning of its own"),
        ("a :- owl:sameAs(:a).", 6, "two arguments"),
        ("a :- owl:Thing(:a, :b).", 6, "one argument"),
        ("a :- :unknown.", 6, "not a choice"),
        ("1.5::a.", 1, "not between 0 and 1"),
        ("0.6::a; 0.6::b.", 1, "more than 1"),
        ("0.6::a; b.", 1, "every head"),
        ("DL[:C](:a).", 1, "cannot be a head"),
        ("a :- DL[:C(:a).", 6, "no closing ]"),
        ("a :- DL[xsd:int](1).", 6, "not a datatype"),
        ("a :- DL[:C].", 11, "subClassOf"),
        ("a :- DL[:C += p, inverse :r += q; :C](:a).", 18, "an IRI"),
        (r'p("\q").', 3, "unknown escape"),
        ("a. %* open", 4, "unexpected"),
    ],
)
def test_bad_text_is_located(text, column, message):
    with pytest.raises(InputError, match=f"line 2, column {column}: .*{re.escape(message)}"):
        knowledge(rules="fine.\n" + text).check()


@pytest.mark.parametrize(
    "text",
    [
        "p(-a).",
        "p(X) : q(X).",
        "#count{ X : p(X) : q(X) } = 1.",
        "a :- p(1..2) : q.",
        "a :- not 1 < 2 < 3.",
        "a :- DL[:r some xsd:integer[xsd:totalDigits 1]](:a).",
    ],
)
def test_unsupported_text_is_located(text):
    with pytest.raises(UnsupportedError, match=r"line 1, column \d+"):
        knowledge(rules=text).check()


@pytest.mark.parametrize("term", ["(" * 500 + "1" + ")" * 500, "+".join(["X"] * 500)], ids="(+")
def test_deep_nesting_is_a_limit(term):
    with pytest.raises(LimitError, match="nested"):
        knowledge(rules=f"p({term}) :- q(X).").check()
