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
    terms: list[list[str]] = []  # the tokens of each outermost one
    # The parts of each open triple. A nested one is there as its hash, to keep the work linear.
    triples: list[list[str]] = []
    for token in _TOKEN.findall(line):
        if token.startswith("#"):
            continue
        if not triples:
            terms.append([])
        if token in ("<<", "<<("):
            triples.append([token])
        elif token in (">>", ")>>") and triples:
            name = hashlib.sha256(" ".join(triples.pop()).encode()).hexdigest()[:24]
            terms[-1] += ["~", f"_:q{name}"] if token == ">>" else []
            if triples:
                triples[-1].append(name)
        elif triples:
            triples[-1].append(token)
        terms[-1].append(token)
    *parts, end = list(map(" ".join, terms)) or [""]
    if triples or end != "." or len(parts) not in (3, 4) or min(map(len, parts)) < 2:
        return line
    triple = " ".join(parts[:3])
    return f"{parts[3]} {{ {triple} }}" if parts[3:] else f"{triple} ."
