"""One call to clingo's grounder: rules and known atoms in, ground rules out."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import clingo

from rdfprob.grounding.calls import Calls, Growth
from rdfprob.grounding.symbols import Row, Symbols, check_depth, read_row, write_row
from rdfprob.grounding.text import RuleText
from rdfprob.inference.program import FACT, GroundProgram
from rdfprob.model import recording
from rdfprob.model.errors import Error
from rdfprob.model.rules import DOMAIN, Rule
from rdfprob.model.terms import Predicate

# The atoms of one predicate that may be true, by their arguments.
Table = dict[Row, int]

_SURELY_SHALLOW = 200  # characters of an atom


class Lookup(NamedTuple):
    """For each `wanted` atom, `fetch` gives the atoms with its terms at the `known` places."""

    predicate: Predicate
    known: tuple[bool, ...]
    wanted: Predicate
    fetch: Callable[[Row], Table]

    def text(self, number: int, symbols: Symbols) -> str:
        args = [f"V{place}" for place in range(self.predicate.arity)]
        key = list(compress(args, self.known))
        head = _atom(symbols.name(self.predicate), args)
        row, call = _atom("row", ["0", *args]), _atom("@fetch", [str(number), *key])
        return f"{{{head}}}:-{_atom(symbols.name(self.wanted), key)},{row}={call}."

    def fetch_into(self, table: Table, key: Row) -> Table:
        found = self.fetch(key)
        table.update(found)
        return found


def _atom(name: str, args: Sequence[str]) -> str:
    return f"{name}({','.join(args)})" if args else name


class _Output:
    """A clingo observer. Raising from here is the only way to interrupt grounding."""

    def __init__(self, growth: Growth) -> None:
        self._growth = growth
        self.rules: list[tuple[bool, Sequence[int], Sequence[int]]] = []
        self.names: list[tuple[str, int]] = []

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.rules.append((choice, head, body))
        if len(self.rules) % 256 == 0:
            self._growth.room.take(256)
            self._growth.check()

    def output_atom(self, symbol: clingo.Symbol, atom: int) -> None:
        text = str(symbol)
        if len(text) > _SURELY_SHALLOW:
            check_depth(text)
        self.names.append((text, atom))


@dataclass
class Instances:
    """What clingo made, in its own numbering. It numbers a fact 0."""

    rules: list[tuple[bool, Sequence[int], Sequence[int]]]
    tables: dict[Predicate, Table]
    inputs: dict[int, int]  # from clingo's atoms to those of the ground program

    def add_to(self, program: GroundProgram) -> dict[Predicate, Table]:
        """Move the rules into the program, and return the tables in its numbering."""
        given = dict(self.inputs)
        for predicate, table in self.tables.items():
            if predicate.kind == DOMAIN:
                given.update(dict.fromkeys(table.values(), FACT))
        for choice, heads, body in self.rules:
            if not body and not choice and len(heads) == 1:
                given[heads[0]] = FACT
        given[0] = FACT
        numbers = dict(given)

        def renumber(atom: int) -> int:
            number = numbers.get(atom)
            if number is None:
                number = numbers[atom] = program.new_atom()
            return number

        guesses: dict[int, int] = {}
        for choice, heads, literals in self.rules:
            if heads[0] in given and len(heads) == 1:
                continue
            body = tuple([renumber(x) if x > 0 else -renumber(-x) for x in literals])
            if choice:
                for head in (renumber(head) for head in heads if head not in given):
                    if head not in guesses:
                        guesses[head] = program.input(program.circuit.free())
                    program.bodies.setdefault(head, []).append((*body, guesses[head]))
            elif len(set(heads)) == 1:
                program.bodies.setdefault(renumber(heads[0]), []).append(body)
            elif not any(head in given for head in heads):
                atoms = tuple(map(renumber, dict.fromkeys(heads)))
                for head in atoms:
                    program.disjunctions.setdefault(head, []).append((atoms, body))
        return {
            predicate: {row: renumber(atom) for row, atom in table.items()}
            for predicate, table in self.tables.items()
        }


def instantiate(
    rules: Sequence[Rule],
    known: Mapping[Predicate, Table],
    symbols: Symbols,
    growth: Growth,
    growing: Collection[Rule],
    lookups: Sequence[Lookup] = (),
) -> Instances:
    """Ground the rules with the `known` atoms left open. No rule may derive one of those."""
    watched = {rule: place for place, rule in enumerate(growing)}
    lines = [RuleText(rule, symbols, watched.get(rule) if watched else None).text for rule in rules]
    for predicate, table in known.items():
        name = symbols.name(predicate)
        for row, atom in table.items():
            text = f"{name}({write_row(row)})" if row else name
            lines.append(f"{text}." if atom == FACT else f"{{{text}}}.")
    tables: dict[Predicate, Table] = {head.predicate: {} for x in rules for head in x.heads}
    open_inputs = [p for p, table in known.items() if any(x != FACT for x in table.values())]
    fetched: dict[Predicate, Table] = {lookup.predicate: {} for lookup in lookups}
    known, open_inputs = {**known, **fetched}, [*open_inputs, *fetched]
    lines += [lookup.text(number, symbols) for number, lookup in enumerate(lookups)]
    lines += [f"#show {symbols.name(p)}/{p.arity}." for p in (*tables, *open_inputs)]

    output = _Output(growth)
    control = clingo.Control(["--warn=none"])
    control.register_observer(output, replace=True)  # type: ignore[arg-type]
    control.add("\n".join(lines))
    del lines
    fetchers = [partial(lookup.fetch_into, fetched[lookup.predicate]) for lookup in lookups]
    try:
        control.ground(context=Calls(symbols, growth, fetchers))
    except RecursionError:
        if growing:
            raise growth.refusal("nesting_limit") from None  # its terms are too deep to compare
        raise
    except Error as error:
        # clingo raises a callback's exception wrapped in another of its class.
        raise (error.args[0] if isinstance(error.args[0], Error) else error) from None

    recording.size("grounding", "ground rules", len(output.rules))
    inputs = {}
    by_name = {symbols.name(p): (table, False) for p, table in tables.items()}
    by_name.update({symbols.name(p): (known[p], True) for p in open_inputs})
    for text, atom in output.names:
        name, _, arguments = text.partition("(")
        table, is_input = by_name[name]
        if not is_input:
            table[read_row(arguments[:-1])] = atom
        elif atom:
            inputs[atom] = table[read_row(arguments[:-1])]
    return Instances(output.rules, tables, inputs)
