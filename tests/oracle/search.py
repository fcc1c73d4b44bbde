"""The named atoms of the models of any axioms, squeezed from both sides with clingo.

A disjunctive chase gives witnesses to only some of the existential obligations. Every model
satisfies it, so each model contains one of its minimal sets of named atoms. Such a set is confirmed
when the chase left nothing unmet, or when a finite model has exactly those atoms. If all are
confirmed, they are the minimal models. Otherwise the chase goes further.
"""

from itertools import permutations, product
from pathlib import Path

import clingo

from oracle.chase import TooHardError
from oracle.encoding import Encoding
from oracle.syntax import SAME, THING, Atom

RULES = Path(__file__).with_name("obligations.lp").read_text(encoding="utf-8")
POOLS = (3, 3, 3, 6, 6, 6, 6, 6)
"""For each round, the number of unnamed elements that a finite model may have."""

MOST_EXPANSIONS = 24
MOST_CONFLICTS = 3000
MOST_MODELS = 60


class _Solver:
    def __init__(self, text):
        options = ["0", "--warn=none", "--heuristic=Domain", "--enum-mode=record"]
        self.control = clingo.Control([*options, f"--solve-limit={MOST_CONFLICTS}"])
        self.control.add(RULES + text)
        self.control.ground()
        self.named, self.switches = self._literals("named"), self._literals("on")
        unmet = self.control.symbolic_atoms.by_signature("unmet", 2)
        self.unmet = {x.literal: ",".join(map(str, x.symbol.arguments)) for x in unmet}

    def _literals(self, predicate):
        atoms = self.control.symbolic_atoms.by_signature(predicate, 1)
        return {x.symbol.arguments[0].number: x.literal for x in atoms}

    def _solve(self, on, true, false):
        assumptions = [x if number in on else -x for number, x in self.switches.items()]
        assumptions += [self.named[n] for n in true] + [-self.named[n] for n in false]
        return self.control.solve(assumptions, yield_=True)

    def satisfiable(self, on, true, false):
        """False may only mean that the search was too long."""
        with self._solve(on, true, false) as handle:
            return handle.model() is not None

    def minimal(self, on, true, false):
        """Each minimal set of named atoms, with the obligations that were left unmet for it."""
        found = {}
        free = [(n, x) for n, x in self.named.items() if n not in true and n not in false]
        with self._solve(on, true, false) as handle:
            for model in handle:
                more = frozenset(n for n, x in free if model.is_true(x))
                found[true | more] = [text for x, text in self.unmet.items() if model.is_true(x)]
                if not more:
                    break
                if len(found) > MOST_MODELS:
                    raise TooHardError("too many minimal models")
                model.context.add_clause([-self.named[n] for n in more])
            else:
                if not handle.get().exhausted:
                    raise TooHardError("the chase has too many cases")
        return {a: unmet for a, unmet in found.items() if not any(b < a for b in found)}


def _named_atoms(names, literals, predicates, unique_names):
    ranges = {"class": (names,), "role": (names, names), "data_role": (names, literals)}
    atoms = [Atom(name, args) for name, kind in predicates for args in product(*ranges[kind])]
    return atoms + [Atom(SAME, pair) for pair in permutations(names, 2) if not unique_names]


class Search:
    """Answers questions in which some of the `switches`, pairs of axiom and truth, are on."""

    def __init__(self, switches, names, literals, predicates, unique_names):
        self._atoms = _named_atoms(names, literals, predicates, unique_names)
        self._numbers = {atom: number for number, atom in enumerate(self._atoms)}
        self._switches = {switch: number for number, switch in enumerate(switches)}
        self._trivial = {x for n in names for x in (Atom(THING, (n,)), Atom(SAME, (n, n)))}
        lines = Encoding(switches, self._atoms, names, literals, predicates).lines
        self._text = "\n".join(lines) + ("\nunique_names." if unique_names else "")
        self._finite, self._confirmed = {}, set()
        self._expand(())

    def _expand(self, obligations):
        self._expanded = obligations
        facts = "".join(f"expanded({x})." for x in obligations)
        self._chase = _Solver(f"{self._text} chase. {facts}")

    def _has_finite_model(self, on, atoms, size):
        if (on, atoms) in self._confirmed:
            return True
        if size not in self._finite:
            self._finite[size] = _Solver(f"{self._text} pool(1..{size}).")
        absent = [n for n in range(len(self._atoms)) if n not in atoms]
        if found := self._finite[size].satisfiable(on, atoms, absent):
            self._confirmed.add((on, atoms))
        return found

    def _squeeze(self, on, true, false, enough):
        for size in POOLS:
            confirmed, wanted = [], []
            for atoms, unmet in self._chase.minimal(on, true, false).items():
                if unmet and not self._has_finite_model(on, atoms, size):
                    wanted += unmet
                    continue
                confirmed.append(atoms)
                if len(confirmed) == enough:
                    return confirmed
            if not wanted:
                return confirmed
            obligations = tuple(dict.fromkeys((*self._expanded, *wanted)))
            if len(obligations) > MOST_EXPANSIONS:
                break
            self._expand(obligations)
        raise TooHardError("no finite model confirms the disjunctive chase")

    def minimal_models(self, switches, true, false, exact=False, enough=None):
        """Of the models with the `true` atoms, without the `false` ones and, if `exact`, others."""
        if not (self._trivial.isdisjoint(false) and true <= self._trivial | self._numbers.keys()):
            return []
        on = frozenset(self._switches[switch] for switch in switches)
        true, false = ({self._numbers[a] for a in x if a in self._numbers} for x in (true, false))
        if exact:
            false |= set(self._numbers.values()) - true
        found = self._squeeze(on, frozenset(true), false, enough)
        return [frozenset(self._trivial.union(self._atoms[n] for n in x)) for x in found]
