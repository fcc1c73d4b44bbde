"""Grounds only what some atoms depend on, by the magic-set rewriting.

Facts are fetched as clingo asks for them, so a question about one individual reads just its
neighbourhood. A part that guesses is always grounded whole, since all goals must share its
guesses. When questions about a predicate have cost about as much as its whole slice would, that
is grounded instead. Its size is not known beforehand, so it is tried with a growing allowance.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress

from rdfprob.grounding.calls import Growth, Overrun, Room
from rdfprob.grounding.grounder import Grounder
from rdfprob.grounding.instantiate import Lookup, Table, instantiate
from rdfprob.grounding.symbols import Row
from rdfprob.model import options, recording
from rdfprob.model.binding import matched
from rdfprob.model.rules import DOMAIN, Negation, Rule, atoms_of, rule
from rdfprob.model.terms import Arithmetic, Atom, Function, Pattern, Predicate, Term, Variable

# A predicate, and which of its arguments are known.
_Call = tuple[Predicate, tuple[bool, ...]]

# What one call to clingo costs, in ground rules.
_OVERHEAD = 300


def _magic(call: _Call) -> Predicate:
    return Predicate(DOMAIN, ("wanted", call), sum(call[1]))


def _call(pattern: Pattern) -> _Call:
    return pattern.predicate, tuple(arg is not None for arg in pattern.args)


class Demand:
    def __init__(self, grounder: Grounder) -> None:
        self._grounder = grounder
        self._answers: dict[Pattern, Table] = {}
        self._indexes: dict[_Call, dict[Row, Table]] = {}
        self._spent: Counter[Predicate] = Counter()
        self._next_try: Counter[Predicate] = Counter()
        # Is shown the tables of each grounding, which are otherwise forgotten.
        self.observe: Callable[[dict[Predicate, Table]], None] = lambda _: None

    def atoms(self, pattern: Pattern) -> Table:
        """The atoms that match the pattern and may be true."""
        if pattern.predicate not in self._grounder.tables:
            self.ground([pattern])
            if pattern.predicate not in self._grounder.tables:
                return self._answers[pattern]
        return self._fetch(_call(pattern), self._key(pattern))

    def _key(self, pattern: Pattern) -> Row:
        return tuple([self._grounder.symbols.code(x) for x in pattern.args if x is not None])

    def _fetch(self, call: _Call, key: Row) -> Table:
        predicate, known = call
        table = self._grounder.tables.get(predicate)
        if table is None:
            terms = map(self._grounder.symbols.term, key)
            pattern = Pattern(predicate, tuple(next(terms) if x else None for x in known))
            if pattern not in self._answers:
                self._answers[pattern] = self._grounder.read(pattern, Room())
            return self._answers[pattern]
        if all(known):
            return {key: table[key]} if key in table else {}
        if not key:
            return table
        if call not in self._indexes:
            self._indexes[call] = _index(table, known)
        return self._indexes[call].get(key, {})

    def ground(self, patterns: Iterable[Pattern]) -> None:
        tables = self._grounder.tables
        new = [x for x in patterns if x.predicate not in tables and x not in self._answers]
        if not new:
            return
        self._grounder.ground(x.predicate for x in new if not any(_call(x)[1]))
        for pattern in new:
            self._spent[pattern.predicate] += _OVERHEAD
        self._try_whole(dict.fromkeys(pattern.predicate for pattern in new))
        while new := [pattern for pattern in new if pattern.predicate not in tables]:
            rewriting = _Rewriting(self._grounder, new)
            if not rewriting.whole:
                self._instantiate(rewriting, new)
                return
            self._grounder.ground(rewriting.whole)

    def _try_whole(self, predicates: Iterable[Predicate]) -> None:
        due = [p for p in predicates if self._spent[p] >= self._next_try[p]]
        small = options.TUNING.small_slice
        if due and small:
            most = max(small, 2 * sum(self._spent[p] for p in due))
            self._next_try.update(dict.fromkeys(due, int(min(most, 1e18))))
            with suppress(Overrun):
                self._grounder.ground(due, most)

    @recording.staged("grounding")
    def _instantiate(self, rewriting: "_Rewriting", patterns: list[Pattern]) -> None:
        grounder = self._grounder
        tables: dict[Predicate, Table] = {}
        if rewriting.rules:
            lookups = [Lookup(*x, _magic(x), partial(self._fetch, x)) for x in rewriting.sources]
            growth = Growth((), 0, Room())
            instances = instantiate(rewriting.rules, {}, grounder.symbols, growth, (), lookups)
            tables = instances.add_to(grounder.program)
            self.observe(tables)
            recording.route("grounding", "on demand")
            self._spent.update(dict.fromkeys((x.predicate for x in patterns), len(instances.rules)))
        indexes = {
            x: _index(tables[x[0]], x[1]) for x in set(map(_call, patterns)) if x[0] in tables
        }
        for pattern in patterns:
            call, key = _call(pattern), self._key(pattern)
            found = indexes[call].get(key, {}) if call in indexes else self._fetch(call, key)
            self._answers[pattern] = found


def _index(table: Table, known: tuple[bool, ...]) -> dict[Row, Table]:
    index: dict[Row, Table] = defaultdict(dict)
    for row, atom in table.items():
        index[tuple(compress(row, known))][row] = atom
    return index


class _Rewriting:
    """The rules for some patterns, unless there are predicates to ground `whole` first."""

    def __init__(self, grounder: Grounder, patterns: Sequence[Pattern]) -> None:
        dependencies, tables = grounder.dependencies, grounder.tables
        components = dependencies.slice((pattern.predicate for pattern in patterns), tables)
        self.whole = [p for some in components if not dependencies.is_plain(some) for p in some]
        self.rules: list[Rule] = []
        self.sources: list[_Call] = []
        self._calls = list(dict.fromkeys(map(_call, patterns)))
        self._seen = set(self._calls)
        for call in () if self.whole else self._calls:
            predicate, known = call
            if predicate in tables or dependencies.needs(predicate) is None:
                self.sources.append(call)
            elif not any(known):
                self.whole.append(predicate)
            else:
                for found in dependencies.rules_for(predicate):
                    self._add(found, call)
        if self.rules:
            seeds = (_magic(_call(x))(*(y for y in x.args if y is not None)) for x in patterns)
            self.rules += map(rule, seeds)

    def _add(self, found: Rule, call: _Call) -> None:
        positive = [literal for literal in found.body if isinstance(literal, Atom)]
        # `X = …` assigns a term if X is open, but compares values if it is bound. So the call may
        # bind only those variables that the body binds before any comparison.
        plain = (x for x in positive if all(_matchable(arg, "") == arg for arg in x.args))
        early = matched(arg for atom in plain for arg in atom.args)
        given = enumerate(compress(found.heads[0].args, call[1]))
        before = [_magic(call)(*(_matchable(arg, f"{place}", early) for place, arg in given))]
        self.rules.append(Rule(found.heads, (before[0], *found.body), origin=found.origin))
        bound = matched(before[0].args)

        def known(atom: Atom) -> tuple[bool, ...]:
            return tuple(
                x in bound or not isinstance(x, Variable | Function | Arithmetic) for x in atom.args
            )

        def want(atom: Atom) -> None:
            wanted = atom.predicate, known(atom)
            self.rules.append(rule(_magic(wanted)(*compress(atom.args, wanted[1])), *before))
            if wanted not in self._seen:
                self._seen.add(wanted)
                self._calls.append(wanted)

        # Bindings pass to the atom that they narrow most, and a variable narrows more than a name.
        while positive:
            atom = max(
                positive, key=lambda x: (all(known(x)), len(bound & {*x.args}), any(known(x)))
            )
            positive.remove(atom)
            want(atom)
            args = (
                _matchable(arg, f"{len(before)}.{place}") for place, arg in enumerate(atom.args)
            )
            before.append(atom.predicate(*args))
            bound |= matched(before[-1].args)
        for atom in atoms_of(x for x in found.body if isinstance(x, Negation)):
            want(atom)


def _matchable(term: Term, place: str, kept: set[Variable] | None = None) -> Term:
    """The term with a fresh variable for its arithmetic, whose inputs may not be bound yet.

    With `kept`, all other variables are replaced too.
    """
    if isinstance(term, Function):
        args = (_matchable(arg, f"{place}.{inner}", kept) for inner, arg in enumerate(term.args))
        return Function(term.name, tuple(args))
    dropped = kept is not None and isinstance(term, Variable) and term not in kept
    return Variable(f"M#{place}") if dropped or isinstance(term, Arithmetic) else term
