"""The SPARQL algebra. A variable is its name, and a blank node is a variable that has none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pyoxigraph import NamedNode

from rdfprob.model.vocabulary import TOP_CLASSES, TYPE

# For some variables, the only values that matter.
Domains = Mapping[str, frozenset[Any]]


def hidden(label: object) -> str:
    """A variable that no query can spell."""
    return f"#{label}"


def is_hidden(variable: str) -> bool:
    return variable.startswith("#")


@dataclass(frozen=True)
class Link:
    """One step along any of the predicates or, if `negated`, along any other."""

    predicates: frozenset[NamedNode]
    negated: bool = False
    inverted: bool = False


@dataclass(frozen=True)
class Compound:
    operator: str  # / | * + or ?
    parts: tuple["Path", ...]


Path = Link | Compound


def inverse(path: Path) -> Path:
    if isinstance(path, Link):
        return Link(path.predicates, path.negated, not path.inverted)
    return Compound(path.operator, tuple(map(inverse, reversed(path.parts))))


def links(path: Path) -> list[Link]:
    return [path] if isinstance(path, Link) else [x for part in path.parts for x in links(part)]


def may_be_empty(path: Path) -> bool:
    if isinstance(path, Link):
        return False
    combine = any if path.operator == "|" else all
    return path.operator in "*?" or combine(map(may_be_empty, path.parts))


@dataclass(frozen=True, eq=False)
class Expression:
    """Text for Oxigraph, in which a variable stands for each EXISTS."""

    text: str
    variables: tuple[str, ...]
    exists: Mapping[str, "Pattern"] = field(default_factory=dict)
    requires: Domains = field(default_factory=dict)  # for it to be true

    @cached_property
    def mentioned(self) -> frozenset[str]:
        return frozenset(self.variables).union(*(x.mentioned for x in self.exists.values()))


class _Pattern:
    @property
    def operands(self) -> tuple["Pattern", ...]:
        return ()

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return ()

    @property
    def own(self) -> Iterable[Any]:
        """The variables that it binds by itself, perhaps among other terms."""
        return ()

    @cached_property
    def in_scope(self) -> tuple[str, ...]:
        """The variables that it may bind."""
        inherited = () if isinstance(self, Project) else self.operands
        inherited = inherited[:1] if isinstance(self, Minus) else inherited
        found = (*(x for operand in inherited for x in operand.in_scope), *self.own)
        return tuple(x for x in dict.fromkeys(found) if isinstance(x, str))

    @cached_property
    def mentioned(self) -> frozenset[str]:
        """The variables whose values from outside would make a difference."""
        inner = () if isinstance(self, Project) else (*self.operands, *self.expressions)
        return frozenset(self.in_scope).union(*(part.mentioned for part in inner))


@dataclass(frozen=True, eq=False)
class Triple(_Pattern):
    subject: Any
    verb: Any
    target: Any

    @property
    def own(self) -> Iterable[Any]:
        return self.subject, self.verb, self.target

    @property
    def is_trivial(self) -> bool:
        """Whether it says only that its subject is an individual."""
        top = isinstance(self.target, NamedNode) and self.target.value in TOP_CLASSES
        return top and self.verb == TYPE


@dataclass(frozen=True, eq=False)
class Walk(_Pattern):
    subject: Any
    path: Path
    target: Any

    @property
    def own(self) -> Iterable[Any]:
        return self.subject, self.target


@dataclass(frozen=True, eq=False)
class Values(_Pattern):
    variables: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]

    @property
    def own(self) -> Iterable[Any]:
        return self.variables


@dataclass(frozen=True, eq=False)
class _Many(_Pattern):
    parts: tuple["Pattern", ...]

    @property
    def operands(self) -> tuple["Pattern", ...]:
        return self.parts


class Join(_Many):
    pass


class Union(_Many):
    pass


@dataclass(frozen=True, eq=False)
class _Two(_Pattern):
    left: "Pattern"
    right: "Pattern"

    @property
    def operands(self) -> tuple["Pattern", ...]:
        return self.left, self.right


class Minus(_Two):
    pass


@dataclass(frozen=True, eq=False)
class LeftJoin(_Two):
    conditions: tuple[Expression, ...]

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return self.conditions


@dataclass(frozen=True, eq=False)
class _One(_Pattern):
    inner: "Pattern"

    @property
    def operands(self) -> tuple["Pattern", ...]:
        return (self.inner,)


@dataclass(frozen=True, eq=False)
class Filter(_One):
    conditions: tuple[Expression, ...]

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return self.conditions


@dataclass(frozen=True, eq=False)
class Extend(_One):
    variable: str
    expression: Expression

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (self.expression,)

    @property
    def own(self) -> Iterable[Any]:
        return (self.variable,)


@dataclass(frozen=True, eq=False)
class Project(_One):
    variables: tuple[str, ...]

    @property
    def own(self) -> Iterable[Any]:
        return self.variables


Pattern = Triple | Walk | Values | Join | Union | Minus | LeftJoin | Filter | Extend | Project


def descendants(pattern: Pattern) -> Iterator[Pattern]:
    """The pattern and all inside it, also under EXISTS."""
    yield pattern
    tested = (x for expression in pattern.expressions for x in expression.exists.values())
    for part in (*pattern.operands, *tested):
        yield from descendants(part)


def always_bound(pattern: Pattern) -> frozenset[str]:
    """Some variables that every solution binds."""
    inner = [always_bound(operand) for operand in pattern.operands]
    match pattern:
        case Triple() | Walk():
            return frozenset(pattern.in_scope)
        case Values(variables, rows):
            return frozenset(x for i, x in enumerate(variables) if all(row[i] for row in rows))
        case Join():
            return frozenset[str]().union(*inner)
        case Union():
            return frozenset.intersection(*inner)
        case Project():
            return inner[0].intersection(pattern.variables)
    return inner[0]


@dataclass(frozen=True)
class Query:
    pattern: Pattern
    variables: tuple[str, ...]
    is_ask: bool
    order: Expression | None  # all the conditions of ORDER BY
    best_first: bool  # whether the order starts with the highest lower bound
    offset: int
    limit: int | None
