"""The one numbering of terms and predicates. clingo sees nothing but these numbers.

Literals are negative and unnamed elements start at UNNAMED, so that clingo can tell the three
sorts apart by itself.
"""

import re
from itertools import accumulate

from pyoxigraph import Literal

from rdfprob.model import limits
from rdfprob.model.errors import LimitError
from rdfprob.model.terms import Function, Predicate, Term, Unnamed

UNNAMED = 1 << 30

# A term's number, or for a function term the number of its name followed by its arguments.
Code = int | tuple["Code", ...]
Row = tuple[Code, ...]

_PART = re.compile(r"f?-?\d+|\)")
_STEP = {"(": 1, ")": -1}
# Rules may build lists and counters far deeper than anyone writes a term.
_BUILT_PER_WRITTEN_LEVEL = 50


class Symbols:
    def __init__(self) -> None:
        self.codes: dict[Term, int] = {}
        self._terms: dict[int, Term] = {}
        self._predicates: dict[Predicate, str] = {}
        self.predicate_named: dict[str, Predicate] = {}

    def code(self, term: Term) -> Code:
        code = self.codes.get(term)
        if code is not None:
            return code
        if isinstance(term, Function) and term.args:
            return (self.code(Function(term.name)), *map(self.code, term.args))
        code = len(self.codes) + 1
        if isinstance(term, Literal):
            code = -code
        elif isinstance(term, Unnamed):
            code += UNNAMED
        self.codes[term], self._terms[code] = code, term
        return code

    def term(self, code: Code) -> Term:
        if isinstance(code, int):
            return self._terms[code]
        name = self.term(code[0])
        assert isinstance(name, Function)
        return Function(name.name, tuple(map(self.term, code[1:])))

    def name(self, predicate: Predicate) -> str:
        name = self._predicates.get(predicate)
        if name is None:
            name = self._predicates[predicate] = f"p{len(self._predicates)}"
            self.predicate_named[name] = predicate
        return name


def write_row(row: Row) -> str:
    return ",".join([str(x) if isinstance(x, int) else f"f{x[0]}({write_row(x[1:])})" for x in row])


def check_depth(atom: str) -> None:
    """Each level of a term is printed anew in every deeper one, so the cost is quadratic."""
    most = _BUILT_PER_WRITTEN_LEVEL * limits.current().nesting_limit
    if atom.count("(") > most and max(accumulate(_STEP.get(x, 0) for x in atom)) > most + 1:
        raise LimitError(
            f"a rule builds a term that is nested more than {most:,} deep; bound its values, or "
            + limits.advice("nesting_limit")
        )


def read_row(text: str) -> Row:
    """The arguments of an atom as clingo prints them, without the outer brackets."""
    if "(" not in text:
        return tuple(map(int, text.split(","))) if text else ()
    open_terms: list[list[Code]] = [[]]
    for part in _PART.findall(text):
        if part == ")":
            finished = tuple(open_terms.pop())
            open_terms[-1].append(finished)
        elif part[0] == "f":
            open_terms.append([int(part[1:])])
        else:
            open_terms[-1].append(int(part))
    return tuple(open_terms[0])
