"""Random literals and data ranges, from so few values that ranges overlap and run out."""

from random import Random

from benchmarks.owl.syntax import Term


def _typed(datatype: str, *values: object) -> list[str]:
    return [f'"{value}"^^xsd:{datatype}' for value in values]


_INTEGERS = _typed("integer", *range(-1, 4))
_VALUES = {
    "integer": _INTEGERS,
    "decimal": [*_INTEGERS[1:4], *_typed("decimal", 0.5, 1.0, 1.5)],
    "boolean": _typed("boolean", "true", "false"),
    "string": _typed("string", "", "x", "y", "xy"),
    "dateTime": _typed("dateTime", *(f"2020-01-0{day}T00:00:00Z" for day in (1, 2, 3))),
}
_NUMBER_TYPES = (
    "integer",
    "decimal",
    "nonNegativeInteger",
    "nonPositiveInteger",
    "positiveInteger",
)
KINDS = ("integer", "integer", *_VALUES)


def literal(random: Random, kinds: list[str]) -> str:
    return random.choice(_VALUES[random.choice(kinds)])


def data_range(random: Random, kinds: list[str], depth: int = 1) -> Term:
    kind, roll = random.choice(kinds), random.random()
    if depth and roll < 0.15:
        return ("DataComplementOf", data_range(random, kinds, depth - 1))
    if depth and roll < 0.3:
        operands = dict.fromkeys(data_range(random, kinds, depth - 1) for _ in range(2))
        if len(operands) > 1:
            return (random.choice(("DataUnionOf", "DataIntersectionOf")), *operands)
    roll = random.random()
    if roll < 0.3:
        values = (literal(random, kinds) for _ in range(random.randint(1, 3)))
        return ("DataOneOf", *dict.fromkeys(values))
    if roll < 0.5 or kind == "boolean":
        return f"xsd:{random.choice(_NUMBER_TYPES) if kind in _NUMBER_TYPES else kind}"
    return ("DatatypeRestriction", f"xsd:{kind}", *_facets(random, kind))


def _facets(random: Random, kind: str) -> list[Term]:
    if kind == "string":
        facet = random.choice(("length", "minLength", "maxLength"))
        return [("facet", f"xsd:{facet}", random.choice(_INTEGERS[1:4]))]
    values = _VALUES[kind]
    ends = sorted(random.choices(values, k=2), key=values.index)
    facets: list[Term] = [
        ("facet", f"xsd:{side}{random.choice(('In', 'In', 'Ex'))}clusive", value)
        for side, value in zip(("min", "max"), ends, strict=True)
    ]
    return random.sample(facets, random.choice((1, 2, 2)))
