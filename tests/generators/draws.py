"""An oracle in which each head of each instance of a `p::` rule is a choice with a name."""

from functools import cached_property
from itertools import product
from math import prod

from oracle import Oracle, TooHardError
from oracle import syntax as s
from oracle.worlds import TotalChoice

from generators import rule_text

MOST_INSTANCES = 5


def draw_name(rule, values, place):
    """From the text of a rule, and that of its variables' values."""
    return f":draw {' '.join(rule.split())} {sorted(values.items())} {place}"


class DrawsOracle(Oracle):
    """Its total choices also settle the instances whose bodies cannot hold in them."""

    @cached_property
    def instances(self):
        """The names and the probabilities of each instance's heads."""
        programs = {x.name: x for x in s.find(s.Program, self.kb)}
        found = {}
        for choice in super().total_choices() or ():
            for ((name, index), values), _ in choice.worlds[0].drawn:
                rule = programs[name].rules[index]
                shown = dict(
                    zip(map(str, s.find(s.Var, rule)), map(rule_text.term, values), strict=True)
                )
                found[(name, index), values] = [
                    (draw_name(rule_text.rule(rule), shown, place), p)
                    for place, (p, _) in enumerate(rule.head.options)
                ]
        names = [name for heads in found.values() for name, _ in heads]
        if len(found) > MOST_INSTANCES or len({*names}) < len(names):
            raise TooHardError("the draws are too many, or their rules are written alike")
        return found

    def total_choices(self, goal=None):
        choices = super().total_choices(goal)
        if not choices or not s.find(s.Annotated, self.kb):
            return choices
        if self.kb.open:
            raise TooHardError("open worlds have no place for draws")
        return [x for choice in choices for x in self._settled(choice)]

    def _settled(self, choice):
        drawn = dict(choice.worlds[0].drawn)
        if drawn.keys() - self.instances.keys():
            raise TooHardError("a name in the goal has draws of its own")

        def outcomes(instance, heads):
            if instance in drawn:
                return [(None if drawn[instance] is None else heads[drawn[instance]][0], 1)]
            return [x for x in (*heads, (None, 1 - sum(p for _, p in heads))) if x[1]]

        for picks in product(*(outcomes(*x) for x in self.instances.items())):
            atoms = {s.Atom(name) for name, _ in picks if name}
            worlds = [x._replace(atoms=x.atoms | atoms) for x in choice.worlds]
            yield TotalChoice(choice.probability * prod(p for _, p in picks), worlds)
