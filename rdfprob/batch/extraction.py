"""Runs the automaton over the fact file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from rdfprob.batch.fact_file import NAMES, Edge, FactFile, is_literal, is_node
from rdfprob.batch.reach import ANY, Reach
from rdfprob.model.graphs import reachable
from rdfprob.model.interruption import stop_if_cancelled

_Onward = list[tuple[int, int]]


class TooMuch(Exception):
    """More rows are needed than the caller allows."""


class _Actions(NamedTuple):
    """All that a term sets off on its way from a state."""

    reads: tuple[dict[str, _Onward], ...]  # for each place, by relation
    passes_if: dict[str, list[int]]
    gives: list[tuple[str, int]]


class Extraction:
    def __init__(self, reach: Reach, file: FactFile, most: float) -> None:
        self.rows: set[int] = set()
        # The individuals that must be names, even if none of the rows mentions them.
        self.names: set[str] = set()
        self._reach, self._file, self._most = reach, file, most
        self._seen: dict[int, set[str]] = defaultdict(set)
        self._waiting: dict[int, set[str]] = defaultdict(set)
        self._actions = cache(self._collect)

    def run(self, seeds: Iterable[tuple[int, Iterable[str]]]) -> None:
        for state, terms in seeds:
            self._waiting[state].update(terms)
        while self._waiting:
            stop_if_cancelled()
            state = next(iter(self._waiting))
            terms, seen = self._waiting.pop(state), self._seen[state]
            if ANY in seen or not (terms := terms - seen):
                continue
            seen |= terms
            literals = set(filter(is_literal, terms))
            for some, are_literals in ((terms - literals, False), (literals, True)):
                if some:
                    self._act(self._actions(state, are_literals), some)

    def _collect(self, state: int, for_literals: bool) -> _Actions:
        states = self._reach.states

        def passes(at: int) -> list[int]:
            return states[at].passes + ([] if for_literals else states[at].passes_individuals)

        actions = _Actions(({}, {}), {}, [])
        for passed in map(states.__getitem__, reachable([state], passes)):
            for relation, place, onward in passed.reads:
                if not (for_literals and relation == NAMES):
                    ties = self._reach.ties.get(relation, ())
                    actions.reads[place].setdefault(relation, [*ties]).extend(onward)
            for term, target in passed.passes_if:
                actions.passes_if.setdefault(term, []).append(target)
            actions.gives.extend(passed.gives)
        return actions

    def _act(self, actions: _Actions, terms: set[str]) -> None:
        waiting = self._waiting
        for term, state in actions.gives:
            waiting[state].add(term)
        for term in actions.passes_if if ANY in terms else actions.passes_if.keys() & terms:
            for state in actions.passes_if[term]:
                waiting[state].add(term)
        for place, reads in enumerate(actions.reads):
            for row, relation, *ends in self._edges(place, terms, reads) if reads else ():
                self.rows.add(row)
                for end, state in reads[relation]:
                    waiting[state].add(ends[end])
                if len(self.rows) + len(self.names) > self._most:
                    raise TooMuch

    def _edges(self, place: int, terms: set[str], reads: dict[str, _Onward]) -> Iterator[Edge]:
        relations = [relation for relation in reads if relation != NAMES]
        if ANY in terms:
            for relation in relations:
                yield from self._file.all_edges(relation)
        elif relations:
            yield from self._file.edges(place, terms, relations)
        if NAMES in reads:
            for name in self._file.names() if ANY in terms else terms:
                if is_node(name):
                    self.names.add(name)
                yield 0, NAMES, name, ""
