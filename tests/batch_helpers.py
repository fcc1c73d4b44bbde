"""Runs `materialize` in shares without a cluster, and makes data that falls into many shares."""

import csv
import io
import math
import sys
import warnings
from contextlib import contextmanager
from random import Random
from types import SimpleNamespace
from unittest import mock

import pytest

from rdfprob import InconsistentError, UnsupportedError
from rdfprob.batch import sharing


def table(text):
    """The rows of some CSV, as the assertion and then its bounds and status."""
    rows = list(csv.reader(io.StringIO(text)))[1:]
    return [(tuple(row[:5]), (float(row[5]), float(row[6]), row[7])) for row in rows]


def materialized(reasoner, **keywords):
    output = io.BytesIO()
    count = reasoner.materialize(output, format="csv", **keywords)
    rows = table(output.getvalue().decode())
    assert count == len(rows)
    return rows


@contextmanager
def shares_of(mentions):
    """The tasks of `workers=1` run in this process, on shares of that size."""

    @contextmanager
    def connected(*_):
        yield SimpleNamespace(count=lambda: 1, map=lambda task, calls: (task(*x) for x in calls))

    with (
        pytest.MonkeyPatch.context() as patch,
        mock.patch.multiple(sharing, SMALLEST=mentions, LARGEST=mentions, _TASKS_A_WORKER=2),
        mock.patch("rdfprob.batch.worker.gc"),
    ):
        patch.setitem(sys.modules, "rdfprob.batch.cluster", SimpleNamespace(connected=connected))
        yield


def in_shares(reasoner, mentions=1, **keywords):
    with shares_of(mentions):
        return materialized(reasoner, workers=1, **keywords)


