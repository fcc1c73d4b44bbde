"""Compares Reasoner.answers with running the query by Oxigraph in each of the oracle's worlds."""

import warnings
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice, product
from random import Random

import pyoxigraph as ox
from oracle import UNDEFINED
from oracle import syntax as s
from oracle.bounds import ZERO
from oracle.values import mentioned

from generators import owl_text, rule_text, trig
from generators.comparison import TOLERANCE, agree, contains
from generators.queries import Queries
from generators.recipe import Case


def graph_case(seed):
    """Few axioms but many uncertain triples, so that joins, paths and negation have work to do."""
    random, names = Random(seed), [s.Name(f":{x}") for x in "abcd"]
    atoms = [s.Atom(role, ends) for role in (":r", ":s") for ends in product(names, repeat=2)]
    atoms += [s.Atom(kind, (name,)) for kind in (":A", ":B") for name in names] * 2
    atoms += [s.Atom(s.DataProperty(":age"), (name, n)) for name in names for n in (1, 2)]
    axioms = [s.SubClass(":A", ":B"), s.Domain(":s", ":A"), s.SubProperty(":s", ":r")]
    contents = [
        *dict.fromkeys(random.sample(atoms, 10)),
        *random.sample(axioms, random.randrange(3)),
    ]
    random.shuffle(contents)
    chances = [Fraction(random.randint(1, 9), 20 if i < 2 else 10) for i in range(6)]
    statements = [s.Statement(contents[i], f":n{i}", p) for i, p in enumerate(chances)]
    statements += map(s.Statement, contents[6:])
    if isinstance(contents[5], s.Atom) and random.random() < 0.3:
        statements[5] = s.Statement(contents[5], ":n5", belief=(Fraction(1, 5), Fraction(1)))
    alternatives = ((":n0", ":n1"),) if random.random() < 0.3 else ()
    return Case(s.KnowledgeBase(tuple(statements), alternatives=alternatives))


def _vocabulary(case, random, open_roles):
    """The arguments of Queries, and under the open reading all the atoms that they can read."""
    names = sorted(s.find(s.Name, case.kb))
    atoms = {x for world in case.oracle.worlds() for x in world.atoms} | {*s.find(s.Atom, case.kb)}
    atoms = {x for x in atoms if x.in_ontology and x.predicate not in (s.THING, s.NOTHING)}
    classes = sorted({x.predicate for x in atoms if len(x.args) == 1})
    properties = sorted({x.predicate for x in atoms if len(x.args) == 2 and not x.trivial})
    literals = sorted(map(rule_text.term, mentioned(case.kb)))
    if not case.kb.open:
        return (names, classes or [":A"], [x for x in properties if x != s.SAME], literals), ()
    roles = [x for x in properties if x != s.SAME and not isinstance(x, s.DataProperty)]
    # An undeclared property may have any literal as its value, but the oracle's roles have none.
    has_literals = literals or s.find(s.Aggregate, case.kb)
    is_small = open_roles and len(names) < 3 and not has_literals
    roles = random.sample(roles, 1) if roles and is_small else []
    classes = random.sample(classes, min(len(classes), 1 if roles else 2)) or [":A"]
    read = [s.Atom(x, (name,)) for x in classes for name in names]
    read += (s.Atom(x, ends) for x in roles for ends in product(names, repeat=2))
    return (names, classes, roles, (), True), read


@lru_cache(maxsize=1024)
def _store(triples):
    store = ox.Store()
    store.load(trig.PREFIXES + "".join(f"{' '.join(x)} ." for x in triples), ox.RdfFormat.TURTLE)
    return store


def _row(solution, variables):
    cells = ((x.value, str(solution[x])) for x in variables if solution[x] is not None)
    return tuple(sorted(cells))


def _runner(query):
    @cache
    def run(atoms):
        triples = (owl_text.triple(x) for x in atoms if x.in_ontology and not x.trivial)
        found = _store(frozenset(triples)).query(trig.PREFIXES + query)
        if isinstance(found, ox.QueryBoolean):
            return {()} if found else set()
        return {_row(solution, found.variables) for solution in found}

    return run


