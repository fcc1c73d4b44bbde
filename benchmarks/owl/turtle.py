"""A case in Turtle, after the mapping of OWL 2 to RDF."""

from collections.abc import Iterable

from benchmarks.owl.syntax import PREFIXES, THING, Axiom, Case, Term, signature

_PREDICATES = {
    "SubClassOf": "rdfs:subClassOf",
    "EquivalentClasses": "owl:equivalentClass",
    "DisjointClasses": "owl:disjointWith",
    "SubPropertyOf": "rdfs:subPropertyOf",
    "EquivalentProperties": "owl:equivalentProperty",
    "DisjointProperties": "owl:propertyDisjointWith",
    "InverseProperties": "owl:inverseOf",
    "PropertyDomain": "rdfs:domain",
    "PropertyRange": "rdfs:range",
    "SameIndividual": "owl:sameAs",
    "DifferentIndividuals": "owl:differentFrom",
}
_GROUPS = {"DisjointClasses": "AllDisjointClasses", "DifferentIndividuals": "AllDifferent"}
_COUNTS = {"MinCardinality": "minQ", "MaxCardinality": "maxQ", "ExactCardinality": "q"}


def turtle(case: Case) -> str:
    """Each question is an unasserted statement node, named by `question_node`."""
    lines = [f"PREFIX {prefix}: <{iri}>" for prefix, iri in PREFIXES.items()]
    for name, kind in sorted(signature(case.axioms + case.questions).items()):
        lines.append(f"{name} a owl:{kind.replace('Data', 'Datatype')} .")
    lines += [f"{' '.join(_triple(axiom))} ." for axiom in case.axioms]
    for number, question in enumerate(case.questions):
        subject, predicate, target = _triple(question)
        lines.append(
            f"{question_node(number)} rdf:subject {subject} ; rdf:predicate {predicate} ; "
            f"rdf:object {target} ."
        )
    return "\n".join(lines) + "\n"


def question_node(number: int) -> str:
    return f":question{number}"


def _kind(term: Axiom) -> str:
    """RDF spells most constructs alike for object and data properties."""
    return str(term[0]).replace("Object", "").replace("Data", "")


def _list(terms: Iterable[Term]) -> str:
    return f"( {' '.join(map(_node, terms))} )"


def _triple(axiom: Axiom) -> tuple[str, str, str]:
    kind, operands = _kind(axiom), axiom[1:]
    match kind, *operands:
        case "SubPropertyOf", ("ObjectPropertyChain", *chain), role:
            return _node(role), "owl:propertyChainAxiom", _list(chain)
        case "ClassAssertion", filler, individual:
            return individual, "rdf:type", _node(filler)
        case "PropertyAssertion", role, source, target:
            return source, role, target
        case "NegativePropertyAssertion", role, source, target:
            end = "targetValue" if "Data" in axiom[0] else "targetIndividual"
            rest = f"owl:sourceIndividual {source} ; owl:assertionProperty {_node(role)}"
            return "[]", "a", f"owl:{kind} ; {rest} ; owl:{end} {target}"
        case "DisjointUnion", whole, *members:
            return whole, "owl:disjointUnionOf", _list(members)
        case "HasKey", filler, roles, data:
            return _node(filler), "owl:hasKey", _list(roles[1:] + data[1:])
        case _, role:
            return _node(role), "rdf:type", f"owl:{kind}"
        case _, left, right:
            return _node(left), _PREDICATES[kind], _node(right)
    return "[]", "a", f"owl:{_GROUPS[kind]} ; owl:members {_list(operands)}"


def _node(term: Term) -> str:
    if not isinstance(term, tuple):
        return str(term)
    kind, is_data = _kind(term), term[0].startswith("Data")
    header = "a rdfs:Datatype" if is_data else "a owl:Class"
    predicate = f"owl:{kind[0].lower()}{kind[1:]}"
    match kind, *term[1:]:
        case "InverseOf", role:
            return f"[ owl:inverseOf {role} ]"
        case "facet", facet, value:
            return f"[ {facet} {value} ]"
        case "typeRestriction", datatype, *facets:
            return (
                f"[ {header} ; owl:onDatatype {datatype} ; owl:withRestrictions {_list(facets)} ]"
            )
        case "IntersectionOf" | "UnionOf" | "OneOf", *members:
            return f"[ {header} ; {predicate} {_list(members)} ]"
        case "ComplementOf", filler:
            predicate = "owl:datatypeComplementOf" if is_data else predicate
            return f"[ {header} ; {predicate} {_node(filler)} ]"
        case "HasSelf", role:
            body = "owl:hasSelf true"
        case _, role, filler:
            body = f"{predicate} {_node(filler)}"
        case _, count, role, filler:
            predicate = f"owl:{_COUNTS[kind]}ualifiedCardinality"
            body = f'{predicate} "{count}"^^xsd:nonNegativeInteger'
            if filler in (THING, "rdfs:Literal"):
                body = body.replace("qualifiedC", "c").replace("Qualified", "")
            else:
                body += f" ; owl:{'onDataRange' if is_data else 'onClass'} {_node(filler)}"
    return f"[ a owl:Restriction ; owl:onProperty {_node(role)} ; {body} ]"
