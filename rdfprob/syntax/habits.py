"""Advice for rule text that is written as Prolog, SWRL, N3 or SPARQL would have it."""

import re

_ARROW = "a rule is written HEAD :- BODY."
_VARIABLE = "a variable starts with a capital and has no ?, as X"
# Each pattern is for the text from the token that was refused.
_HABITS = [
    (re.compile(pattern), advice)
    for pattern, advice in (
        (r"[?$]\w.*(->|=>)", f"{_VARIABLE}, and {_ARROW}"),
        (r"[?$]\w", _VARIABLE),
        (r"<-|<=|[-=]>|[←→]|[,^∧].*(->|=>|→)", _ARROW),
        (r"\\\+|~|¬|NOT\b|(?<=not)\(|(?<=not )\(", "negation is written not :C(X)"),
        (r"(?<!\S)!(?!=)", "there is no cut, and negation is written not :C(X)"),
        (r"(\w+\s*)?=?\\=", "inequality is written !="),
        (r"(?<==)<", "the comparison is written <="),
        (r"\w+\s+is\s", "a value is computed with =, as in Y = X + 1"),
        (r"(?i:and)\b|[&^∧]", "a comma joins the parts of a body"),
        (r"(?i:or)\b|[|∨]", "for either of two bodies, write two rules"),
        (r"[A-Z]\w*\(", "a class or property has a prefix, as :C(X); a capital starts a variable"),
        (r"[A-Z]\w*\s+(a\s|\w*:\w)", "a triple is written as :C(X) or :p(X, Y)"),
    )
]


def advice(text: str, start: int) -> str:
    """The end of a message about what stands at `start`, or nothing."""
    return next((f"; {x}" for pattern, x in _HABITS if pattern.match(text, start, start + 400)), "")
