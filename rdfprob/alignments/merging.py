"""Matchers' files as distinct mappings, each with the confidences that it was given."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from math import prod
from pathlib import Path

from rdfprob.alignments import alignment_format, relations, sssom
from rdfprob.alignments.correspondences import Correspondence, Kinds, MatcherFile
from rdfprob.alignments.relations import NoMapping, Statement
from rdfprob.formats.hints import Hints
from rdfprob.formats.rows import BadRows
from rdfprob.formats.text import Warn, place_of, read_text
from rdfprob.inference.circuit import PRECISE
from rdfprob.model.errors import InputError

_ONE = Decimal(1)
_EQUIVALENCE_OF = {x: relations.EQUIVALENT[kind] for kind, x in relations.NARROWER.items()}


@dataclass(eq=False)
class Candidate:
    """It is in force if some matcher is right about it and no negated row is."""

    statement: Statement
    confidences: dict[str, Decimal] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    spared: Decimal = _ONE  # the probability that no negated row is right

    def probability(self, matchers: Iterable[str] | None = None) -> Decimal:
        """From some matchers, or all. Their errors are independent."""
        heard = self.confidences if matchers is None else matchers
        with localcontext(PRECISE):
            wrong = prod((1 - self.confidences.get(x, 0) for x in heard), start=_ONE)
            return self.spared * (1 - wrong)


def read_matchers(paths: Sequence[Path], hints: Hints, warn: Warn) -> dict[str, MatcherFile]:
    for path, times in Counter(x.resolve() for x in paths).items():
        if times > 1:
            raise InputError(f"{path} is given twice, which would double its evidence")
    files = {}
    for name, path in zip(_names(paths), paths, strict=True):
        place = place_of(path)
        file = files[name] = MatcherFile(place, BadRows(place, hints.skip_bad_rows))
        text = read_text(path, hints.encoding, warn)
        if text.lstrip().startswith("<"):
            alignment_format.read(text, file)
        else:
            sssom.read(text, file, path)
    return files


def _names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem or, where that does not tell it from the others, its folder or path."""
    stems = [Path(x.name.removesuffix(".gz")).stem.removesuffix(".sssom") for x in paths]
    names = [
        stem if stems.count(stem) == 1 else path.absolute().parent.name
        for stem, path in zip(stems, paths, strict=True)
    ]
    return [
        x if x and names.count(x) == 1 else str(path) for x, path in zip(names, paths, strict=True)
    ]


class Merger:
    def __init__(
        self, files: Mapping[str, MatcherFile], kinds: Callable[[str], Kinds] | None, cap: Decimal
    ) -> None:
        """`kinds` tells what the ontologies take an entity for, if there are any."""
        self._files = files
        self._kinds = kinds
        self._cap = cap
        self._found: dict[Statement, Candidate] = {}
        self._denials: dict[Statement, dict[str, Decimal]] = {}
        self._told = _told_kinds(row for file in files.values() for row in file.rows)
        for name, file in files.items():
            for row in file.rows:
                try:
                    self._add(name, file, row)
                except NoMapping as cause:
                    file.left_out[str(cause)].append(row.line)
        self._deny()

    @property
    def candidates(self) -> list[Candidate]:
        return list(self._found.values())

    def leave_out(self, candidate: Candidate, cause: str) -> None:
        del self._found[candidate.statement.canonical()]
        for name, line in candidate.lines.items():
            self._files[name].left_out[cause].append(line)

    def _add(self, name: str, file: MatcherFile, row: Correspondence) -> None:
        known = [self._kinds(x) if self._kinds else frozenset() for x in (row.subject, row.object)]
        kinds = known[0] or row.kinds[0], known[1] or row.kinds[1]
        if not any(kinds) and relations.depends_on_kinds(row.relation):
            told = relations.kinds_for(row.relation) & self._told.get(_pair(row), frozenset())
            kinds = told, told
        statement = relations.statement(row.subject, row.relation, row.object, kinds)
        value, remarks = _confidence(row, file), []
        if row.negated:
            denials = self._denials.setdefault(statement.canonical(), {})
            denials[name] = max(value, denials.get(name, value))
            raise NoMapping("negated, and so counted against the mapping")
        if not value:
            raise NoMapping("confidence 0")
        if value > self._cap:
            remarks.append(f"confidence capped at {self._cap:f}")
        if not any(kinds) and relations.depends_on_kinds(row.relation):
            remarks.append("taken to relate classes, since no ontology says what the entities are")
        elif self._kinds and not all(known):
            remarks.append("an entity that is in none of the ontologies")
        for remark in remarks:
            file.remarks[remark].append(row.line)
        candidate = self._found.setdefault(statement.canonical(), Candidate(statement))
        value = min(value, self._cap)
        candidate.confidences[name] = max(value, candidate.confidences.get(name, value))
        if name in candidate.lines:
            raise NoMapping("a repeat, of which the highest confidence counts")
        candidate.lines[name] = row.line

    def _deny(self) -> None:
        """To deny an inclusion is to deny the equivalence too."""
        denied: dict[Candidate, dict[str, Decimal]] = {}
        for statement, denials in self._denials.items():
            predicate = _EQUIVALENCE_OF.get(statement.predicate, statement.predicate)
            for target in (statement, statement._replace(predicate=predicate).canonical()):
                if candidate := self._found.get(target):
                    known = denied.setdefault(candidate, {})
                    known |= {x: max(value, known.get(x, value)) for x, value in denials.items()}
        for candidate, denials in denied.items():
            with localcontext(PRECISE):
                candidate.spared = prod((1 - x for x in denials.values()), start=_ONE)
            if not candidate.spared:
                self.leave_out(candidate, "ruled out by a negated row")
                continue
            for name, line in candidate.lines.items():
                self._files[name].remarks["made less probable by a negated row"].append(line)


def _pair(row: Correspondence) -> frozenset[str]:
    return frozenset((row.subject, row.object))


def _told_kinds(rows: Iterable[Correspondence]) -> dict[frozenset[str], Kinds]:
    """What some row takes two entities for, so that the rows that do not say merge with it."""
    told: dict[frozenset[str], Kinds] = {}
    for row in rows:
        if any(row.kinds) or not relations.depends_on_kinds(row.relation):
            kinds = relations.kinds_for(row.relation).intersection(*filter(None, row.kinds))
            told[_pair(row)] = kinds | told.get(_pair(row), kinds)
    return told


def _confidence(row: Correspondence, file: MatcherFile) -> Decimal:
    if row.confidence is None:
        value = min(file.default_confidence, _ONE)
        file.assumptions[f"no confidence, taken as {value:f}"].append(row.line)
        return value
    if row.confidence > 1:
        file.assumptions["a confidence above 1, taken as 1"].append(row.line)
    return min(row.confidence, _ONE)