def _listed(solutions):
    """Each row with its bounds or UNDEFINED, and whether they are only outer ones."""

    def bounds(row):
        if row["status"].value == UNDEFINED:
            return UNDEFINED
        return float(row["lower"].value), float(row["upper"].value)

    variables = solutions.variables[:-3]
    return [(_row(x, variables), bounds(x), x["status"].value == "outer") for x in solutions]


def _differences(got, expected, impossible):
    """`impossible` says that the evidence is. Then the rows are those possible without it."""
    if len({row for row, _, _ in got}) < len(got):
        yield "a row comes twice"
    for row, found, outer in got:
        wanted = UNDEFINED if impossible else expected.get(row, (0, 0))
        if not (contains if outer else agree)(found, wanted):
            yield f"{row}: {found}, expected {wanted}"
        elif row and not outer and expected.get(row, (0, 0))[1] < TOLERANCE**2:
            yield f"{row} is impossible"
    for row in expected.keys() - {row for row, _, _ in got}:
        if expected[row][1] > TOLERANCE:
            yield f"{row} is missing, expected {expected[row]}"


def _pruning_faults(ask, query, got, random):
    """`top`, `min` and LIMIT must give what is cut from the whole list."""
    top, least = random.randint(1, 3), random.choice([bounds[0] for _, bounds, _ in got])
    above = [x for x in got if x[1][0] >= least]
    cuts = [
        (query, {"top": top}, got[:top]),
        (query, {"min": least}, above),
        (query, {"top": top, "min": least}, above[:top]),
    ]
    if query.startswith("SELECT"):
        order = random.choice(("", "DESC(?lower) DESC(?x)", "DESC(?upper) ?y", "?x ?lower"))
        whole = f"SELECT * {{ {query} }} {order and 'ORDER BY'} {order}"
        cuts.append((f"{whole} LIMIT {top} OFFSET 1", {}, ask(whole)[1 : top + 1]))
    for text, wanted, expected in cuts:
        if (found := ask(text, **wanted)) != expected:
            yield f"{text} with {wanted}: {found}, expected {expected}"


def _outer_pruning_faults(ask, query, expected, random):
    """A row that is left out must be known not to be wanted, unless a warning says otherwise."""
    lowers = {row: lower for row, (lower, _) in expected.items()}
    least = min(1, random.choice(sorted(lowers.values())) * 0.999)
    for wanted in ({"min": least}, {"top": random.randint(1, 2)}):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = ask(query, **wanted)
        bar = least if "min" in wanted else min((x[1][0] for x in found), default=0)
        missed = {row for row, x in lowers.items() if x > bar + TOLERANCE} - {x[0] for x in found}
        if missed and not any("left out" in str(x.message) for x in caught):
            yield f"with {wanted}, {missed} is missing"


def check(seed, count, outer=False, open_roles=True):
    """A check for `comparison.compare`, of so many queries. `outer` allows outer bounds.

    Without `open_roles`, queries under the open reading ask only about classes.
    """

    def faults(reasoner, oracle, query, evidence, read, random):
        given = [" ".join(owl_text.triple(x)) for x in evidence] or None

        def ask(text, **wanted):
            return _listed(reasoner.answers(text, given, **wanted))

        evidence = s.AllOf(tuple(evidence))
        impossible = oracle.bounds(s.Goal(evidence))[1] < ZERO
        expected = oracle.answers(_runner(query), None if impossible else evidence, read)
        got = ask(query)
        yield from _differences(got, expected, impossible)
        if not outer and any(is_outer for _, _, is_outer in got):
            yield "a row has only outer bounds"
        elif got and expected and not impossible:
            if outer:
                yield from _outer_pruning_faults(ask, query, expected, random)
            else:
                yield from _pruning_faults(ask, query, got, random)

    def answers(reasoner, case):
        random = Random(seed)
        if not case.oracle.consistent or not s.find(s.Name, case.kb):
            return
        vocabulary, read = _vocabulary(case, random, open_roles)
        queries = Queries(random, *vocabulary)
        facts = sorted(read or case.oracle.possible(), key=repr)
        for _ in range(count):
            query, size = queries.query(), random.choice((0, 0, 0, 1, 2))
            evidence = random.sample(facts, min(size, len(facts)))
            found = faults(reasoner, case.oracle, query, evidence, read, random)
            yield from (f"{query} given {evidence}: {fault}" for fault in islice(found, 3))

    return answers
