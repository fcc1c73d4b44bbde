"""Seeded knowledge bases with conditionals, and their text."""

from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

from oracle.conditionals import THING, Conditional, Knowledge, Oracle

FLAVOURS = ("hierarchy", "boolean", "tiny", "nominals", "values", "restrictions")
_TENTHS = [Fraction(n, 10) for n in range(11)]
_SMALL = [Fraction(0), *(Fraction(n, 10**k) for n in (1, 3) for k in (9, 18, 40))]
_EDGES = [*_SMALL, *(1 - x for x in _SMALL), *(Fraction(1, 2) + x for x in _SMALL[:2])]


class _Maker:
    def __init__(self, random, flavour):
        self.random, self.flavour = random, flavour
        self.has_property = flavour in ("values", "restrictions")
        self.classes = tuple(
            "AB" if self.has_property else "ABC" if flavour == "nominals" else "ABCD"
        )
        self.names = ("a", "b") if self.has_property or flavour == "nominals" else ("a",)

    def expression(self, depth=1):
        pick, ways = self.random.choice, ["name"] * 3
        ways += ["not", "and", "or"] * (depth > 0 and self.flavour != "hierarchy")
        ways += ["one"] * (len(self.names) > 1) + ["value"] * 2 * self.has_property
        ways += ["some", "only", "max"] * (depth > 0 and self.flavour == "restrictions")
        match way := pick(ways):
            case "name":
                return pick(self.classes)
            case "and" | "or":
                operands = frozenset(self.expression(depth - 1) for _ in range(2))
                return (way, operands) if len(operands) > 1 else next(iter(operands))
            case "one":
                return way, frozenset(self.random.sample(self.names, pick([1, 1, 2])))
            case "value":
                return way, pick(self.names)
            case "max":
                return way, 1
        return way, self.expression(depth - 1)

    def interval(self):
        if self.flavour == "tiny":
            ends = sorted(self.random.choices(_EDGES, k=2))
        else:
            start = self.random.choice([0, 0, 0, 1, 2, 4, 5, 7, 8, 9, 10, 10])
            ends = _TENTHS[start], _TENTHS[min(10, start + self.random.choice([0, 1, 2, 3, 5]))]
        return tuple(ends)

    def knowledge(self):
        random, pick = self.random, self.random.choice
        inclusions = [
            tuple(random.sample(self.classes, 2))
            if random.random() < 0.4
            else (self.expression(), self.expression())
            for _ in range(random.randint(1, 3))
        ]
        if self.flavour == "nominals":
            inclusions.append((pick(self.classes), ("one", frozenset(self.names[: pick([1, 2])]))))
        if self.flavour == "restrictions":
            inclusions.append((THING, ("only", ("one", frozenset(self.names)))))
        if self.has_property and random.random() < 0.4:
            inclusions.append((THING, ("max", 1)))
        # Few consequents make conditionals compete.
        thens = [self.expression() for _ in range(2)]
        conditionals = [
            Conditional(
                THING if random.random() < 0.15 else self.expression(),
                pick(thens) if random.random() < 0.7 else self.expression(),
                *self.interval(),
            )
            for _ in range(random.randint(3, 6))
        ]
        beliefs = [
            (pick(self.names), self.expression(), *self.interval()) for _ in range(pick([0, 1, 2]))
        ]
        facts = [(pick(self.names), self.expression()) for _ in range(pick([0, 1, 2]))]
        # An annotation would make the fact uncertain.
        facts = [fact for fact in facts if fact not in [belief[:2] for belief in beliefs]]
        parts = map(tuple, (inclusions, facts, beliefs, conditionals))
        return Knowledge(self.classes, self.names, *parts, self.has_property, random.random() < 0.4)


def case(random, flavour):
    """An oracle and some questions. Most sets of conditionals are thinned until consistent."""
    maker = _Maker(random, flavour)
    oracle = Oracle(maker.knowledge())
    while not oracle.models and random.random() < 0.9:
        oracle = Oracle(maker.knowledge())
    if oracle.models and random.random() < 0.85:
        kept = []
        for conditional in oracle.generic:
            kept += [conditional] * (oracle.partition([*kept, conditional]) is not None)
        conditionals = (
            x for x in oracle.knowledge.conditionals if x in kept or x not in oracle.generic
        )
        models, oracle = (
            oracle.models,
            Oracle(replace(oracle.knowledge, conditionals=tuple(conditionals))),
        )
        oracle.models = models
    stated = oracle.knowledge.conditionals or maker.knowledge().conditionals
    givens = frozenset(x.given for x in random.choices(stated, k=3))
    subjects = [
        ("and", givens) if len(givens) > 1 else maker.expression(),
        random.choice([maker.expression(), *(x.given for x in stated)]),
        ("individual", random.choice(maker.names)),
    ]
    thens = [maker.expression(), *(x.then for x in stated)]
    return oracle, [(subject, random.choice(thens)) for subject in subjects]


def manchester(expression):
    match expression:
        case str():
            return "owl:Thing" if expression == THING else f":{expression}"
        case ("not", operand):
            return f"(not {manchester(operand)})"
        case ("and" | "or" as word, operands):
            return f"({f' {word} '.join(sorted(map(manchester, operands)))})"
        case ("one", names):
            return "{" + ", ".join(f":{name}" for name in sorted(names)) + "}"
        case ("value", name):
            return f"(:r some {{:{name}}})"
        case ("max", count):
            return f"(:r max {count} owl:Thing)"
        case (word, filler):
            return f"(:r {word} {manchester(filler)})"


