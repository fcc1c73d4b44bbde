"""Puts axioms, rules, dl-atoms and the truth of axioms together."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from rdfprob.model import options, recording
from rdfprob.model.axioms import Axiom, signature
from rdfprob.model.errors import LimitError, UnsupportedError
from rdfprob.model.events import NEVER, Condition
from rdfprob.model.rules import Procedure, Rule, WrittenRule, atoms_of, guard, rule
from rdfprob.model.terms import SAME, THING, VALUE, Atom, Name, Predicate
from rdfprob.ontology.horn import HornTheory
from rdfprob.ontology.primitives import Guarded, primitives
from rdfprob.ontology.signature import CONFLICT, MERGE, as_head, head_of
from rdfprob.ontology.theory import complete
from rdfprob.ontology.witnesses import Witnesses
from rdfprob.programs.dl_atoms import DlAtoms
from rdfprob.programs.links import as_named, computed_rules, output_rules, said_rules, stated_rules
from rdfprob.programs.lowering import Lowering
from rdfprob.programs.procedures import COMPUTED, Consequences, Context, Realisation
from rdfprob.programs.rewriting import linearise, project
from rdfprob.programs.routes import DL_ATOMS, EVERYTHING, EXISTENTIALS, TRUTHS, Routes
from rdfprob.programs.stratification import may_fail
from rdfprob.programs.truth import NO_SUCH_MODEL, Decisions, Truths, subsumption_rules
from rdfprob.programs.unfolding import unfold_definitions
from rdfprob.programs.whole import Whole


@dataclass(frozen=True)
class Statements:
    axioms: Mapping[Axiom, Condition]
    rules: Sequence[tuple[WrittenRule, Condition]]
    stated: Collection[Predicate]  # the classes and properties that have assertions
    # The axioms whose truth is needed, each with whether it is believed on its own.
    asked: Mapping[Axiom, bool]
    # The smaller and the larger classes for which to derive SUBSUMES.
    subclasses: tuple[Sequence[Predicate], Sequence[Predicate]] = ((), ())
    whole: bool = False  # whether one tableau takes all the axioms
    hasty: bool = False  # whether that stops at its first clash, which leaves too many worlds
    # Whether an asked axiom may be true for nothing. That gives outer bounds.
    relaxed: bool = False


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
    procedures: list[Procedure]
    subsumes: bool  # whether the rules could derive SUBSUMES


class _Refused(Exception):
    def __init__(self, parts: set[str]) -> None:
        self.parts = parts


def guarded(axioms: Mapping[Axiom, Condition], show: Callable[[Axiom], str]) -> Iterator[Guarded]:
    for axiom, condition in axioms.items():
        origin = f"the axiom {show(axiom)}"
        yield from (Guarded(part, guard(condition), origin) for part in primitives(axiom))


def assemble(
    statements: Statements,
    context: Context,
    show: Callable[[Axiom], str],
    known: dict[Hashable, Consequences],
) -> Program:
    """What the Horn rules refuse is given to the general procedure."""
    axioms = list(guarded(statements.axioms, show))
    refused = {EVERYTHING, EXISTENTIALS, DL_ATOMS} if statements.whole else set()
    while True:
        try:
            return _Assembly(statements, context, show, refused).program(axioms, known)
        except _Refused as refusal:
            refused |= refusal.parts


def _optimised(rules: list[Rule]) -> list[Rule]:
    if options.TUNING.rewriting:
        rules = list(project(linearise(rules)))
    return unfold_definitions(rules) if options.TUNING.unfolding else rules


@dataclass(frozen=True)
class _Assembly:
    statements: Statements
    context: Context
    show: Callable[[Axiom], str]
    refused: set[str]

    @contextmanager
    def _else_general(self, *parts: str) -> Iterator[None]:
        try:
            yield
        except (UnsupportedError, LimitError):
            if self.refused.issuperset(parts):
                raise
            raise _Refused(set(parts)) from None

    def _decisions(self) -> Decisions:
        statements, decisions = self.statements, Decisions(self.statements.relaxed)
        # dl-atoms can tell a selected axiom from one that merely happens to be true.
        observed = any(written.has_dl_atoms() for written, _ in statements.rules)
        for axiom, believed in statements.asked.items():
            in_force = statements.axioms.get(axiom, NEVER)
            decisions.add(axiom, in_force, believed and not observed, self.show(axiom))
        return decisions

    def _whole(self, routes: Routes, decided: list[Guarded], rules: list[Rule]) -> Whole:
        ruled = dict.fromkeys(as_named(head.predicate) for found in rules for head in found.heads)
        shown = None
        if self.context.options.reading == "open" or self.statements.hasty:
            # Where nothing is minimised, an atom matters only if a rule reads it.
            shown = {atom.predicate for found in rules for atom in atoms_of(found.body)}
        named, stated = [x for x in ruled if x.is_named], self.statements.stated
        return Whole(
            routes.live(decided),
            decided,
            stated,
            named,
            shown,
            self.statements.hasty,
            self.context,
        )

    def _decide(
        self, decisions: Decisions, routes: Routes, truths: Truths, rules: list[Rule]
    ) -> Procedure | None:
        """Extends `truths` or `rules` to settle the asked axioms. Gives any procedure it needs."""
        is_open = self.context.options.reading == "open"
        if self.statements.whole:
            whole = self._whole(routes, [] if is_open else decisions.axioms(), rules)
            rules += [*said_rules(rules), *output_rules(whole)]
            return whole
        if is_open:
            return None
        if needed := routes.for_truths(decisions.axioms(lenient=True)):
            decided = [atom for axiom in decisions.axioms() for atom in axiom.guard]
            realisation = Realisation(needed, decided, self.context)
            rules.append(rule(NO_SUCH_MODEL, realisation.solved(CONFLICT.predicate)()))
            return realisation
        with self._else_general(TRUTHS):
            for decision in decisions.open:
                truths.add(decision)
        return None

    def _with_ontology(
        self,
        rules: list[Rule],
        theory: HornTheory,
        witnesses: Witnesses,
        dl_atoms: DlAtoms,
        truths: Truths,
    ) -> tuple[list[Rule], bool]:
        """Adds the rules of the Horn axioms, and says whether any of them derive subsumptions."""
        statements, context = self.statements, self.context
        heads = (head.predicate for found in rules for head in found.heads)
        ruled = [p for p in dict.fromkeys(heads) if p.is_named or p == MERGE]
        stated = map(as_head, statements.stated)
        smaller, larger = ((), ()) if EXISTENTIALS in self.refused else statements.subclasses
        further = [*ruled, *dl_atoms.targets(), *truths.targets(), *smaller]
        unique, unnamed = bool(context.options.unique_names), witnesses.used or bool(smaller)
        with self._else_general(EXISTENTIALS, TRUTHS, DL_ATOMS):
            ontology = complete(theory, [*stated, *further], unique, unnamed)
        derived = {*further, *(head_of(found).predicate for found in ontology)}
        ontology += stated_rules(p for p in statements.stated if p in derived or p == SAME)

        rules = [*ontology, *rules, *dl_atoms.rules(ontology, ruled), *truths.rules(ontology)]
        if smaller:
            rules += subsumption_rules(ontology, smaller, larger)
        return rules, bool(smaller)

    def program(self, axioms: list[Guarded], known: dict[Hashable, Consequences]) -> Program:
        statements, context, decisions = self.statements, self.context, self._decisions()
        if context.options.reading == "open":
            # Nothing is minimised, so a decision about an axiom is one more axiom.
            axioms = [*axioms, *decisions.axioms()]
        written = (x.predicate for found, _ in statements.rules for x in found.possible_heads())
        routes = Routes(axioms, [*statements.stated, *written], self.refused)
        theory = HornTheory()
        for axiom, condition, theory.origin in routes.horn:
            theory.add(axiom, condition)
        witnesses = Witnesses(theory)
        dl_atoms = DlAtoms(theory, witnesses, routes, statements.stated, context)
        lowering = Lowering(dl_atoms)
        with self._else_general(DL_ATOMS):
            for found, when in statements.rules:
                lowering.add(found, guard(when))
        rules = lowering.finish()
        computed = list(computed_rules(rules))
        procedures: list[Procedure] = list(dl_atoms.procedures)
        if consequences := routes.consequences(context, known):
            procedures.append(consequences)
            rules += output_rules(consequences)
        truths = Truths(theory, witnesses)
        if decider := self._decide(decisions, routes, truths, rules):
            procedures.append(decider)
        if any(COMPUTED in procedure.inputs for procedure in procedures):
            rules += computed

        rules, subsumes = self._with_ontology(rules, theory, witnesses, dl_atoms, truths)
        failing = may_fail(rules, procedures)
        used = {atom.predicate for found in rules for atom in atoms_of(found.body)}
        used.update(*(procedure.inputs for procedure in procedures))
        rules = _optimised(rules)
        recording.route("translating", "Horn", len(routes.horn))
        recording.route("translating", "tableau", len(routes.left_out))
        others = signature((*(x.axiom for x in routes.left_out), *statements.asked))
        return Program(
            rules,
            [p for p in dict.fromkeys(x.predicate for y in rules for x in y.heads) if p.is_visible],
            [CONFLICT, *lowering.violations, NO_SUCH_MODEL],
            failing,
            decisions.conditions,
            [*theory.names, *lowering.names, *(x for x in others if isinstance(x, Name))],
            THING in used or VALUE in used,
            procedures,
            subsumes,
        )
