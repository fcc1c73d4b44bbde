"""Axioms in Turtle, following the OWL 2 mapping to RDF."""

from oracle import syntax as s

from generators.rule_text import term


def _list(items):
    return "( " + " ".join(items) + " )"


def _restriction(role, rest):
    return f"[ a owl:Restriction ; owl:onProperty {expression(role)} ; {rest} ]"


def _filler(role, filler):
    is_data = isinstance(role, s.DataProperty)
    return "rdfs:Literal" if is_data and filler == s.THING else expression(filler)


def expression(value):
    match value:
        case str():
            return value
        case s.Inverse(role):
            return f"[ owl:inverseOf {role} ]"
        case s.And(operands) | s.Or(operands) | s.OneOf(operands):
            keyword = {s.And: "intersectionOf", s.Or: "unionOf", s.OneOf: "oneOf"}[type(value)]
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
        case s.AtMost(count, role, s.THING):
            return _restriction(role, f"owl:maxCardinality {count}")
        case s.AtMost(count, role, filler):
            qualified = f"owl:maxQualifiedCardinality {count} ; owl:onClass {expression(filler)}"
            return _restriction(role, qualified)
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


def triple(axiom, flip=False):
    """Subject, predicate and object. `flip` turns a symmetric axiom round."""
    match axiom:
        case s.Atom(name, (individual,)):
            return individual, "rdf:type", name
        case s.Atom(role, (subject, value)):
            return subject, role, term(value)
        case s.Member(kind, individual):
            return individual, "rdf:type", expression(kind)
        case s.Unordered(operands):
            a, b = map(expression, reversed(operands) if flip else operands)
            return a, SYMMETRIC[type(axiom)], b
        case s.SubClass(a, b) | s.SubProperty(a, b) | s.Domain(a, b) | s.Range(a, b):
            return expression(a), DIRECTED[type(axiom)], expression(b)
        case s.Chain(links, sup):
            return sup, "owl:propertyChainAxiom", _list(map(expression, links))
        case s.Characteristic(kind, role):
            return role, "rdf:type", f"owl:{kind}Property"
        case s.Key(kind, roles):
            return expression(kind), "owl:hasKey", _list(roles)
    raise TypeError(f"not an axiom: {axiom!r}")
