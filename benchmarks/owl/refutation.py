"""Entailment as inconsistency, so that a peer needs nothing but its consistency test."""

from functools import reduce

from benchmarks.owl.syntax import (
    FRESH_CLASS,
    FRESH_ROLE,
    THING,
    Axiom,
    Case,
    Term,
    at_least,
    both,
    either,
    inverse,
    non,
    one_of,
    only,
    signature,
    some,
)


def refutation(case: Case, question: Axiom | None) -> list[Axiom]:
    """Axioms that are inconsistent just if the question follows; without one, the ontology."""
    # A key applies to every name of the case, and a peer may overlook one that is only declared.
    names = signature(case.axioms + case.questions)
    named = [("ClassAssertion", THING, x) for x, kind in names.items() if kind == "NamedIndividual"]
    return [*case.axioms, *named, *(_denial(question) if question else ())]


def _witness(*classes: Term) -> list[Axiom]:
    # It is anonymous so that no key applies to it.
    return [("ClassAssertion", both(*classes) if classes[1:] else classes[0], "_:witness")]


def _path_outside(chain: list[Term], role: Term) -> list[Axiom]:
    end: Term = FRESH_CLASS
    path = reduce(lambda rest, step: some(step, rest), reversed(chain), end)
    return _witness(path, only(role, non(FRESH_CLASS)))


def _shared_edge(*roles: Term) -> list[Axiom]:
    return [*(("SubObjectPropertyOf", FRESH_ROLE, x) for x in roles), *_witness(some(FRESH_ROLE))]


def _denial(axiom: Axiom) -> list[Axiom]:
    match axiom:
        case "SubClassOf", left, right:
            return _witness(left, non(right))
        case "EquivalentClasses", left, right:
            return _witness(either(both(left, non(right)), both(right, non(left))))
        case "DisjointClasses", left, right:
            return _witness(left, right)
        case "ObjectPropertyDomain", role, filler:
            return _witness(some(role), non(filler))
        case "ObjectPropertyRange", role, filler:
            return _witness(some(role, non(filler)))
        case "DataPropertyRange", role, values:
            return _witness(("DataSomeValuesFrom", role, ("DataComplementOf", values)))
        case "SubObjectPropertyOf", ("ObjectPropertyChain", *chain), role:
            return _path_outside(chain, role)
        case "SubObjectPropertyOf", below, role:
            return _path_outside([below], role)
        case "TransitiveObjectProperty", role:
            return _path_outside([role, role], role)
        case "SymmetricObjectProperty", role:
            return _path_outside([inverse(role)], role)
        case "FunctionalObjectProperty", role:
            return _witness(at_least(2, role))
        case "IrreflexiveObjectProperty", role:
            return _witness(("ObjectHasSelf", role))
        case "AsymmetricObjectProperty", role:
            return _shared_edge(role, inverse(role))
        case "DisjointObjectProperties", left, right:
            return _shared_edge(left, right)
        case "ClassAssertion", filler, individual:
            return [("ClassAssertion", non(filler), individual)]
        case "ObjectPropertyAssertion", role, source, target:
            return [("ClassAssertion", only(role, non(one_of(target))), source)]
        case "DataPropertyAssertion", role, source, value:
            return [("ClassAssertion", non(("DataHasValue", role, value)), source)]
        case "SameIndividual", left, right:
            return [("ClassAssertion", non(one_of(left)), right)]
        case "DifferentIndividuals", left, right:
            return [("ClassAssertion", one_of(left), right)]
    raise ValueError(f"no denial is known for {axiom}")
