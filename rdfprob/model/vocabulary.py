"""The names to which RDF, OWL and rdfprob give a meaning."""

from pyoxigraph import NamedNode

from rdfprob.model.phrases import nearest
from rdfprob.model.terms import OWL, PROB, RDF, RDFS, XSD


def _all(namespace: str, names: str) -> frozenset[str]:
    return frozenset(namespace + name for name in names.split())


TYPE = NamedNode(RDF + "type")
SUBCLASS = NamedNode(RDFS + "subClassOf")
REIFIES = NamedNode(RDF + "reifies")
POSSIBLE = NamedNode(PROB + "possible")
EVENT = NamedNode(PROB + "Event")
# The graph that records what was loaded, and the version of its layout.
FORMAT = 1
LOADS = NamedNode(PROB + "loads")
HIDDEN_GRAPHS = (LOADS, POSSIBLE)
PREFIXES = NamedNode(PROB + "prefixes")

PROB_CLASSES = _all(PROB, "Rule Choice Alternative Conditional Settings")
PROB_PROPERTIES = _all(
    PROB,
    """probability when lower upper choice text allOf anyOf not given then status
    onConflict uniqueNames reading coherent dlAtoms format digest into prefixes""",
)

# Each triple with one of these predicates is an axiom.
AXIOM_PREDICATES = _all(RDFS, "subClassOf subPropertyOf domain range") | _all(
    OWL,
    """equivalentClass disjointWith disjointUnionOf equivalentProperty propertyDisjointWith
    inverseOf propertyChainAxiom hasKey differentFrom""",
)
# These spell class expressions. On a named class, they define it.
CONSTRUCTORS = _all(
    OWL,
    """intersectionOf unionOf complementOf oneOf onProperty onProperties onDatatype
    datatypeComplementOf""",
)
# These need an owl:onProperty or owl:onDatatype beside them.
RESTRICTING = _all(
    OWL,
    """someValuesFrom allValuesFrom hasValue hasSelf minCardinality maxCardinality cardinality
    minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality onClass onDataRange
    withRestrictions""",
)
RESERVED_PREDICATES = (
    AXIOM_PREDICATES
    | CONSTRUCTORS
    | RESTRICTING
    | _all(RDF, "type first rest reifies subject predicate object langRange")
    | _all(XSD, "minInclusive minExclusive maxInclusive maxExclusive")
    | _all(XSD, "length minLength maxLength pattern")
    | _all(
        OWL,
        """members distinctMembers sourceIndividual assertionProperty targetIndividual targetValue
        annotatedSource annotatedProperty annotatedTarget imports versionIRI topObjectProperty
        topDataProperty bottomObjectProperty bottomDataProperty""",
    )
)

CHARACTERISTICS = _all(
    OWL,
    """FunctionalProperty InverseFunctionalProperty TransitiveProperty SymmetricProperty
    AsymmetricProperty ReflexiveProperty IrreflexiveProperty""",
)
# A node of one of these classes is an axiom.
AXIOM_CLASSES = _all(
    OWL, "AllDisjointClasses AllDisjointProperties AllDifferent NegativePropertyAssertion"
)
DECLARATIONS = (
    _all(RDF, "Property Statement List")
    | _all(RDFS, "Class Datatype")
    | _all(
        OWL,
        """Class Restriction DataRange ObjectProperty DatatypeProperty AnnotationProperty
        OntologyProperty Ontology Axiom Annotation DeprecatedClass DeprecatedProperty""",
    )
    # From the draft of OWL 2 that Pronto's files follow.
    | _all("http://www.w3.org/2006/12/owl11#", "Axiom")
)
# Membership in these says only that a name is an individual.
TOP_CLASSES = _all(OWL, "Thing NamedIndividual") | _all(RDFS, "Resource")
RESERVED_CLASSES = CHARACTERISTICS | AXIOM_CLASSES | DECLARATIONS | PROB_CLASSES


def is_data_property(iri: str) -> bool:
    """Whether a triple with this predicate is a property assertion."""
    return iri not in RESERVED_PREDICATES and not iri.startswith(PROB)


def unknown_term(iri: str, known: frozenset[str], role: str) -> str:
    """A message for a misspelt `prob:` term, with the nearest one that can play the role."""
    name = iri.removeprefix(PROB)
    if role == "function" and name.lower() in ("probability", "prob", "p", "bounds"):
        return f"prob:{name} is not a known function; use prob:lower and prob:upper"
    meant = nearest(name, (x.removeprefix(PROB) for x in known), 0)
    return f"prob:{name} is not a known {role}; did you mean prob:{meant}?"
