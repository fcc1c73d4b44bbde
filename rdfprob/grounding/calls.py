"""The functions that generated rules call while clingo grounds them."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import clingo
from pyoxigraph import Literal, NamedNode

from rdfprob.grounding.symbols import Row, Symbols, read_row, write_row
from rdfprob.grounding.text import OPERATORS, RELATIONS
from rdfprob.model import limits, values
from rdfprob.model.datatypes import contains
from rdfprob.model.errors import LimitError
from rdfprob.model.interruption import stop_if_cancelled, stoppable
from rdfprob.model.terms import Term

Fetcher = Callable[[Row], Iterable[Row]]

_TRUTH = clingo.Number(0), clingo.Number(1)
# Other rules can multiply the work that each new term brings, so growth is timed as well.
_SECONDS_PER_INSTANCE = 12 / 200_000


class Overrun(Exception):
    """A slice is larger than it was allowed to be."""


class Room:
    """How many more facts and ground rules there may be.

    With a finite `most` the grounding is only a try, so the user's limit too gives an Overrun.
    """

    def __init__(self, most: float = math.inf) -> None:
        self._left = min(most, limits.current().ground_limit)
        self._is_try = most < math.inf

    def take(self, count: int) -> None:
        stop_if_cancelled()
        self._left -= count
        if self._left < 0 and self._is_try:
            raise Overrun
        if self._left < 0:
            raise limits.passed("ground_limit", "the ground program has", "facts and rules")


class Growth:
    """Watches recursive rules that invent terms, whose grounding may never end."""

    def __init__(self, origins: Sequence[str], limit: int, room: Room) -> None:
        self.room = room
        self._origins = origins
        self._limit = limit
        self._instances: Counter[int] = Counter()
        self._deadline = time.monotonic() + max(5, limit * _SECONDS_PER_INSTANCE)

    def note(self, rule: int) -> None:
        self._instances[rule] += 1
        if self._instances[rule] > self._limit:
            raise self.refusal()
        self.check()

    def check(self) -> None:
        stop_if_cancelled()
        if self._origins and time.monotonic() > self._deadline:
            raise self.refusal()

    def _busiest(self) -> str:
        return self._origins[max(range(len(self._origins)), key=self._instances.__getitem__)]

    def too_many_digits(self) -> LimitError:
        rule = f"{self._busiest()}: this rule keeps making new terms, and" if self._origins else ""
        return limits.passed("digit_limit", f"{rule or 'a rule'} computes a number of", "digits")

    def refusal(self, *other_options: str) -> LimitError:
        return LimitError(
            f"{self._busiest()}: this rule keeps making new terms, so its grounding may never "
            f"end; bound its values, or {limits.advice('growth_limit', *other_options)}"
        )


class Calls:
    def __init__(self, symbols: Symbols, growth: Growth, fetchers: Sequence[Fetcher]) -> None:
        self._symbols = symbols
        self._fetchers = fetchers
        self._growth = growth
        self._limits = limits.current()

    def _term(self, symbol: clingo.Symbol) -> Term:
        if symbol.type == clingo.SymbolType.Number:
            return self._symbols.term(symbol.number)
        return self._symbols.term(read_row(str(symbol))[0])

    def _symbol(self, literal: Literal) -> clingo.Symbol:
        code = self._symbols.code(literal)
        assert isinstance(code, int)
        return clingo.Number(code)

    def compare(
        self, relation: clingo.Symbol, left: clingo.Symbol, right: clingo.Symbol
    ) -> clingo.Symbol:
        stop_if_cancelled()
        return _TRUTH[
            values.compare(RELATIONS[relation.number], self._term(left), self._term(right))
        ]

    def calculate(
        self, operator: clingo.Symbol, left: clingo.Symbol, right: clingo.Symbol
    ) -> list[clingo.Symbol]:
        """No result drops the instance, as an error in a SPARQL filter does."""
        symbol, a, b = OPERATORS[operator.number], self._term(left), self._term(right)
        if symbol == "..":
            return self._range(a, b)
        result = values.calculate(symbol, a, b)
        if result is not None and len(result.value) > self._limits.digit_limit:
            raise self._growth.too_many_digits()
        return [] if result is None else [self._symbol(result)]

    def _range(self, first: Term, last: Term) -> list[clingo.Symbol]:
        if not all(isinstance(x, Literal) and contains(values.INTEGER, x) for x in (first, last)):
            return []
        low, high = int(values.value_of(first)[1]), int(values.value_of(last)[1])
        if high - low > self._limits.range_limit:
            raise limits.passed("range_limit", "a range in a rule has", "members")
        return [self._symbol(values.number(member)) for member in stoppable(range(low, high + 1))]

    def inside(self, value: clingo.Symbol, datatype: clingo.Symbol) -> clingo.Symbol:
        literal, iri = self._term(value), self._term(datatype)
        assert isinstance(literal, Literal) and isinstance(iri, NamedNode)
        return _TRUTH[contains(iri.value, literal)]

    def fetch(self, lookup: clingo.Symbol, *key: clingo.Symbol) -> list[clingo.Symbol]:
        rows = self._fetchers[lookup.number](read_row(",".join(map(str, key))))
        return [clingo.parse_term(f"row({write_row((0, *row))})") for row in rows]

    def grow(self, rule: clingo.Symbol, *_: clingo.Symbol) -> clingo.Symbol:
        self._growth.note(rule.number)
        return _TRUTH[True]
