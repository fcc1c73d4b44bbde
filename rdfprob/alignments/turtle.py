"""Mappings in the vocabulary of rdfprob."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from urllib.parse import quote

from rdfprob.alignments.merging import Candidate
from rdfprob.alignments.names import Names
from rdfprob.alignments.relations import Statement
from rdfprob.alignments.repair import Repair
from rdfprob.inference.circuit import PRECISE
from rdfprob.model.terms import MAPPING, PROB
from rdfprob.tableau.data import bits

_CONDITION = "[] a prob:Settings ; prob:onConflict prob:Condition"


def _key(statement: Statement) -> str:
    """The same in every file, so that loading two cannot count a matcher's mapping twice."""
    return hashlib.sha256(" ".join(statement.canonical()).encode()).hexdigest()[:16]


def _number(value: Decimal) -> str:
    return f"{value.normalize(PRECISE):f}"


class TurtleWriter:
    def __init__(self, names: Names, is_stated: Callable[[Statement], bool]) -> None:
        """`is_stated` tells the mappings that the ontologies have as well."""
        self._names = names
        self._is_stated = is_stated

    def _node(self, *words: str) -> str:
        return self._names.turtle(MAPPING + "-".join(quote(word, safe="") for word in words))

    def _undenied(self, candidate: Candidate) -> str:
        return self._node(_key(candidate.statement), "undenied")

    def _document(self, statements: Sequence[Statement], lines: Iterable[str]) -> str:
        used = [PROB + "when", MAPPING + "node", *(x for some in statements for x in some)]
        prefixes = [f"PREFIX {x}: <{iri}>" for x, iri in self._names.prefixes(used).items()]
        return "\n".join([*prefixes, "", *lines, *self._restated(statements), ""])

    def _restated(self, statements: Sequence[Statement]) -> Iterator[str]:
        if stated := list(filter(self._is_stated, statements)):
            yield from ("", "# The ontologies state these, so no matcher's doubt weakens them.")
        for statement in stated:
            triple, node = map(self._names.turtle, statement), self._node(_key(statement), "stated")
            yield f"<< {' '.join(triple)} ~ {node} >> prob:probability 1 ."

    def _annotated(self, statement: Statement, source: str, value: Decimal, *when: str) -> str:
        triple = " ".join(map(self._names.turtle, statement))
        needs = f" ; prob:when {' , '.join(when)}" if when else ""
        node = self._node(source, _key(statement))
        return f"<< {triple} ~ {node} >>\n  prob:probability {_number(value)}{needs} ."

    def coherent(self, mappings: Sequence[tuple[Statement, Decimal]]) -> str:
        lines = [self._annotated(statement, "kept", value) for statement, value in mappings]
        ending = [
            "",
            "# The mappings are coherent, but data can still clash with them.",
            f"{_CONDITION} .",
        ]
        return self._document([x for x, _ in mappings], [*lines, *ending])

    def merged(
        self, candidates: Sequence[Candidate], trust: Mapping[str, Decimal], repair: Repair | None
    ) -> str:
        guarded = repair.guarded if repair else 0
        reasons = [list(self._reasons(x, guarded >> n & 1)) for n, x in enumerate(candidates)]
        lines = list(self._alternative(trust))
        for candidate, ways in zip(candidates, reasons, strict=True):
            lines += (
                self._annotated(candidate.statement, name, candidate.confidences[name], *when)
                for name, when in ways
            )
            if candidate.spared < 1:
                node = self._undenied(candidate)
                lines.append(
                    f"{node} a prob:Choice ; prob:probability {_number(candidate.spared)} ."
                )
        if repair:
            lines += self._conditioning(candidates, reasons, repair)
        return self._document([x.statement for x in candidates], lines)

    def _reasons(self, candidate: Candidate, guarded: int) -> Iterator[tuple[str, list[str]]]:
        """Each matcher of a mapping, with the further choices that it needs."""
        spared = [self._undenied(candidate)] * (candidate.spared < 1)
        for name in candidate.confidences:
            yield name, [self._node("trust", name)] * guarded + spared

    def _alternative(self, trust: Mapping[str, Decimal]) -> Iterator[str]:
        nodes = {self._node("trust", name): value for name, value in trust.items()}
        if nodes:
            yield f"{self._node('trust')} a prob:Alternative ; prob:choice {' , '.join(nodes)} ."
            yield from (
                f"{x} a prob:Choice ; prob:probability {_number(p)} ." for x, p in nodes.items()
            )
            yield ""

    def _conditioning(
        self,
        candidates: Sequence[Candidate],
        reasons: Sequence[list[tuple[str, list[str]]]],
        repair: Repair,
    ) -> Iterator[str]:
        """Constraints spare each query the search for conflicts that prob:coherent would start."""
        keys = [_key(x.statement) for x in candidates]
        if repair.conflicts:
            yield from (
                "",
                "# The conflicts under the ontologies.",
                '[] a prob:Rule ; prob:text """',
            )
            for number in bits(repair.contested):
                for name, when in reasons[number]:
                    body = ", ".join([self._node(name, keys[number]), *when])
                    yield f"  mapped_{keys[number]} :- {body}."
            for conflict in repair.conflicts:
                yield f"  :- {', '.join(f'mapped_{keys[x]}' for x in bits(conflict))}."
            yield '""" .'
        # With nominals, the member of a class may have to be a named individual.
        needs_members = repair.unsettled or repair.coherence.has_nominals
        yield from ("", f"{_CONDITION}{' ; prob:coherent true' if needs_members else ''} .")
