"""What an explanation is made of. All text is as the user would write it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from rdfprob.model.bounds import Bounds

if TYPE_CHECKING:
    from rdfprob.engine.conditionals import Override

StepKind = Literal[
    "derived",
    "entailed",
    "possible",
    "absent",
    "fact",
    "axiom",
    "rule",
    "choice",
    "belief",
    "evidence",
    "untraced",
]
Scope = Literal["always", "given", "sometimes"]


@dataclass(frozen=True)
class Source:
    """Where a statement stands. `provenance` has the other properties of its annotation."""

    graph: str | None = None
    file: str | None = None
    provenance: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Input:
    """A choice that is picked or not, or a believed statement that is true or not.

    `lower` and `upper` are the stated probability of that. `nodes` are the annotations' IRIs.
    """

    text: str
    kind: Literal["choice", "belief"]
    holds: bool
    lower: float
    upper: float
    nodes: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Step:
    """`premises` and `inputs` are places in the reason's steps and inputs.

    A statement that is not `certain` has the inputs that put it in force, if the reason has them.
    """

    text: str
    kind: StepKind
    premises: tuple[int, ...] = ()
    certain: bool = True
    inputs: tuple[int, ...] = ()
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Reason:
    """`bounds` are those of all its inputs together. The first of the `steps` is the goal."""

    holds: Scope
    bounds: Bounds
    inputs: tuple[Input, ...]
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Influence:
    """The goal's bounds if an input holds and if not. `effect` is the larger change of an end."""

    input: Input
    effect: float
    if_true: Bounds
    if_false: Bounds


@dataclass(frozen=True)
class Cause:
    """Something that leaves a total choice several worlds, and so parts lower from upper."""

    text: str
    kind: Literal["belief", "disjunction", "choice rule", "negation", "open"]
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Default:
    """What the conditionals say of the goal."""

    bounds: Bounds
    kept: tuple[str, ...]
    overridden: tuple["Override", ...]


@dataclass(frozen=True)
class Findings:
    """All that the writers of text and pictures show. `Explanation` adds the formats."""

    goal: str
    given: str | None
    bounds: Bounds
    reasons: tuple[Reason, ...] = ()
    influences: tuple[Influence, ...] = ()
    gap: tuple[Cause, ...] = ()
    default: Default | None = None
    incomplete: tuple[str, ...] = ()
