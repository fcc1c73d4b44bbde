"""N-Triples and N-Quads as TriG, whose parser knows relative IRIs and RDF-star's `<< s p o >>`."""

import hashlib
import re

_TOKEN = re.compile(
    r"""<<\(|\)>>|<<|>>|<[^<>\s]*>|"[^"\\]*(?:\\.[^"\\]*)*"(?:\^\^<[^<>\s]*>|@[\w-]+)?"""
    r"""|_:[\w.-]*[\w-]|\#.*|\S"""
)


def as_trig(text: str) -> str:
    """The same lines. In RDF-star a quoted triple is one node, wherever it occurs."""
    return re.sub(r"[^\r\n]+", lambda line: _line(line[0]), text)


def _line(line: str) -> str:
    terms: list[list[str]] = [[]]
    for token in _TOKEN.findall(line):
        if token in ("<<", "<<("):
            terms.append([token])
        elif token in (">>", ")>>") and len(terms) > 1:
            inner = " ".join(terms.pop())
            name = hashlib.sha256(inner.encode()).hexdigest()[:24]
            terms[-1].append(f"{inner} ~ _:q{name} >>" if token == ">>" else f"{inner} )>>")
        elif not token.startswith("#"):
            terms[-1].append(token)
    *parts, end = terms[0] or [""]
    if len(terms) > 1 or end != "." or len(parts) not in (3, 4) or min(map(len, parts)) < 2:
        return line
    triple = " ".join(parts[:3])
    return f"{parts[3]} {{ {triple} }}" if parts[3:] else f"{triple} ."
