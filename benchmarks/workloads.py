"""Seeded benchmark workloads, each written for rdfprob and for its peers.

    python -m benchmarks.workloads NAME SIZE FOLDER

writes NAME.ttl and NAME.rq, and NAME.pl where ProbLog and aspmc can state the problem.
"""

import argparse
import math
import random
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.references import SAMPLING_MARGIN, corner_to_corner, sampled_spread

NAMESPACE = "https://example.org/"
PREFIXES = f"""\
PREFIX : <{NAMESPACE}>
PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
"""

# Lower and upper bound by the local names of ?x and ?z, with a comma between them. A query about
# one event has the single key "".
Answers = dict[str, tuple[float, float]]


class Reference(NamedTuple):
    """A way to the answers that takes some work."""

    method: str
    compute: Callable[[], Answers]
    margin: float = 0


@dataclass
class Workload:
    query: str
    turtle: list[str] = field(default_factory=list)
    prolog: list[str] = field(default_factory=list)
    closed_form: Answers | None = None
    reference: Reference | None = None

    def fact(self, p: float, name: str, *args: str) -> None:
        triple = f":{args[0]} a :{name}" if len(args) == 1 else f":{args[0]} :{name} :{args[1]}"
        self.turtle.append(f"{triple} {{| prob:probability {p} |}} .")
        self.prolog.append(f"{p}::{name}({','.join(args)}).")

    def rules(self, *rules: str) -> None:
        self.turtle.append('[] a prob:Rule ; prob:text """\n' + "\n".join(rules) + '\n""" .')
        self.prolog += [re.sub(r":(?=[a-z])", "", rule) for rule in rules]

    def write(self, stem: Path) -> Path:
        stem.parent.mkdir(parents=True, exist_ok=True)
        stem.with_suffix(".ttl").write_text(PREFIXES + "\n".join(self.turtle) + "\n")
        stem.with_suffix(".rq").write_text(PREFIXES + self.query + "\n")
        if self.prolog:
            stem.with_suffix(".pl").write_text("\n".join(self.prolog) + "\n")
        return stem


def ask(arguments: str, where: str = "", **columns: str) -> str:
    """A query for both bounds. Each keyword names a column and the function that fills it."""
    columns = {"lower": "lower", "upper": "upper"} | columns
    binds = " ".join(f"BIND(prob:{f}({arguments}) AS ?{column})" for column, f in columns.items())
    return f"SELECT * {{ {where} {binds} }}"


def members(name: str) -> str:
    return ask(f"?x, rdf:type, :{name}", f"GRAPH prob:possible {{ ?x a :{name} }}")


