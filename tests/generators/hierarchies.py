"""Class hierarchies beyond Horn whose uncertain axioms are never all in force together."""

from dataclasses import dataclass
from itertools import permutations

from oracle import Oracle
from oracle import syntax as s
from oracle.syntax import Atom, Only, Some, SubClass

from generators.axioms import CLASSES, ROLES
from generators.recipe import Case, Recipe, spell_out
from generators.uncertainty import annotate

LINK = "chosen_terminological"


@dataclass(frozen=True)
class Tangled(Recipe):
    """A case is kept only if its axioms together entail a subsumption that no world has."""

    coherent: bool = False
    members: int = 0
    nominal: bool = False

    def _attempt(self, random, picky):
        maker = self.profile(random, 1)
        classes, role = random.sample(CLASSES, 5), random.choice(ROLES)
        a, b, c, d, e = classes
        other = s.OneOf(tuple(maker.names)) if self.nominal else c
        contents = random.choice(
            (
                [SubClass(a, s.Or((b, other)))],
                [s.EquivalentClasses((a, s.Or((b, other))))],
                [SubClass(a, Some(role, s.Or((b, other)))), SubClass(Some(role, d), e)],
                [SubClass(a, Some(role, b)), SubClass(d, Only(role, s.Or((other, e))))],
            )
        )
        pairs = list(permutations(classes, 2))
        contents += [SubClass(*pair) for pair in random.sample(pairs, random.randint(3, 5))]
        contents += {s.DisjointClasses(pair): None for pair in random.sample(pairs, 2)}
        contents += [Atom(x, maker.names[:1]) for x in random.sample(classes, self.members)]
        ways = spell_out(random, self.ways)
        oracle = Oracle(annotate(maker, contents, ways, condition=True, coherent=self.coherent))
        if not oracle.consistent:
            return None
        together = Oracle(annotate(maker, [x for x in contents if not isinstance(x, Atom)], ()))
        asked = [s.Goal(SubClass(*pair)) for pair in pairs]
        entailed = (x for x in asked if not together.consistent or together.bounds(x)[0])
        if picky and all(oracle.bounds(x)[0] for x in entailed):
            return None
        return Case(oracle.kb, (), random.getrandbits(32), (), oracle)


TANGLED_RECIPES = {
    "rival_axioms": Tangled(f"alternative alternative {LINK}|when"),
    "incoherent_axioms": Tangled(f"{LINK} {LINK} {LINK} {LINK} when|alternative|", coherent=True),
    "axioms_against_data": Tangled(f"{LINK} {LINK} {LINK} chosen|when", members=2),
    "rival_axioms_and_beliefs": Tangled(f"alternative believed_terminological {LINK}|", members=1),
    "rival_axioms_and_nominals": Tangled(f"alternative {LINK} {LINK}", members=1, nominal=True),
}
