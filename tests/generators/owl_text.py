"""Axioms in Turtle, following the OWL 2 mapping to RDF."""

from oracle import syntax as s
from oracle.values import Restricted

from generators.rule_text import term

FACETS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}
CONNECTIVES = {s.And: "intersectionOf", s.Or: "unionOf", s.OneOf: "oneOf"}
CARDINALITIES = {s.AtLeast: "min", s.AtMost: "max", s.Exactly: ""}


def _list(items):
    return "( " + " ".join(items) + " )"


def _restriction(role, rest):
    return f"[ a owl:Restriction ; owl:onProperty {expression(role)} ; {rest} ]"


def _data_range(value):
    match value:
        case str():
            return "rdfs:Literal" if value == s.THING else value
        case Restricted(datatype, facets):
            listed = _list(f"[ xsd:{FACETS[facet]} {bound} ]" for facet, bound in facets)
            rest = f"owl:onDatatype {datatype} ; owl:withRestrictions {listed}"
        case s.Complement(operand):
            rest = f"owl:datatypeComplementOf {_data_range(operand)}"
        case s.Unordered(operands):
            write = term if isinstance(value, s.OneOf) else _data_range
            rest = f"owl:{CONNECTIVES[type(value)]} {_list(map(write, operands))}"
    return f"[ a rdfs:Datatype ; {rest} ]"


def _filler(role, filler):
    return _data_range(filler) if isinstance(role, s.DataProperty) else expression(filler)


def _cardinality(value):
    keyword = CARDINALITIES[type(value)] + ("" if value.filler == s.THING else "Qualified")
    keyword += "Cardinality"
    text = f"owl:{keyword[0].lower()}{keyword[1:]} {value.count}"
    if value.filler == s.THING:
        return text
    on = "onDataRange" if isinstance(value.role, s.DataProperty) else "onClass"
    return f"{text} ; owl:{on} {_filler(value.role, value.filler)}"


def expression(value):
    match value:
        case str():
            return value
        case s.Inverse(role):
            return f"[ owl:inverseOf {role} ]"
        case s.And(operands) | s.Or(operands) | s.OneOf(operands):
            keyword = CONNECTIVES[type(value)]
            return f"[ a owl:Class ; owl:{keyword} {_list(map(expression, operands))} ]"
        case s.Complement(operand):
            return f"[ a owl:Class ; owl:complementOf {expression(operand)} ]"
        case s.Some(role, filler):
            return _restriction(role, f"owl:someValuesFrom {_filler(role, filler)}")
        case s.Only(role, filler):
            return _restriction(role, f"owl:allValuesFrom {_filler(role, filler)}")
        case s.HasValue(role, filler):
            return _restriction(role, f"owl:hasValue {term(filler)}")
        case s.HasSelf(role):
            return _restriction(role, "owl:hasSelf true")
        case s.Cardinality(_, role):
            return _restriction(role, _cardinality(value))
    raise TypeError(f"not an expression: {value!r}")


SYMMETRIC = {
    s.Different: "owl:differentFrom",
    s.EquivalentClasses: "owl:equivalentClass",
    s.DisjointClasses: "owl:disjointWith",
    s.EquivalentProperties: "owl:equivalentProperty",
    s.InverseProperties: "owl:inverseOf",
    s.DisjointProperties: "owl:propertyDisjointWith",
}
DIRECTED = {
    s.SubClass: "rdfs:subClassOf",
    s.SubProperty: "rdfs:subPropertyOf",
    s.Domain: "rdfs:domain",
    s.Range: "rdfs:range",
}
N_ARY = {
    s.Different: "owl:AllDifferent",
    s.DisjointClasses: "owl:AllDisjointClasses",
    s.DisjointProperties: "owl:AllDisjointProperties",
}


def node(axiom):
    """The description of an axiom that is a node of its own, or None for one that is a triple."""
    match axiom:
        case s.NegativeAssertion(s.Atom(role, (source, target))):
            keyword = "targetIndividual" if isinstance(target, s.Name) else "targetValue"
            return (
                f"a owl:NegativePropertyAssertion ; owl:sourceIndividual {source} ; "
                f"owl:assertionProperty {role} ; owl:{keyword} {term(target)}"
            )
        case s.Unordered(operands) if len(operands) > 2:
            return f"a {N_ARY[type(axiom)]} ; owl:members {_list(map(expression, operands))}"
    return None


def triple(axiom, flip=False, write=expression):
    """Subject, predicate and object. `flip` turns a symmetric axiom round."""
    match axiom:
        case s.Atom(name, (individual,)):
            return individual, "rdf:type", name
        case s.Atom(role, (subject, value)):
            return subject, role, term(value)
        case s.Member(kind, individual):
            return individual, "rdf:type", write(kind)
        case s.Unordered(operands):
            a, b = map(write, reversed(operands) if flip else operands)
            return a, SYMMETRIC[type(axiom)], b
        case s.Range(s.DataProperty() as role, data_range) if not isinstance(data_range, str):
            return role, DIRECTED[s.Range], _data_range(data_range)
        case s.SubClass(a, b) | s.SubProperty(a, b) | s.Domain(a, b) | s.Range(a, b):
            return write(a), DIRECTED[type(axiom)], write(b)
        case s.Chain(links, sup):
            return sup, "owl:propertyChainAxiom", _list(map(expression, links))
        case s.Characteristic(kind, role):
            return role, "rdf:type", f"owl:{kind}Property"
        case s.Key(kind, roles):
            return expression(kind), "owl:hasKey", _list(roles)
    raise TypeError(f"not an axiom: {axiom!r}")
