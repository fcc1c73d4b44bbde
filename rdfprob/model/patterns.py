"""The regular expressions of XML Schema, as automata.

Python's own differ in syntax and in meaning, can take exponential time, and cannot be intersected.
"""

import re
import sys
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import groupby
from typing import Any, NoReturn

from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.values import STRING_FORMS

# A set of characters, as the code points at which membership flips.
Characters = tuple[int, ...]
State = frozenset[int]

END = sys.maxunicode + 1
_MAX_STATES = 50_000
_MAX_DEPTH = 100
_CATEGORY = re.compile(r"L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?")
_BLOCKS = {"IsBasicLatin": (0, 0x80), "IsLatin-1Supplement": (0x80, 0x100)}
_QUANTITY = re.compile(r"\{([0-9]{1,18})(,([0-9]{0,18}))?\}")
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_NAME_START = (
    ":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_CLASSES = {
    "s": r"[ \t\n\r]",
    "d": r"\d",
    "i": f"[{_NAME_START}]",
    "c": f"[{_NAME_START}.0-9\xb7\u0300-\u036f\u203f\u2040-]",
}


def has(characters: Characters, code: int) -> bool:
    return bisect_right(characters, code) % 2 == 1


def _union(sets: Iterable[Characters]) -> Characters:
    flips: list[int] = []
    for low, high in sorted(x for one in sets for x in zip(one[::2], one[1::2], strict=True)):
        if flips and low <= flips[-1]:
            flips[-1] = max(flips[-1], high)
        else:
            flips += low, high
    return tuple(flips)


def _others(characters: Characters) -> Characters:
    return tuple(sorted({*characters} ^ {0, END}))


@cache
def _all_characters() -> str:
    return "".join(map(chr, range(END)))


@cache
def _matching(python_class: str) -> Characters:
    return tuple(
        x for run in re.finditer(python_class + "+", _all_characters()) for x in run.span()
    )


@cache
def _categories(*names: str) -> Characters:
    runs, start = [], 0
    for category, run in groupby(map(unicodedata.category, _all_characters())):
        end = start + len(list(run))
        if category.startswith(names):
            runs.append((start, end))
        start = end
    return _union(runs)


