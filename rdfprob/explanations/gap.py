"""What parts the lower bound from the upper: all that leaves a total choice several worlds."""

from collections.abc import Iterable, Iterator
from typing import Literal

from rdfprob.engine.worlds import Statement, open_axioms
from rdfprob.explanations.parts import Cause
from rdfprob.explanations.question import Question
from rdfprob.explanations.sources import Sources
from rdfprob.explanations.switched import Switched
from rdfprob.inference.circuit import FREE, TRUE
from rdfprob.model.axioms import Axiom
from rdfprob.model.events import Selected
from rdfprob.model.graphs import components, reachable
from rdfprob.model.rules import DlAtom, Negation, WrittenRule
from rdfprob.ontology.primitives import Everywhere, Membership, is_horn, primitives

Kind = Literal["disjunction", "choice rule", "negation"]


def stated_causes(question: Question, sources: Sources) -> Iterator[Cause]:
    worlds = question.worlds
    for belief in question.beliefs:
        text = f"{sources.node_text(belief.node)} [{belief.lower}, {belief.upper}]"
        yield Cause(text, "belief", sources.of_node(belief.node))
    cone = set(question.circuit.cone(question.problem.literals()))
    for axiom in dict.fromkeys([*open_axioms(question.goal), *open_axioms(question.given)]):
        if worlds.switches.get(Selected(("true", axiom))) in cone:
            yield Cause(f"{sources.text(axiom)} may be true without being entailed", "open")
    if worlds.knowledge.options.reading == "open":
        yield Cause("under prob:Open, what is not entailed may be true or false", "open")


def has_guesses(question: Question) -> bool:
    circuit, problem = question.circuit, question.problem
    switches = set(question.worlds.switches.values())
    variables = (x for x in circuit.cone([problem.goal, problem.evidence]) if not circuit.inputs[x])
    return any(circuit.kinds[x] == FREE and x not in switches for x in variables)


def guessing_causes(question: Question, switched: Switched, sources: Sources) -> list[Cause]:
    """The statements that branch, below the atoms that a total choice does not settle."""
    program = switched.program

    def below(atom: int) -> list[int]:
        return [x for x in program.dependencies(atom) if _is_unsettled(question, switched, x)]

    found: dict[tuple[Statement, Kind], None] = {}
    for component in components((x for some in switched.roots for x in some), below):
        inside = set(component)
        for atom in component:
            for kind, body in _branchings(switched, atom, inside):
                statements = list(_statements(switched, body))
                branching = [x for x in statements if _can_branch(x, kind)]
                if not branching and kind == "disjunction":
                    branching = [x for x in statements if isinstance(x, Axiom)]
                found.update({(x, _kind_for(x, kind)): None for x in branching})
    causes = (Cause(sources.text(x), kind, sources.of(x)) for x, kind in found)
    return sorted(causes, key=lambda cause: (cause.kind, cause.text))


def _is_unsettled(question: Question, switched: Switched, atom: int) -> bool:
    """A part that guesses is grounded whole, so the plain worlds have a table for it."""
    name, grounder = switched.name(atom), question.worlds.grounder
    if name is None or name.predicate not in grounder.tables:
        return True
    twin = grounder.tables[name.predicate].get(tuple(map(grounder.symbols.code, name.args)), 0)
    return bool(question.circuit.kinds[abs(grounder.program.literals.get(twin, TRUE))] & FREE)


def _branchings(
    switched: Switched, atom: int, inside: set[int]
) -> Iterator[tuple[Kind, Iterable[int]]]:
    for _, body in switched.program.disjunctions.get(atom, ()):
        yield "disjunction", body
    for body in switched.program.bodies.get(atom, ()):
        if any(x > 0 and switched.is_guess(x) for x in body):
            yield "choice rule", body
        elif any(-x in inside for x in body):
            yield "negation", body


def _statements(switched: Switched, body: Iterable[int]) -> Iterator[Statement]:
    def own(atoms: Iterable[int]) -> list[int]:
        return [x for x in atoms if x > 0 and not switched.is_named(x)]

    for atom in reachable(own(body), lambda x: own(switched.program.dependencies(x))):
        yield from switched.behind(atom) if switched.is_input(atom) else ()


def _can_branch(statement: Statement, kind: Kind) -> bool:
    if isinstance(statement, WrittenRule):
        return {
            "disjunction": len(statement.heads) > 1 and not statement.probabilities,
            "choice rule": statement.options is not None,
            "negation": any(isinstance(x, Negation | DlAtom) for x in statement.body),
        }[kind]
    parts = primitives(statement) if isinstance(statement, Axiom) else ()
    return any(isinstance(x, Everywhere | Membership) and not is_horn(x.expression) for x in parts)


def _kind_for(statement: Statement, kind: Kind) -> Kind:
    """The ground rules for an axiom's cases may have any form."""
    return kind if isinstance(statement, WrittenRule) else "disjunction"