def outcome(run, *arguments, **keywords):
    """The rows, or the kind of error."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return run(*arguments, **keywords)
        except (InconsistentError, UnsupportedError) as error:
            return type(error)


def assert_same(got, expected, note=""):
    if isinstance(got, type) or isinstance(expected, type):
        assert got == expected, note
        return
    assert [x for x, _ in got] == [x for x, _ in expected], note
    for (row, ours), (_, theirs) in zip(got, expected, strict=True):
        close = all(math.isclose(ours[x], theirs[x], abs_tol=1e-7) for x in (0, 1))
        assert close and ours[2] == theirs[2], f"{row}: {ours}, expected {theirs}\n{note}"


def _rule(text, more=""):
    return f'[] a prob:Rule ; {more} prob:text "{text}" .'


_RULES = [
    ":D(X) :- :r(X, Y), :s(Y, Z), :A(Z).",
    ":D(Y) :- :r(X, Y), :B(X).",
    ":t(X, Z) :- :r(X, Y), :s(Z, Y).",
    ":E(X) :- :t(X, Y), :t(Y, Z), :B(Z).",
    ":E(X) :- :t(Y, X), not :A(Y).",
    ":D(X) :- :A(X), not :E(X).",
    ":D(Y) :- :D(X), :r(X, Y).",
    ":t(X, Y) :- :A(X), :C(Y).",
    ":E(X) :- :B(X), :A(:n5).",
    ":t(:n6, Y) :- :r(Y, _).",
    ":t(X, :n7) :- :B(X).",
    ":D(X) :- :v(X, N), :v(Y, N), :A(Y).",
    ":D(X) :- :v(X, N), M = N + 1, :v(Y, M), :B(Y).",
    ":w(X, N + 1) :- :v(X, N). :E(X) :- :v(X, N), :w(Y, N), :A(Y).",
    ":D(X) :- :A(X), #count { Y : :r(X, Y), :B(Y) } >= 1.",
    ":w(X, N) :- :B(X), N = #count { Y : :s(Y, X) }.",
    ":E(X) :- :C(X), #count { Y : :C(Y) } >= 2.",
    ":D(X) | :E(Y) :- :r(X, Y).",
    ":D(X) :- :B(X), not :E(X). :E(X) :- :B(X), not :D(X).",
    "{ :E(X) } :- :A(X).",
    "0.4:::D(X); 0.5:::E(Y) :- :s(X, Y).",
    "some :- :C(X), :r(X, _). :D(X) :- :A(X), some.",
    "at(f(X), Y) :- :r(X, Y). :E(X) :- at(f(X), Y), :A(Y).",
    ":E(X) :- owl:Thing(X), not :B(X).",
    ":D(X) :- :B(X), DL[:A += :C; :A](X).",
    ":D(X) :- :A(X), :c1.",
    ":E(X) :- :B(X), :named.",
    ":E(X) :- :B(X), :g.",
    ":D(X) :- :from(Y, X), :from(Y, Z), :A(Z).",
    "0.5:::E(X) :- owl:Thing(X).",
]
_CONSTRAINTS = [
    ":- :D(X), :C(X).",
    ":- :r(X, Y), :E(X), :E(Y).",
    ":- :s(X, Y), :A(X), not :D(Y).",
    ":- :C(X), not :E(X), not :A(X).",
    ":- :C(X), :C(Y), :B(X), :A(Y).",
    ":- :D(:n4), :E(:n8).",
    ":- :v(X, N), :v(Y, N), :C(X), :B(Y).",
    ":- :v(X, 3), :A(X).",
    ":- :C(X), :named.",
    ":- :E(X), not :A(X).",
    ":- owl:Thing(X), :t(X, X).",
    "odd(X) :- :C(X), :D(X), not odd(X).",
]
_AXIOMS = [
    ":A rdfs:subClassOf :D",
    ":r rdfs:range :E",
    ":s rdfs:domain :D",
    ":s owl:inverseOf :t",
    ":r rdfs:subPropertyOf :t",
    ":t a owl:TransitiveProperty",
    ":s a owl:SymmetricProperty",
    ":s a owl:FunctionalProperty",
    ":v a owl:InverseFunctionalProperty",
    ":v a owl:FunctionalProperty",
    ":v rdfs:range xsd:integer",
    ":t owl:propertyChainAxiom ( :r :s )",
    ":C owl:disjointWith :D",
    ":A owl:disjointWith :B",
    ":n3 owl:differentFrom :n4",
    ":C rdfs:subClassOf [ owl:oneOf ( :n2 ) ]",
    ":B rdfs:subClassOf [ owl:onProperty :t ; owl:hasValue :n9 ]",
    ":B rdfs:subClassOf [ owl:onProperty :s ; owl:someValuesFrom :A ]",
    ":A rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :D ]",
    ":C rdfs:subClassOf [ owl:unionOf ( :D :E ) ]",
    ":B rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom [ owl:unionOf ( :D :E ) ] ]",
    ":n5 a [ owl:unionOf ( :A :E ) ]",
]
_ORDINARY = ["{} .", *["{} {{| prob:probability 0.6 |}} ."] * 4, "<< {} >> prob:probability 0.3 ."]
_UNUSUAL = [
    "<< {} >> prob:lower 0.2 ; prob:upper 0.9 .",
    "{} {{| prob:when :c1 |}} .",
    "{} {{| prob:when :named |}} .",
    "{0} {{| prob:probability 0.6 ; :from :n1, {1} |}} .",
    "<< {} >> :from :n2 .",
    "{0} {{| prob:probability 0.6 |}} . << {0} >> prob:probability 0.2 .",
    "[] prob:probability 0.5 ; rdf:reifies <<( {} )>>, <<( :n8 a :A )>> .",
    "{0} . {1} a owl:NamedIndividual ; :said <<( :n1 :r :n2 )>> .",
    ":g {{ {} }}",
    ":g {{ {} {{| prob:probability 0.5 |}} }}",
    ":h {{ {0} }} << {0} >> prob:probability 0.5 .",
    ":f {{ {} }} [] prob:anyOf ( :f <<( :n3 a :C )>> ) ; prob:lower 0.6 .",
    ":k {{ {} }} :k prob:probability 0.2 . :either prob:choice :k, :h .",
    ":w {{ {} }} :w prob:when :named .",
    ":b {{ {} }} :b prob:lower 0.3 .",
    "<< {} ~ :x{number} >> prob:probability 0.05 . :one prob:choice :x{number} .",
    "[] prob:anyOf ( <<( {} )>> <<( :n3 a :B )>> ) ; prob:lower 0.8 .",
    "[] prob:not <<( {} )>> ; prob:lower 0.1 .",
    "[] rdf:subject {1} ; rdf:predicate {2} ; rdf:object {3} ; prob:probability 0.4 .",
]


def scattered(seed):
    """TriG for a sparse graph, under a few rules and axioms that tie it together in some way."""
    random, names = Random(seed), [f":n{i}" for i in range(14)]
    lines = [":c1 a prob:Choice ; prob:probability 0.7 . :g prob:probability 0.8 ."]
    lines += [":h prob:probability 0.7 . :g { :n0 :in 1 } :h { :n0 :in 2 }"]
    lines += ["<< :n11 a :B ~ :named >> prob:probability 0.45 ."]
    triples = [(x, "rdf:type", f":{random.choice('AAABBC')}") for x in random.choices(names, k=13)]
    for verb in [":r"] * 5 + [":s"] * 4 + ["owl:sameAs"] * random.choice([0, 0, 0, 2]):
        place = random.randrange(len(names))
        triples.append((names[place], verb, names[place - random.choice([1, 1, 2, 6])]))
    triples += [(x, ":v", random.choice(["1", "2", "2.0", "3"])) for x in random.sample(names, 4)]
    ways = _ORDINARY + random.sample(_UNUSUAL, random.choice([0, 1, 1, 2]))
    for number, triple in enumerate(triples):
        lines.append(random.choice(ways).format(" ".join(triple), *triple, number=number))
    for text in random.sample(_RULES, random.randint(1, 3)):
        doubt = ["prob:probability 0.7 ;", "prob:lower 0.5 ;", *[""] * 8]
        lines.append(_rule(text, random.choice(doubt)))
    lines += map(_rule, random.sample(_CONSTRAINTS, random.choice([0, 1, 1, 2])))
    for axiom in random.sample(_AXIOMS, random.randint(0, 2)):
        lines.append(axiom + random.choice([" {| prob:probability 0.7 |} .", " .", " .", " ."]))
    if random.random() < 0.5:
        lines.append("[] a prob:Settings ; prob:onConflict prob:Condition .")
    return "\n".join(lines)
