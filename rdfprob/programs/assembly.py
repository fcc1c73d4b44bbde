"""Puts axioms, rules, dl-atoms and the truth of axioms together."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from rdfprob.model import options
from rdfprob.model.axioms import Axiom, signature
from rdfprob.model.events import NEVER, Condition
from rdfprob.model.options import Options
from rdfprob.model.rules import STATED, Rule, WrittenRule, atoms_of, guard, rule
from rdfprob.model.terms import CLASS, NOTHING, SAME, THING, VALUE, Atom, Name, Predicate
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.primitives import primitives
from rdfprob.ontology.signature import CONFLICT, MERGE, columns, head_of
from rdfprob.ontology.theory import complete
from rdfprob.ontology.witnesses import Witnesses
from rdfprob.programs.dl_atoms import DlAtoms
from rdfprob.programs.lowering import Lowering
from rdfprob.programs.rewriting import linearise, project
from rdfprob.programs.stratification import may_fail
from rdfprob.programs.truth import NO_SUCH_MODEL, Truths, subsumption_rules


@dataclass(frozen=True)
class Statements:
    axioms: Mapping[Axiom, Condition]
    rules: Sequence[tuple[WrittenRule, Condition]]
    stated: Collection[Predicate]  # the classes and properties that have assertions
    # The axioms whose truth is needed, each with whether it is believed on its own.
    asked: Mapping[Axiom, bool]
    subclasses: bool = False  # whether to derive SUBSUMES


@dataclass(frozen=True)
class Program:
    """A predicate without rules is read from the knowledge base."""

    rules: list[Rule]
    derived: list[Predicate]  # those of the rules' heads that users can name
    violations: list[Atom]
    may_fail: list[Predicate]
    truths: dict[Axiom, Condition]
    names: list[Name]  # that axioms and rules mention
    uses_all_names: bool
    subsumes_exactly: bool  # whether a subsumption can be false wherever SUBSUMES is


def assemble(statements: Statements, settings: Options, show: Callable[[Axiom], str]) -> Program:
    theory = HornTheory()
    for axiom, condition in statements.axioms.items():
        theory.origin = f"the axiom {show(axiom)}"
        for primitive in primitives(axiom):
            theory.add(primitive, guard(condition))
    witnesses = Witnesses(theory)
    dl_atoms = DlAtoms(theory, witnesses, settings.dl_atoms == "weak")
    lowering = Lowering(dl_atoms)
    for written, condition in statements.rules:
        lowering.add(written, guard(condition))
    rules = lowering.finish()
    truths = Truths(theory, witnesses)
    for axiom, believed in statements.asked.items():
        theory.origin = f"the truth of {show(axiom)}"
        # dl-atoms can tell a selected axiom from one that merely happens to be true.
        truths.add(axiom, statements.axioms.get(axiom, NEVER), believed and not dl_atoms)

    heads = (head.predicate for found in rules for head in found.heads)
    ruled = [p for p in dict.fromkeys(heads) if p.is_named or p == MERGE]
    stated = [MERGE if predicate == SAME else predicate for predicate in statements.stated]
    classes = _classes(statements, rules) if statements.subclasses else []
    further = [*ruled, *dl_atoms.targets(), *truths.targets(), *classes]
    unnamed = witnesses.used or statements.subclasses
    ontology = complete(theory, [*stated, *further], bool(settings.unique_names), unnamed)
    derived = {*further, *(head_of(found).predicate for found in ontology)}
    ontology += _stated_rules(p for p in statements.stated if p in derived or p == SAME)

    rules = [*ontology, *rules, *dl_atoms.rules(ontology, ruled), *truths.rules(ontology)]
    if statements.subclasses:
        rules += subsumption_rules(ontology, classes)
    failing = may_fail(rules)
    used = {atom.predicate for found in rules for atom in atoms_of(found.body)}
    if options.TUNING.rewriting:
        rules = list(project(linearise(rules)))
    return Program(
        rules,
        [p for p in dict.fromkeys(x.predicate for y in rules for x in y.heads) if p.is_visible],
        [CONFLICT, *lowering.violations, NO_SUCH_MODEL],
        failing,
        truths.conditions,
        [*theory.names, *lowering.names],
        THING in used or VALUE in used,
        not theory.has_nominals and not truths.may_happen,
    )


def _classes(statements: Statements, rules: Sequence[Rule]) -> list[Predicate]:
    in_rules = (x.predicate for found in rules for x in atoms_of((*found.heads, *found.body)))
    in_axioms = (x for axiom in statements.axioms for x in signature(axiom))
    found = dict.fromkeys([*statements.stated, *in_rules, *in_axioms])
    return [x for x in found if isinstance(x, Predicate) and x.kind == CLASS and x != NOTHING]


def _stated_rules(predicates: Iterable[Predicate]) -> Iterable[Rule]:
    for predicate in predicates:
        args = columns(predicate.arity)
        head = MERGE if predicate == SAME else predicate
        yield rule(head(*args), Predicate(STATED, predicate, predicate.arity)(*args))
