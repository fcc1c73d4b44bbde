"""Matchers' files over a random ontology, and their repair by trying every set of mappings."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import prod
from random import Random

from oracle import syntax as s
from oracle.ontology import Ontology, Signature

from generators import axioms, owl_text, trig
from generators.general import DATA, OBJECTS
from generators.motifs import Motifs
from generators.refusals import breaks_owl_dl

EQUIVALENCES = ("owl:equivalentClass", "owl:equivalentProperty", "owl:sameAs")
SYMBOLS = {
    **dict.fromkeys(EQUIVALENCES, "="),
    **dict.fromkeys(("rdfs:subClassOf", "rdfs:subPropertyOf"), "&lt;"),
    **dict.fromkeys(("owl:disjointWith", "owl:propertyDisjointWith", "owl:differentFrom"), "%"),
}
CONFIDENCES = ("0.2", "0.45", "0.5", "0.6", "0.75", "0.9", "0.97", "1")


def iri(name):
    prefix, _, rest = name.partition(":")
    return trig.NAMESPACES[prefix] + rest


def key(triple):
    """The same for both ways to write a symmetric mapping, given as IRIs."""
    first, predicate, second = triple
    return (predicate, *((first, second) if "#sub" in predicate else sorted((first, second))))


def _is_mapping(axiom):
    if owl_text.node(axiom):
        return False
    first, predicate, second = owl_text.triple(axiom)
    return predicate in SYMBOLS and first != second and first[0] == second[0] == ":"


def _mapping(maker):
    classes, roles = maker.two(maker.classes), maker.two(maker.roles)
    return maker.random.choice(
        [
            *[s.EquivalentClasses(classes), s.SubClass(*classes)] * 3,
            s.DisjointClasses(classes),
            s.EquivalentProperties(roles),
            s.SubProperty(*roles),
            s.Atom(s.SAME, tuple(sorted(maker.two(maker.names)))),
        ]
    )


def _axioms(maker, profile):
    random, motifs = maker.random, Motifs(maker)
    if profile == "taxonomy":
        found = [s.SubClass(*maker.two(maker.classes)) for _ in range(random.randint(0, 3))]
    elif profile == "horn":
        found = [maker.existential(), maker.axiom(), maker.axiom(), maker.constraint()]
        found += [maker.assertion() for _ in range(2)]
    elif profile == "roles":
        found = [s.SubProperty(*maker.two(maker.roles)) for _ in range(2)]
        found += [maker.characteristic("Transitive") for _ in range(2)]
        (a, b), path = maker.two(maker.classes), s.Some(maker.prop(), maker.cls())
        found += [s.SubClass(a, s.Some(maker.prop(), path)), s.SubClass(a, s.Only(maker.prop(), b))]
    else:
        names = ["empty_class", random.choice(f"{OBJECTS}|{DATA}|keys|assertion".split("|"))]
        found = [x for name in names for x in getattr(motifs, name)()]
    return [*found, s.DisjointClasses(maker.two(maker.classes)), maker.class_assertion()]


class Case:
    """Sets of mappings are frozensets of their numbers."""

    def __init__(self, random, profile):
        while True:
            maker = self.maker = axioms.Horn(random, 2)
            stated = list(dict.fromkeys(_axioms(maker, profile)))
            moved = [x for x in stated if _is_mapping(x) and random.random() < 0.4]
            drawn = [*moved, *(_mapping(maker) for _ in range(5))]
            self.mappings = list(dict.fromkeys(drawn))[:5]
            self.certain = [x for x in stated if x not in self.mappings]
            if not breaks_owl_dl((*self.certain, *self.mappings)):
                break
        self.random = random
        self.triples = [owl_text.triple(x) for x in self.mappings]
        self.keys = [key(tuple(map(iri, x))) for x in self.triples]
        self.matchers = {name: {} for name in ("first", "second", "third")[: random.randint(1, 3)]}
        for number in range(len(self.mappings)):
            for name in random.choices(list(self.matchers), k=2):
                self.matchers[name][number] = random.choice(CONFIDENCES)
        shares = zip(self.matchers, ("0.5", "0.3", "0.1"), strict=False)
        self.trust = dict(shares) if random.random() < 0.35 else {}
        self.one_to_one, self.unique_names = random.random() < 0.25, random.random() < 0.2
        contents = (*self.certain, *self.mappings)
        self._signature = Signature(contents, maker.names, self.unique_names)
        self._members = self._ontology(()).coherence()
        self.is_coherent = cache(self._is_coherent)
        numbers = range(len(self.mappings))
        self.sets = [frozenset(x) for n in range(6) for x in combinations(numbers, n)]

    def _ontology(self, chosen):
        stated = [*self.certain, *(self.mappings[x] for x in sorted(chosen))]
        return Ontology(stated, self.maker.names, self.unique_names, self._signature)

    def _is_coherent(self, chosen):
        if not all(self.is_coherent(chosen - {x}) for x in chosen):
            return False
        equated = [
            y for x in chosen if self.triples[x][1] in EQUIVALENCES for y in self.keys[x][1:]
        ]
        if self.one_to_one and len(set(equated)) < len(equated):
            return False
        return self._ontology(chosen).satisfiable(self._members)

    def is_telling(self):
        """Whether the mappings are to blame for some incoherence."""
        everything = self._ontology(self.sets[-1])
        return self.is_coherent(frozenset()) and not everything.satisfiable(self._members)

    def entails(self, chosen, atom):
        return not self._ontology(chosen).satisfiable(self._members, [atom])

    def conflicts(self):
        bad = (x for x in self.sets if not self.is_coherent(x))
        return {x for x in bad if all(self.is_coherent(x - {y}) for y in x)}

    def outcomes(self):
        """The weight of each trusted matcher with each coherent set, where it is above 0."""
        guarded = frozenset().union(*self.conflicts()) if self.trust else ()
        shares = {name: Fraction(x) for name, x in self.trust.items()}
        for trusted, share in (shares | {None: 1 - sum(shares.values())}).items():
            wrong = [
                prod(
                    1 - Fraction(rows.get(x, 0))
                    for name, rows in self.matchers.items()
                    if x not in guarded or name == trusted
                )
                for x in range(len(self.mappings))
            ]
            for chosen in filter(self.is_coherent, self.sets):
                factors = (1 - p if x in chosen else p for x, p in enumerate(wrong))
                if weight := prod(factors, start=Fraction(share)):
                    yield chosen, weight

    def write(self, folder):
        """The paths of the ontology and of the matchers' files."""
        kinds = {"Class": axioms.CLASSES, "ObjectProperty": axioms.ROLES}
        kinds["NamedIndividual"] = self.maker.names
        text = trig.write(s.KnowledgeBase(tuple(map(s.Statement, self.certain))))
        text += "".join(f"{x} a owl:{kind} .\n" for kind, names in kinds.items() for x in names)
        (folder / "ontology.ttl").write_text(trig.PREFIXES + text, encoding="utf-8")
        for name, rows in self.matchers.items():
            write = self.random.choice((_cells, _table))
            text = write([(*self.triples[x], p) for x, p in rows.items()], self.random)
            (folder / name).write_text(text, encoding="utf-8")
        return folder / "ontology.ttl", [folder / name for name in self.matchers]


def _cells(rows, random):
    lines = []
    for first, predicate, second, confidence in rows:
        symbol = SYMBOLS[predicate]
        if random.random() < 0.5:
            first, symbol, second = second, symbol.replace("lt", "gt"), first
        lines.append(
            f'<Cell><entity1 resource="{iri(first)}"/><entity2 resource="{iri(second)}"/>'
            f"<relation>{symbol}</relation><measure>{confidence}</measure></Cell>"
        )
    return "\n".join(["<Alignment>", *lines, "</Alignment>"])


def _table(rows, _):
    lines = ["\t".join([*map(iri, row[:3]), row[3]]) for row in rows]
    return "\n".join(["subject_id\tpredicate_id\tobject_id\tconfidence", *lines])


def draw(seed, profile):
    """Most cases have a conflict."""
    random = Random(seed)
    for _ in range(4):
        if (case := Case(random, profile)).is_telling():
            break
    return case