class _Parser:
    """Gives nested tuples. With `python`, `\\w` is Python's, as it is in `STRING_FORMS`."""

    def __init__(self, text: str, python: bool) -> None:
        self._text, self._python, self._at = text, python, 0

    def parse(self) -> Any:
        tree = self._branches(0)
        return self._fail("unexpected )") if self._peek() else tree

    def _fail(self, message: str) -> NoReturn:
        raise InputError(f"the xsd:pattern {self._text!r}, character {self._at + 1}: {message}")

    def _peek(self, ahead: int = 0) -> str:
        return self._text[self._at + ahead : self._at + ahead + 1]

    def _accept(self, text: str) -> bool:
        found = self._text.startswith(text, self._at)
        self._at += len(text) * found
        return found

    def _take(self) -> str:
        found = self._peek() or self._fail("it ends too early")
        self._at += 1
        return found

    def _deeper(self, depth: int) -> int:
        if depth >= _MAX_DEPTH:
            raise UnsupportedError(f"an xsd:pattern is nested more than {_MAX_DEPTH} deep")
        return depth + 1

    def _branches(self, depth: int) -> Any:
        branches: list[list[Any]] = [[]]
        while self._peek() not in ("", ")"):
            if self._accept("|"):
                branches.append([])
            else:
                branches[-1].append(self._repeated(self._atom(depth)))
        return "branches", branches

    def _repeated(self, atom: Any) -> Any:
        if self._peek() in _REPEATS:
            return "repeat", atom, *_REPEATS[self._take()]
        match = _QUANTITY.match(self._text, self._at)
        if match is None:
            return atom
        low = int(match[1])
        high = low if not match[2] else int(match[3]) if match[3] else None
        if high is not None and high < low:
            self._fail(f"{match[0]} counts backwards")
        self._at = match.end()
        return "repeat", atom, low, high

    def _atom(self, depth: int) -> Any:
        if self._accept("("):
            inner = self._branches(self._deeper(depth))
            return inner if self._accept(")") else self._fail("expected )")
        if self._accept("["):
            return "set", self._group(depth)
        if self._accept("."):
            return "set", _others((10, 11, 13, 14))
        if self._peek() in "?*+{}]":
            self._fail(f"unexpected {self._peek()}")
        return "set", _as_set(self._character())

    def _group(self, depth: int) -> Characters:
        negated, parts = self._accept("^"), list[Characters]()
        while not parts or not (self._peek() == "]" or self._peek() + self._peek(1) == "-["):
            if self._peek() in ("[", "]"):
                self._fail(f"unexpected {self._peek()}")
            first = self._character()
            if isinstance(first, int) and self._peek(1) not in "[]" and self._accept("-"):
                last = self._character()
                if not isinstance(last, int) or last < first:
                    self._fail("bad range of characters")
                first = first, last + 1
            parts.append(_as_set(first))
        found = _others(_union(parts)) if negated else _union(parts)
        if self._accept("-["):
            found = _others(_union((_others(found), self._group(self._deeper(depth)))))
        return found if self._accept("]") else self._fail("expected ]")

    def _character(self) -> int | Characters:
        if not self._accept("\\"):
            return ord(self._take())
        letter = self._take()
        if letter in "nrt\\|.?*+(){}-[]^":
            return ord({"n": "\n", "r": "\r", "t": "\t"}.get(letter, letter))
        if letter in "pP":
            found = self._property()
        elif letter in "wW":
            found = _matching(r"\w") if self._python else _categories("L", "M", "N", "S")
        elif letter in "sSdDiIcC":
            found = _matching(_CLASSES[letter.lower()])
        else:
            self._fail(f"unknown escape \\{letter}")
        return _others(found) if letter.isupper() else found

    def _property(self) -> Characters:
        name, closed, _ = self._text[self._at + 1 :].partition("}")
        if not (closed and self._accept(f"{{{name}}}")):
            self._fail("expected a name in braces")
        if name in _BLOCKS:
            return _BLOCKS[name]
        if name.startswith("Is"):
            raise UnsupportedError(f"the Unicode block {name} in an xsd:pattern is not supported")
        return _categories(name) if _CATEGORY.fullmatch(name) else self._fail(f"unknown {name}")


def _as_set(characters: int | Characters) -> Characters:
    return (characters, characters + 1) if isinstance(characters, int) else characters


class Automaton:
    """Thompson's construction. A `State` is a set of its nodes, and node 0 accepts."""

    def __init__(self, text: str, python: bool = False) -> None:
        self.text = text
        self.reads: dict[int, Characters] = {}
        self._next: list[list[int]] = [[]]
        self.start = self._closure([self._build(_Parser(text, python).parse(), 0)])

    def _node(self, *following: int) -> int:
        if len(self._next) > _MAX_STATES:
            raise UnsupportedError(f"the xsd:pattern {self.text!r} is too large")
        self._next.append(list(following))
        return len(self._next) - 1

    def _build(self, tree: Any, after: int) -> int:
        if tree[0] == "set":
            node = self._node(after)
            self.reads[node] = tree[1]
            return node
        if tree[0] == "branches":
            node = self._node()
            for branch in tree[1]:
                first = after
                for part in reversed(branch):
                    first = self._build(part, first)
                self._next[node].append(first)
            return node
        _, part, low, high = tree
        node = self._node(after)
        if high is None:
            self._next[node].append(self._build(part, node))
        for _ in range((high or low) - low):
            node = self._node(self._build(part, node), after)
        for _ in range(low):
            node = self._build(part, node)
        return node

    def _closure(self, nodes: list[int]) -> State:
        seen = set()
        while nodes:
            if (node := nodes.pop()) not in seen:
                seen.add(node)
                nodes += () if node in self.reads else self._next[node]
        return frozenset(node for node in seen if not node or node in self.reads)

    def step(self, state: State, code: int) -> State:
        return self._closure([self._next[x][0] for x in state if x and has(self.reads[x], code)])

    def matches(self, text: str) -> bool:
        state = self.start
        for character in text:
            state = self.step(state, ord(character))
        return 0 in state


@lru_cache(maxsize=1 << 10)
def pattern(text: str) -> Automaton:
    return Automaton(text)


@cache
def string_form(datatype: str) -> Automaton:
    """For a proper subtype of xsd:string."""
    return Automaton(STRING_FORMS[datatype].pattern, python=True)