def kg(n: int) -> Workload:
    """n uncertain facts, a class tree and a two-hop rule; asks for every answer."""
    rng, w = random.Random(1), Workload(members("answer"))
    typed: dict[int, float] = {}
    linked: dict[int, float] = {}  # entity -> probability of the link from its parent, entity // 2
    unused = set(range(8, 16))
    for i in range(1, n // 2 + 1):
        typed[i], leaf = round(rng.uniform(0.5, 0.99), 2), rng.randrange(8, 16)
        linked[i + 1] = round(rng.uniform(0.5, 0.99), 2)
        unused.discard(leaf)
        w.fact(typed[i], f"c{leaf}", f"e{i}")
        w.fact(linked[i + 1], "link", f"e{(i + 1) // 2}", f"e{i + 1}")
    # ProbLog refuses a predicate that has no clause.
    w.prolog += [f"c{leaf}(none) :- fail." for leaf in sorted(unused)]
    for i in range(2, 16):
        w.turtle.append(f":c{i} rdfs:subClassOf :c{i // 2} .")
        w.prolog.append(f"c{i // 2}(X) :- c{i}(X).")
    w.rules(":answer(X) :- :link(X,Y), :link(Y,Z), :c1(Z).")
    w.prolog.append("query(answer(X)).")

    # The links form a tree, so the routes through different children are independent.
    def one_hop(below: dict[int, float]) -> dict[int, float]:
        return {
            i: 1 - math.prod(1 - linked.get(c, 0) * below.get(c, 0) for c in (2 * i, 2 * i + 1))
            for i in typed
        }

    w.closed_form = {f"e{i}": (p, p) for i, p in one_hop(one_hop(typed)).items() if p}
    return w


def grid(k: int) -> Workload:
    """Corner to corner on a k by k grid."""
    goal = f"n{k - 1}_{k - 1}"
    w = Workload(ask(f":{goal}, rdf:type, :reach", status="status"))
    for i in range(k):
        for j in range(k):
            for a, b in ((i + 1, j), (i, j + 1)):
                if max(a, b) < k:
                    w.fact(0.6, "edge", f"n{i}_{j}", f"n{a}_{b}")
    w.rules(":reach(Y) :- :edge(:n0_0,Y).", ":reach(Y) :- :edge(X,Y), :reach(X).")
    w.prolog.append(f"query(reach({goal})).")
    if k <= 22:  # its table has 2**k rows
        w.reference = Reference("row by row", lambda: {"": (corner_to_corner(k, 0.6),) * 2})
    return w


def shuffled(k: int) -> Workload:
    """The grid, with names and an order of lines that say nothing of its shape."""
    rng, w = random.Random(1), grid(k)
    numbers = rng.sample(range(k * k), k * k)

    def renamed(text: str) -> str:
        return re.sub(r"n(\d+)_(\d+)", lambda x: f"v{numbers[int(x[1]) * k + int(x[2])]}", text)

    w.query = renamed(w.query)
    for lines in (w.turtle, w.prolog):
        lines[:] = map(renamed, rng.sample(lines, len(lines)))
    return w


def smokers(n: int) -> Workload:
    """Cyclic influence on a preferential-attachment graph; asks about everyone."""
    rng, w = random.Random(1), Workload(members("asthma"))
    friends, ends = [(0, 1)], [0, 1]
    for new in range(2, n):
        picked: set[int] = set()
        while len(picked) < 2:
            picked.add(rng.choice(ends))
        for old in sorted(picked):
            friends.append((old, new))
            ends += [old, new]
    for i in range(n):
        w.fact(0.3, "stress", f"p{i}")
        w.fact(0.4, "prone", f"p{i}")
    for a, b in friends:
        w.fact(0.2, "sways", f"p{a}", f"p{b}")
        w.fact(0.2, "sways", f"p{b}", f"p{a}")
    w.rules(
        ":smokes(X) :- :stress(X).",
        ":smokes(X) :- :sways(Y,X), :smokes(Y).",
        ":asthma(X) :- :smokes(X), :prone(X).",
    )
    w.prolog += [f"query(asthma(p{i}))." for i in range(n)]

    def sampled() -> Answers:
        smoking = sampled_spread(n, [*friends, *((b, a) for a, b in friends)], 0.3, 0.2)
        return {f"p{i}": (0.4 * p, 0.4 * p) for i, p in enumerate(smoking)}

    margin = 0.4 * SAMPLING_MARGIN
    w.reference = Reference(f"sampling (±{margin:g})", sampled, margin)
    return w


def loops(n: int) -> Workload:
    """n coupled even loops, so each total choice has many answer sets."""
    w, p = Workload(ask('prob:atom("goal")')), min(0.3, round(n**-0.5, 3))
    rules = ["a(X) :- :f(X), not b(X).", "b(X) :- :f(X), not a(X)."]
    for i in range(n):
        w.fact(p, "f", f"x{i}")
        if i:
            rules.append(f"goal :- a(:x{i - 1}), a(:x{i}).")
        if i % 2:
            rules.append(f"goal :- :f(:x{i - 1}), b(:x{i}).")
            rules.append(f"goal :- b(:x{i - 1}), a(:x{i}).")
    w.rules(*rules)
    none_before, last_on = 1.0, 0.0
    for _ in range(n):
        none_before, last_on = (none_before + last_on) * (1 - p), none_before * p
    w.prolog = []  # ProbLog has no loops through negation.
    w.closed_form = {"": (1 - (1 - p * p) ** (n // 2), 1 - none_before - last_on)}
    return w


def proofs(n: int) -> Workload:
    """A subsumption with 2**n justifications, from 3n uncertain axioms."""
    w = Workload(ask(f":x, rdf:type, :b{n}"), [":x a :b0 ."])
    w.closed_form = {"": (0.504**n, 0.504**n)}
    for i in range(1, n + 1):
        both = f"[ a owl:Class ; owl:intersectionOf ( :p{i} :q{i} ) ]"
        for sub, sup in ((f":b{i - 1}", both), (f":p{i}", f":b{i}"), (f":q{i}", f":b{i}")):
            w.turtle.append(f"{sub} rdfs:subClassOf {sup} {{| prob:probability 0.6 |}} .")
        w.prolog += [
            f"0.6::both{i}. 0.6::left{i}. 0.6::right{i}.",
            f"p{i}(X) :- b{i - 1}(X), both{i}. q{i}(X) :- b{i - 1}(X), both{i}.",
            f"b{i}(X) :- p{i}(X), left{i}. b{i}(X) :- q{i}(X), right{i}.",
        ]
    w.prolog += ["b0(x).", f"query(b{n}(x))."]
    return w


def beliefs(n: int) -> Workload:
    """Two disjoint routes of n/2 believed edges, in one linear program."""
    w, slack = Workload(ask(":end, rdf:type, :reach")), 0.5 / n
    for route, low in (("u", 1 - slack), ("v", 1 - 2 * slack)):
        stops = ["start", *(f"{route}{i}" for i in range(1, n // 2)), "end"]
        for a, b in pairwise(stops):
            w.turtle.append(f":{a} :edge :{b} {{| prob:lower {low:.12f} ; prob:upper 1 |}} .")
    w.turtle.append(":start a :reach .")
    w.rules(":reach(Y) :- :edge(X,Y), :reach(X).")
    w.prolog = []  # ProbLog has no intervals.
    w.closed_form = {"": (1 - (n // 2) * slack, 1.0)}
    return w


def defaults(n: int) -> Workload:
    """n conditionals over a class tree, where each class restates one trait of its parent."""
    rng, size = random.Random(1), max(2, n // 4)
    tenths: dict[int, dict[int, int]] = {}  # class -> trait -> start of an interval two tenths wide
    for c in range(1, size + 1):
        traits = {rng.choice(sorted(tenths[c // 2]))} if c > 1 else set()
        while len(traits) < 4:
            traits.add(rng.randrange(max(6, size // 2)))
        tenths[c] = {t: rng.choice([0, 1, 6, 8]) for t in sorted(traits)}

    def stated(c: int, trait: int) -> list[int]:
        return [a for a in (c >> i for i in range(c.bit_length())) if trait in tenths[a]]

    def agree(classes: Sequence[int], trait: int) -> bool:
        starts = [tenths[c][trait] for c in classes]
        return not starts or max(starts) - min(starts) <= 2

    # Only a class's ancestors bind it, and traits do not interact, which gives a closed form.
    rank: dict[int, int] = {}
    every = sorted({t for own in tenths.values() for t in own})
    while left := tenths.keys() - rank.keys():
        level = max(rank.values(), default=-1) + 1
        for c in left:
            if all(agree([a for a in stated(c, t) if a in left], t) for t in every):
                rank[c] = level
    asked = max((t for t in every if t not in tenths[size]), key=lambda t: len(stated(size, t)))
    chain = stated(size, asked)
    sets = [s for k in range(len(chain)) for s in combinations(chain, k + 1) if agree(s, asked)]
    merit = {s: sorted((rank[c] for c in s), reverse=True) for s in sets}
    best = [[tenths[c][asked] for c in s] for s in sets if merit[s] == max(merit.values())]

    axiom = f":c{size}, rdfs:subClassOf, :t{asked}"
    w = Workload(ask(axiom, lower="defaultLower", upper="defaultUpper"))
    w.closed_form = {"": (min(map(max, best)) / 10, (max(map(min, best)) + 2) / 10)}
    w.turtle = [f":c{c} rdfs:subClassOf :c{c // 2} ." for c in range(2, size + 1)]
    w.turtle += [
        f"[] a prob:Conditional ; prob:given :c{c} ; prob:then :t{t} ; "
        f"prob:lower {start / 10} ; prob:upper {(start + 2) / 10} ."
        for c, own in tenths.items()
        for t, start in own.items()
    ]
    return w


WORKLOADS = {f.__name__: f for f in (kg, grid, shuffled, smokers, loops, proofs, beliefs, defaults)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a workload's files.")
    parser.add_argument("name", choices=WORKLOADS)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    WORKLOADS[arguments.name](arguments.size).write(arguments.folder / arguments.name)


if __name__ == "__main__":
    main()
