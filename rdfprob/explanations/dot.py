"""An explanation in Graphviz's language. Labels are quoted strings, which are never markup."""

from collections.abc import Iterable, Iterator

from rdfprob.explanations import outline, styles
from rdfprob.explanations.parts import Findings, Reason
from rdfprob.explanations.text import summary

_COLUMNS = 48


def write(explanation: Findings) -> str:
    lines = [
        "digraph explanation {",
        '  graph [rankdir=LR, fontname="Helvetica", labeljust=l, nodesep=0.15];',
        '  node [shape=box, style="rounded,filled", fontname="Courier", fontsize=11];',
        f'  edge [dir=back, color="{styles.LINE}"];',
    ]
    # Graphviz draws the clusters from the bottom up.
    for number, reason in reversed(list(enumerate(explanation.reasons, 1))):
        lines += (f"  {line}" for line in _reason(number, reason))
    head, rest = summary(explanation)
    lines += [
        f"  label={_label([*head, *rest, ''], 110)};",
        '  labelloc=t; fontname="Courier";',
        "}",
    ]
    return "\n".join(lines) + "\n"


def _reason(number: int, reason: Reason) -> Iterator[str]:
    yield f"subgraph cluster_{number} {{"
    yield f"  label={_label([outline.heading(number, reason)], 110)};"
    yield f'  labelloc=t; color="{styles.LINE}";'
    for place, step in enumerate(reason.steps):
        label = _label(filter(None, [step.text, outline.notes(step, reason.inputs)]))
        fill, border = styles.colours(step, reason.inputs)
        yield f'  r{number}_{place} [label={label}, fillcolor="{fill}", color="{border}"];'
        yield from (f"  r{number}_{place} -> r{number}_{x};" for x in step.premises)
    yield "}"


def _label(texts: Iterable[str], columns: int = _COLUMNS) -> str:
    """Graphviz reads escapes such as \\N, and entities such as &lt;, even in a quoted string.

    It also refuses a very long string, so each line is one, and they are joined by +.
    """
    lines = (line for text in texts for line in styles.wrapped(text, columns))
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return " + ".join(f'"{line.translate(escapes)}\\l"' for line in lines)
