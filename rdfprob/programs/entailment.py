"""A dl-atom over axioms outside Horn OWL, as ground rules.

Its query follows when the ontology, its inputs and the query's denial have no model. With the
cases resolved away, that is a question of what definite clauses derive.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from rdfprob.inference.circuit import TRUE
from rdfprob.inference.elimination import Clause, Clauses
from rdfprob.model.axioms import Axiom, Role, signature
from rdfprob.model.graphs import reachable
from rdfprob.model.rules import DlAtom, GroundRule
from rdfprob.model.terms import SAME, THING, Atom, Name, Predicate
from rdfprob.ontology.negation import negation
from rdfprob.ontology.primitives import Guarded, normal, primitives
from rdfprob.ontology.signature import CONFLICT
from rdfprob.programs.procedures import Context, Projecting, hidden, sides

_DENIED = Predicate("denied", None, 0)()


class Feed(NamedTuple):
    """An input of a dl-atom. The assertions of a class or property are one with `+=`."""

    source: Predicate
    operator: str
    target: Predicate


class Entailment(Projecting):
    """Derives `follows` for an instance, or CONFLICT if everything follows."""

    def __init__(
        self,
        axioms: Sequence[Guarded],
        atom: DlAtom,
        feeds: Sequence[Feed],
        instances: Predicate,
        context: Context,
        origin: str,
    ) -> None:
        query, self._negated = atom.query, atom.negated
        self._role = query if isinstance(query, Role) else None
        denials = [] if isinstance(query, Axiom | Role) else [normal(query, False)]
        if isinstance(query, Axiom):
            (parts,) = [primitives(query)] if atom.negated else negation(query, origin)
            axioms = [*axioms, *(Guarded(part, (_DENIED,), origin) for part in parts)]
        super().__init__(axioms, context, denials)
        known = {*self._named, *signature(query), *(x.target for x in feeds if x.operator != "+=")}
        self._feeds: dict[Predicate, list[Feed]] = defaultdict(list)
        for feed in feeds:
            if feed.target in known:
                self._feeds[feed.source].append(feed)
        self._unlisted = [feed for feed in feeds if feed.operator == "?="]
        self.negates = bool(self._unlisted)
        self._instances = instances
        self.inputs = [x for x in self.inputs if x != _DENIED.predicate] + list(self._feeds)
        self.inputs += [instances] * (bool(denials) or bool(self._role and atom.negated))
        self.inputs += [THING] * any(feed.target in (SAME, THING) for feed in self._unlisted)
        self.follows = Predicate("follows", None, instances.arity)
        self.outputs = [CONFLICT.predicate, self.follows]

    def _take(self, atom: Atom, certain: bool) -> None:
        projection, graph = self._projection, self._projection.graph
        if not all(isinstance(arg, Name) for arg in atom.args):
            return
        if atom.predicate != self._instances and atom.predicate not in self._feeds:
            return
        variable = graph.variable()
        self._outer[variable] = atom
        projection.allow(variable, certain and atom.predicate != self._instances)
        if atom.predicate == self._instances and self._role:
            graph.add((variable,), (graph.atom(self._role(*atom.args)),))
        elif atom.predicate == self._instances:
            graph.put(graph.root(atom.args[0]), self._theory.within(*self._asked), (variable,))
        for _, operator, target in self._feeds.get(atom.predicate, ()):
            if operator == "+=":
                graph.add((variable,), (graph.atom(target(*atom.args)),))
            elif operator == "-=":
                graph.add((variable, graph.atom(target(*atom.args))), ())

    def _edges(self) -> dict[int, list[Atom]]:
        """The instances of a property that may follow, by the variables of their edges."""
        if self._role is None or self._negated:
            return {}
        found = {}
        for variable, atom in self._atoms().items():
            if atom.predicate == self._role.predicate and variable not in self._outer:
                ways = [atom.args, atom.args[::-1]][: 1 + (atom.predicate == SAME)]
                found[variable] = [self.follows(*self._role(*args).args) for args in ways]
        return found

    def _questions(self) -> dict[int, list[Atom]]:
        """For each variable that denies the query, the instances that it stands for."""
        outer = self._outer.items()
        asked = ((x, atom) for x, atom in outer if atom.predicate in (self._instances, _DENIED[0]))
        return {variable: [self.follows(*atom.args)] for variable, atom in asked}

    def _outputs(self) -> Iterator[Atom]:
        if self._unlisted or any(max(x, default=0) <= 0 for x in self._projection.clauses):
            yield CONFLICT
        for some in (*self._questions().values(), *self._edges().values()):
            yield from some

    def _closures(self, atoms: dict[int, Atom]) -> Iterator[list[int]]:
        """The clauses of `?=`: what the input does not list is false."""
        graph = self._projection.graph
        members = [(x, atom) for x, atom in self._atoms().items() if x not in self._outer]
        members += [(x, SAME(*atom.args[::-1])) for x, atom in members if atom.predicate == SAME]
        for name in [x for x, root in graph.roots.items() if root.is_named and not root.is_value]:
            members += (TRUE, THING(name)), (TRUE, SAME(name, name))
        for source, _, target in self._unlisted:
            for variable, atom in members:
                if atom.predicate == target:
                    atoms[listed := graph.variable()] = source(*atom.args)
                    yield [listed] if variable == TRUE else [listed, -variable]

    def _ground_rules(self) -> Iterator[GroundRule]:
        questions, found = self._questions(), list(self._projection.clauses)
        for edge, instances in self._edges().items():
            questions[denial := self._projection.graph.variable()] = instances
            found.append([-denial] if edge in self._projection.certain else [-denial, -edge])
        atoms = {x: atom for x, atom in self._outer.items() if x not in questions}
        certain = self._projection.certain
        found += ([x for x in clause if -x not in certain] for clause in self._closures(atoms))
        clauses, shown = Clauses(found, questions), {*atoms, *questions}
        clauses.shrink(hidden(clauses, shown))
        budget = self._context.options.budget()
        clauses.make_definite(hidden(clauses, shown), lambda x: x not in shown, budget)
        users: dict[int, list[Clause]] = defaultdict(list)
        for clause in clauses:
            asking = [-x for x in clause if -x in questions]
            for variable in asking or [-x for x in clause if x < 0 and -x not in atoms]:
                users[variable].append(clause)
            if not asking:
                yield _rule(clause, atoms, {}, CONFLICT)
        for question, instances in questions.items():

            def heads(variable: int) -> Iterator[int]:
                used = users.get(variable, ())
                return (x for clause in used for x in clause if x > 0 and x not in atoms)

            changed = reachable([question], heads)
            copies = {x: (question, x) for x in changed if x != question}
            yield from (GroundRule((copy,), (variable,)) for variable, copy in copies.items())
            for clause in dict.fromkeys(x for variable in changed for x in users.get(variable, ())):
                budget.spend(100)
                yield from (_rule(clause - {-question}, atoms, copies, x) for x in instances)


def _rule(
    clause: Clause, atoms: dict[int, Atom], copies: dict[int, tuple[int, int]], otherwise: Atom
) -> GroundRule:
    heads, body = sides(clause, atoms)

    def copied(some: list[Hashable]) -> tuple[Hashable, ...]:
        return tuple(copies.get(x, x) if isinstance(x, int) else x for x in some)

    inner = copied([head for head in heads if not isinstance(head, Atom)])
    listed = tuple(head for head in heads if isinstance(head, Atom))
    return GroundRule(inner or (otherwise,), copied(body), listed)
