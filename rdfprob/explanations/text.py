"""An explanation as plain text."""

from collections.abc import Iterator

from rdfprob.explanations import outline
from rdfprob.explanations.outline import Node, shown
from rdfprob.explanations.parts import Cause, Default, Findings, Influence, Reason
from rdfprob.syntax.layout import columns
from rdfprob.syntax.printing import printable

_DEPTH = 12
_INFLUENCES = 10


def write(explanation: Findings) -> str:
    head, rest = summary(explanation)
    for number, reason in enumerate(explanation.reasons, 1):
        head += ["", outline.heading(number, reason), *_proof(reason)]
    return "".join(printable(line) + "\n" for line in [*head, *rest])


def summary(explanation: Findings) -> tuple[list[str], list[str]]:
    """The lines before the reasons, and those after them."""
    given = [f"given {explanation.given}"] if explanation.given else []
    verdict = filter(None, [outline.verdict(explanation)])
    head = [explanation.goal, *given, f"probability {shown(explanation.bounds, 12)}", *verdict]
    blocks = [
        _influences(explanation.influences) if explanation.influences else (),
        _gap(explanation.gap) if explanation.gap else (),
        _default(explanation.default) if explanation.default else (),
        (f"Incomplete: {line}" for line in explanation.incomplete),
    ]
    return head, [line for block in map(list, blocks) if block for line in ("", *block)]


def _gap(causes: tuple[Cause, ...]) -> Iterator[str]:
    yield outline.GAP
    yield from (f"  {outline.cause(cause)}" for cause in causes)


def _proof(reason: Reason) -> Iterator[str]:
    def lines(node: Node, first: str, rest: str) -> Iterator[str]:
        step = node.step
        notes = outline.notes(step, reason.inputs)
        yield first + "  ".join(filter(None, [step.text, notes and f"({notes})", node.reference]))
        for premise in node.premises:
            branch, trunk = ("└─ ", "   ") if premise is node.premises[-1] else ("├─ ", "│  ")
            yield from lines(premise, rest + branch, rest + trunk)

    for tree in outline.trees(reason.steps, _DEPTH):
        yield from lines(tree, "  ", "  ")


def _influences(influences: tuple[Influence, ...]) -> Iterator[str]:
    rows = [("effect", "if true", "if false", "input")]
    for x in influences[:_INFLUENCES]:
        text = outline.weighed(x.input)
        rows.append((f"{x.effect:+.6g}", shown(x.if_true), shown(x.if_false), text))
    yield outline.INFLUENCES
    yield from (f"  {line}" for line in columns(rows))
    if len(influences) > _INFLUENCES:
        yield f"  and {len(influences) - _INFLUENCES} more, which the format json lists"


def _default(default: Default) -> Iterator[str]:
    heading, kept, overridden = outline.defaults(default)
    yield heading
    yield from (f"  {line}" for line in (*kept, *overridden))
