"""How a case is drawn: a knowledge base, with goals that the oracle can answer."""

from dataclasses import dataclass, field
from random import Random

from oracle import Oracle, TooHardError
from oracle import syntax as s
from oracle.ontology import Ontology

from generators import axioms, contrasts, goals
from generators.programs import Rules
from generators.refusals import may_be_undecidable
from generators.uncertainty import annotate, annotated_across_graphs


@dataclass(frozen=True, repr=False)
class Case:
    """`style` seeds the spelling of the document. `bodies` are questions for Reasoner.solve."""

    kb: s.KnowledgeBase
    goals: tuple = ()
    style: int | None = None
    bodies: tuple = ()
    oracle: Oracle = field(default=None, compare=False)

    def __post_init__(self):
        if self.oracle is None or self.oracle.kb != self.kb:
            object.__setattr__(self, "oracle", Oracle(self.kb))

    def __repr__(self):
        return f"<Case with {len(self.kb.statements)} statements>"

    def _repr_pretty_(self, printer, _cycle):
        printer.text(repr(self))


@dataclass(frozen=True)
class Recipe:
    """How to make cases.

    `rules` names methods of Rules, and `ways` methods of Draft. In both, "a|b" is either and "a|"
    is optional. A case is kept only if `contrast` changes its answers, it is consistent and
    something derived varies in it; the share `unfiltered` is kept regardless.
    """

    ways: str
    profile: type = axioms.Simple
    size: int = 3
    rules: str = ""
    ask: object = goals.about_atoms
    contrast: object = None
    conflict: float = 0.15
    condition: float = 0.7
    unique_names: float = 0.1
    weak: bool = False
    ages: tuple = ()
    names: int | None = None
    unfiltered: float = 0.08

    def _contents(self, random):
        maker = self.profile(random, self.names)
        contents = axioms.ontology(maker, self.size, self.conflict)
        if self.rules:
            atoms = next(iter(Ontology(contents, maker.names).extensions(frozenset())), None)
            rules = Rules(maker, atoms or [x for x in contents if isinstance(x, tuple)])
            contents += dict.fromkeys(rules.ages(self.ages)) if self.ages else ()
            contents += rules.programs(spell_out(random, self.rules))
        return maker, contents

    def _attempt(self, random, picky):
        maker, contents = self._contents(random)
        if picky and may_be_undecidable(tuple(contents)) and random.random() < 0.8:
            return None
        for _ in range(3):
            kb = annotate(
                maker,
                contents,
                spell_out(random, self.ways),
                condition=random.random() < self.condition,
                unique_names=random.random() < self.unique_names,
                weak=self.weak,
            )
            if annotated_across_graphs(kb):
                continue
            oracle = Oracle(kb)
            if picky and not (goals.varying_atoms(oracle)[0] and oracle.consistent):
                continue
            affected = contrasts.affected_atoms(oracle, self.contrast) if self.contrast else ()
            focus = goals.about_some(random, affected)
            if picky and self.contrast and not focus:
                return None
            asked = tuple(dict.fromkeys(focus + self.ask(maker, oracle)))
            for goal in asked:
                oracle.bounds(goal)
            bodies = tuple(goals.bodies(random, oracle))
            return Case(kb, asked, random.getrandbits(32), bodies, oracle)
        return None

    def case(self, seed):
        random = Random(seed)
        picky = random.random() >= self.unfiltered
        for _ in range(2000):
            try:
                if case := self._attempt(random, picky):
                    return case
            except TooHardError:
                continue
        raise RuntimeError(f"no case found for {self}")


def spell_out(random, steps):
    return [step for options in steps.split() if (step := random.choice(options.split("|")))]
