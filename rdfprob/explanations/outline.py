"""What text and pictures share: their words, and a proof cut into trees of bounded depth."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rdfprob.explanations.parts import Cause, Default, Findings, Input, Reason, Source, Step
from rdfprob.model.bounds import Bounds

INFLUENCES, GAP = "What moves the result", "Why lower and upper differ"

_CERTAIN = "what is certain"
_KINDS = {
    "derived": "",
    "entailed": "follows from these together",
    "possible": "in some world",
    "absent": "cannot be derived",
    "belief": "",
    "untraced": "",
}
_SCOPES = {
    "always": "",
    "given": ", with the evidence",
    "sometimes": ", in some worlds only",
}


@dataclass
class Node:
    """A step in a tree. One that has a `number` but no `premises` here is proved elsewhere."""

    step: Step
    number: int | None = None
    premises: list["Node"] = field(default_factory=list)

    @property
    def reference(self) -> str:
        if self.number is None:
            return ""
        return f"[{self.number}]" if self.premises else f"see [{self.number}]"


def trees(steps: Sequence[Step], depth: int) -> list[Node]:
    """The goal's tree, and then one for each step that was too deep for the tree above it."""
    uses = Counter(place for step in steps for place in step.premises)
    numbers: dict[int, int] = {}
    roots, seen = [0], {0}

    def grow(place: int, room: int) -> Node:
        step = steps[place]
        if not step.premises:
            return Node(step)
        is_new = room == depth or place not in seen
        seen.add(place)
        if uses[place] > 1 or not room:
            numbers.setdefault(place, len(numbers) + 1)
        if is_new and not room:
            roots.append(place)
        below = step.premises if is_new and room else ()
        return Node(step, numbers.get(place), [grow(x, room - 1) for x in below])

    return [grow(root, depth) for root in roots]


def interval(lower: float, upper: float, digits: int = 6) -> str:
    ends = [_number(end, digits) for end in (lower, upper)]
    return ends[0] if lower == upper else f"[{ends[0]}, {ends[1]}]"


def _number(value: float, digits: int) -> str:
    """What is not certain must not be rounded to look so."""
    text = f"{value:.{digits}g}"
    return f"{value:.12g}" if text == "1" else text


def shown(bounds: Bounds, digits: int = 6) -> str:
    if bounds.lower is None or bounds.upper is None:
        return "undefined"
    return interval(bounds.lower, bounds.upper, digits) + " (outer)" * (bounds.status == "outer")


def verdict(explanation: Findings) -> str | None:
    """Why there are no reasons."""
    if explanation.bounds.status == "undefined":
        return "The evidence is impossible."
    if explanation.bounds.upper == 0:
        if explanation.default:
            return "Nothing derives the goal. Conditionals count only by default, as below."
        also = " together with the evidence" if explanation.given else ""
        return f"There is no reason: the goal holds in no possible world{also}."
    return None


def heading(number: int, reason: Reason) -> str:
    return f"Reason {number}: probability {shown(reason.bounds)}{_SCOPES[reason.holds]}"


def notes(step: Step, inputs: Sequence[Input]) -> str:
    kind = " ".join(filter(None, [_label(step), _chance(step, inputs)]))
    return "; ".join(filter(None, [kind, *_details(step, inputs)]))


def _label(step: Step) -> str:
    if step.kind in ("entailed", "derived") and not step.premises:
        return "always true"
    return _KINDS.get(step.kind, step.kind)


def _chance(step: Step, inputs: Sequence[Input]) -> str:
    """The stated probabilities behind a statement."""
    if step.certain or not step.inputs:
        return "" if step.certain else "uncertain"
    return " × ".join(stated(inputs[place]) for place in step.inputs)


def stated(given: Input) -> str:
    return "believed " * (given.kind == "belief") + interval(given.lower, given.upper)


def _details(step: Step, inputs: Sequence[Input]) -> Iterator[str]:
    """What else puts a statement in force, and where it is from."""
    if step.kind not in ("choice", "belief"):
        for given in (inputs[place] for place in step.inputs):
            if step.text != given.text:
                needed = given.text if given.holds else f"not ({given.text})"
                yield "; ".join([f"needs {needed}", *origins(given.sources, step.sources)])
    yield from origins(step.sources)


def defaults(default: Default) -> tuple[str, list[str], list[str]]:
    """A heading, the conditionals that are kept, and those that give way."""
    overridden = [
        line
        for x in default.overridden
        for line in (f"overridden: {x.conditional}", *(f"  by {y}" for y in x.by or [_CERTAIN]))
    ]
    heading = f"By default: probability {shown(default.bounds, 12)}"
    return heading, [f"kept: {text}" for text in default.kept], overridden


def cause(found: Cause) -> str:
    return f"{found.text}  ({'; '.join([found.kind, *origins(found.sources)])})"


def weighed(given: Input) -> str:
    return f"{given.text}  ({stated(given)})"


def origins(sources: Sequence[Source], known: Sequence[Source] = ()) -> Iterator[str]:
    for source in sources:
        parts = [f"graph {source.graph}"] * bool(source.graph) + [source.file or ""]
        parts += (f"{predicate} {value}" for predicate, value in source.provenance)
        if source not in known:
            yield ", ".join(filter(None, parts))