def _turtle(expression):
    match expression:
        case str():
            return manchester(expression)
        case ("not", operand):
            return f"[ owl:complementOf {_turtle(operand)} ]"
        case ("and" | "or" as word, operands):
            members = " ".join(sorted(map(_turtle, operands)))
            return f"[ owl:{'intersectionOf' if word == 'and' else 'unionOf'} ( {members} ) ]"
        case ("one", names):
            return f"[ owl:oneOf ( {' '.join(f':{name}' for name in sorted(names))} ) ]"
        case ("value", name):
            return f"[ owl:onProperty :r ; owl:hasValue :{name} ]"
        case ("max", count):
            return f"[ owl:onProperty :r ; owl:maxCardinality {count} ]"
        case (word, filler):
            quantifier = "some" if word == "some" else "all"
            return f"[ owl:onProperty :r ; owl:{quantifier}ValuesFrom {_turtle(filler)} ]"


def _number(value):
    return Context(prec=100).divide(Decimal(value.numerator), Decimal(value.denominator))


def _ends(lower, upper):
    return f'prob:lower "{_number(lower)}" ; prob:upper "{_number(upper)}"'


def _assertion(name, expression):
    is_edge = expression[0] == "value"
    return f":{name} :r :{expression[1]}" if is_edge else f":{name} a {_turtle(expression)}"


def turtle(knowledge):
    lines = [f":{name} a owl:NamedIndividual ." for name in knowledge.names]
    lines += (f"{_turtle(a)} rdfs:subClassOf {_turtle(b)} ." for a, b in knowledge.inclusions)
    lines += (f"{_assertion(*fact)} ." for fact in knowledge.facts)
    lines += (f"{_assertion(*x[:2])} {{| {_ends(*x[2:])} |}} ." for x in knowledge.beliefs)
    lines += (
        f"[] a prob:Conditional ; prob:given {_turtle(x.given)} ; prob:then {_turtle(x.then)} ; "
        f"{_ends(x.lower, x.upper)} ."
        for x in knowledge.conditionals
    )
    return "\n".join(lines)


def text(conditional):
    """As the engine prints it."""
    given, then, lower, upper = conditional
    return f"({manchester(then)} | {manchester(given)})[{_number(lower):g}, {_number(upper):g}]"


def triple(subject, then):
    if subject[0] != "individual":
        return manchester(subject), "rdfs:subClassOf", manchester(then)
    if then[0] == "value":
        return f":{subject[1]}", ":r", f":{then[1]}"
    return f":{subject[1]}", "rdf:type", manchester(then)


def linked_data(random):
    """Turtle in which far-off assertions may matter in many ways, and questions about it."""
    pick, names = random.choice, [f":{x}" for x in "abcdef"]

    def role():
        return pick([":r", ":r", ":s", ":t"])

    def named():
        return pick([":A", ":B", ":C", ":D"])

    def on(word, filler):
        return f"[ owl:onProperty {role()} ; owl:{word} {filler} ]"

    def expression():
        return pick(
            [
                *(named(), named(), f"[ owl:complementOf {named()} ]"),
                *(on("someValuesFrom", named()), on("allValuesFrom", named())),
                *(
                    on("hasValue", pick(names)),
                    f"[ owl:onProperty :v ; owl:hasValue {pick('12')} ]",
                ),
            ]
        )

    def axiom():
        kind = pick(["Functional", "InverseFunctional", "Transitive", "Symmetric"])
        return pick(
            [
                *(f"{expression()} rdfs:subClassOf {expression()}" for _ in range(4)),
                *(f"{role()} rdfs:{end} {named()}" for end in ("domain", "range")),
                *(":r rdfs:subPropertyOf :s", ":r owl:inverseOf :t", ":A owl:disjointWith :B"),
                *(f"{role()} a owl:{kind}Property", f"{role()} a owl:{kind}Property"),
                *(":t owl:propertyChainAxiom ( :r :r )", f":v rdfs:domain {named()}"),
                f"{named()} owl:hasKey ( {pick([':v', role()])} )",
                f"{named()} rdfs:subClassOf [ owl:oneOf ( {pick(names)} ) ]",
            ]
        )

    def fact():
        first, second = random.sample(names, 2)
        return pick(
            [
                *[f"{first} a {named()}"] * 4,
                *[f"{first} {role()} {second}"] * 6,
                *(f"{first} :v {pick('12')}", f"{first} :v 1", f"{first} a {expression()}"),
                f"{first} owl:{pick(['sameAs', 'differentFrom'])} {second}",
            ]
        )

    lines = [axiom() for _ in range(random.randint(1, 5))]
    facts = [fact() for _ in range(random.randint(4, 10))]
    lines += [
        *facts,
        *(x.replace(":a ", ":g ") + " " for x in (f"{y} " for y in facts) if ":a " in x),
    ]
    lines += [f"[] prob:given {named()} ; prob:then :E ; prob:lower 0.5"] * pick([0, 1])

    def asked():
        inverse = pick(["", "", "inverse "])
        return pick(
            [
                *(named(), named(), ":E", f"{role()} value {pick(names)}", f"{role()} max 1"),
                *(f"{inverse}{role()} some {named()}", f"{role()} some ({role()} some {named()})"),
                *(":v value 1", f"{{{pick(names)}}}"),
            ]
        )

    questions = [(pick([*names, ":g"]), "rdf:type", asked()) for _ in range(8)]
    questions += [(asked(), "rdfs:subClassOf", asked()) for _ in range(3)]
    return " .\n".join(lines) + " .", questions
