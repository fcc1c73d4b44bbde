"""`align` and its result."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Context, Decimal
from functools import cached_property
from pathlib import Path
from typing import Unpack

from rdfprob.alignments import alignment_format, results, sssom
from rdfprob.alignments.arguments import checked_format, checked_probability, paths_in, trust_in
from rdfprob.alignments.correspondences import MatcherFile
from rdfprob.alignments.merging import Candidate, Merger, read_matchers
from rdfprob.alignments.names import Names, namespace
from rdfprob.alignments.ontologies import Ontologies
from rdfprob.alignments.refusals import beyond_owl_dl
from rdfprob.alignments.relations import Statement
from rdfprob.alignments.repair import Clash, Repair
from rdfprob.alignments.results import Conflict
from rdfprob.alignments.turtle import TurtleWriter
from rdfprob.formats.atomic import replacing
from rdfprob.formats.hints import Hints
from rdfprob.model.bounds import Bounds, rounded
from rdfprob.model.errors import InconsistentError, InputError, LimitError, RdfprobWarning
from rdfprob.model.options import Keywords, Options
from rdfprob.model.phrases import counted
from rdfprob.tableau.data import bits

_WRITTEN_DIGITS = Context(prec=12)


def align(
    *paths: str | os.PathLike[str],
    ontologies: Iterable[str | os.PathLike[str]] = (),
    trust: Mapping[str, float | str] | None = None,
    max_confidence: float | str = 1,
    one_to_one: bool = False,
    skip_bad_rows: bool = False,
    encoding: str | None = None,
    **options: Unpack[Keywords],
) -> "Alignment":
    """Merge matchers' files, in the Alignment format or SSSOM, and repair them under ontologies."""
    settings = Options.from_keywords(options)
    if not paths:
        raise InputError("give a file of mappings")
    if not (cap := checked_probability(max_confidence, "max_confidence")):
        raise InputError("max_confidence must be above 0")
    if settings.on_conflict == "error" or settings.coherent is False:
        raise InputError("align conditions on coherence; to do without that, give no ontology")
    hints, notes = Hints(encoding=encoding, skip_bad_rows=skip_bad_rows), list[str]()
    files = read_matchers(paths_in(paths), hints, notes.append)
    _warn(*notes)
    shares, given = trust_in(trust or {}, files), paths_in(ontologies)
    if shares and not (given or one_to_one):
        raise InputError("trust guards the mappings that conflict, so it needs --ontology")
    known = Ontologies(given, encoding, options) if given or one_to_one else None
    merger = Merger(files, known.kinds if known and given else None, cap)
    for candidate in beyond_owl_dl(known, merger.candidates) if known else ():
        merger.leave_out(candidate, "with likelier mappings, it takes a property beyond OWL 2 DL")
    for file in files.values():
        _warn(*file.bad.warnings())
        for remark, lines in file.assumptions.items():
            _warn(f"{file.place}: {counted(len(lines), 'row')} with {remark}")
        if count := sum(map(len, file.left_out.values())):
            _warn(f"{file.place}: {counted(count, 'row')} became no mapping; the report says why")
    repair = Repair(known, merger.candidates, shares, one_to_one) if known else None
    return Alignment(files, merger.candidates, shares, known, repair, settings.exact)


def _warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, RdfprobWarning, stacklevel=3)


class Alignment:
    """The result of `align`. Conflicts and probabilities are found when they are first read."""

    def __init__(
        self,
        files: Mapping[str, MatcherFile],
        candidates: Sequence[Candidate],
        trust: Mapping[str, Decimal],
        ontologies: Ontologies | None,
        repair: Repair | None,
        exact: bool,
    ) -> None:
        self._files = files
        self._candidates = candidates
        self._trust = trust
        self._repair = repair
        self._exact = exact
        iris = dict.fromkeys(x for candidate in candidates for x in candidate.statement)
        labels = {x: label for file in files.values() for x, label in file.labels.items()}
        declared = [file.prefixes for file in files.values()]
        if ontologies:
            labels |= {x: label for x in iris if (label := ontologies.label(x))}
            declared.insert(0, ontologies.prefixes)
        self._names = Names(iris, declared, labels)
        self._turtle = TurtleWriter(
            self._names, lambda x: bool(ontologies and ontologies.states(x))
        )
        try:
            _ = repair and repair.cases
        except Clash as clash:
            raise self._inconsistency(*clash.args) from None

    def _inconsistency(self, conflict: int) -> InconsistentError:
        found = self._conflict(conflict)
        lines = [
            "no alignment is coherent, since mappings with confidence 1 clash:",
            *results.described(found, self._names),
            "to let such mappings give way, cap their confidences, as with --max-confidence 0.95",
        ]
        clash = (*(results.triple(x, self._names) for x in found.mappings), *found.axioms)
        return InconsistentError(results.as_report(lines).rstrip(), clash, 1.0)

    def _inexact(self, message: str) -> None:
        if self._exact:
            raise LimitError(f"{message}; raise timeout or memory_limit")
        _warn(f"{message}: the search was stopped by timeout or memory_limit")

    @cached_property
    def _kept(self) -> dict[Statement, Decimal]:
        """The most probable alignment. Each probability is given that the others are off."""
        statements = [x.statement for x in self._candidates]
        if self._repair is None:
            chances = (x.probability() for x in self._candidates)
            return {x: p for x, p in zip(statements, chances, strict=True) if p >= 0.5}
        case, mappings, is_proved = self._repair.best
        if not is_proved:
            self._inexact("the alignment is coherent, but may not be the most probable one")
        return {statements[x]: case.chances[x] for x in bits(mappings)}

    @cached_property
    def mappings(self) -> list[results.Mapping]:
        """Every distinct mapping, in the order of the files."""
        merged = [x.probability() for x in self._candidates]
        after = self._repair.probabilities if self._repair else zip(merged, merged, strict=True)
        ends = [(rounded(float(lower)), rounded(float(upper))) for lower, upper in after]
        if outer := sum(lower != upper for lower, upper in ends):
            self._inexact(f"the probabilities of {counted(outer, 'mapping')} are outer bounds")
        return [
            results.Mapping(
                *x.statement,
                tuple(x.confidences),
                rounded(float(confidence)),
                Bounds(lower, upper, "exact" if lower == upper else "outer"),
                x.statement in self._kept,
            )
            for x, confidence, (lower, upper) in zip(self._candidates, merged, ends, strict=True)
        ]

    def conflicts(self, limit: int | None = None) -> list[Conflict]:
        """The conflicts with their reasons, the most probable first."""
        if limit is not None and (not isinstance(limit, int) or limit < 0):
            raise InputError(f"limit is a whole number that is not negative, not {limit!r}")
        if self._repair and self._repair.unsettled:
            self._inexact("there may be further conflicts")
        return [self._conflict(x) for x in self._repair.conflicts[:limit]] if self._repair else []

    def _conflict(self, conflict: int) -> Conflict:
        assert self._repair
        statements = tuple(self._candidates[x].statement for x in bits(conflict))
        goal = self._repair.known.goals[conflict]
        if goal is None:
            return Conflict(statements, "an entity would have two equivalents in one namespace", ())
        effect = (
            "the classes could not all have members"
            if goal
            else "the ontologies would have no model"
        )
        if len(goal) == 1:
            effect = f"{results.triple([str(goal[0].name)], self._names)} could have no member"
        return Conflict(
            statements,
            effect,
            tuple(map(self._names.shortened, self._repair.reasons.axioms(conflict, goal))),
        )

    def report(self, conflicts: int | None = 10) -> str:
        """What became of each row, the mappings that are in conflicts, and so many conflicts."""
        lines = [x for name, file in self._files.items() for x in results.account(name, file)]
        total = counted(len(self._candidates), "distinct mapping")
        return results.as_report([*lines, *self._findings(total, conflicts)])

    def _findings(self, total: str, limit: int | None) -> Iterator[str]:
        repair, names = self._repair, self._names
        if repair is None:
            yield f"{total}, not tested for conflicts"
            return
        shown, mappings = self.conflicts(limit), self.mappings
        if self._trust:
            yield "trust: " + ", ".join(f"{x} {float(p):.6g}" for x, p in self._trust.items())
        if empty := [names.turtle(str(x.name)) for x in repair.coherence.empty]:
            yield f"unsatisfiable without any mapping, and so not tested: {', '.join(empty)}"
        found = "at least " * bool(repair.unsettled) + counted(len(repair.conflicts), "conflict")
        yield f"{total}, {found}"
        best = "the most probable" if repair.best.is_proved else "the best found"
        trusted = f", and trusts {repair.best.case.trusted or 'no matcher'}" * bool(self._trust)
        yield f"{best} coherent alignment keeps {len(self._kept):,}{trusted}"
        if listed := [mappings[x] for x in bits(repair.contested | repair.unsettled)]:
            yield from ("", *results.listing(listed, names))
        for conflict in shown:
            yield from ("", *results.described(conflict, names))
        if more := len(repair.conflicts) - len(shown):
            yield from ("", f"{counted(more, 'conflict')} not shown; --conflicts all lists them")

    def serialize(self, format: str = "turtle") -> bytes:
        """As turtle, repaired, sssom, alignment or csv."""
        checked_format(format)
        if format == "csv":
            return results.spreadsheet(self.mappings, self._names).encode()
        if format == "turtle":
            if self._repair and self._repair.unsettled:
                if self._trust:
                    self._inexact("trust guards only the conflicts that were found")
                _warn(
                    "not all conflicts were found, so queries will have to look for them and may "
                    "be slow; --format repaired writes only the most probable coherent alignment"
                )
            return self._turtle.merged(self._candidates, self._trust, self._repair).encode()
        return self._coherent(format).encode()

    def _coherent(self, format: str) -> str:
        # Without a repair, these formats only convert, and so keep the improbable mappings too.
        kept = (
            self._kept if self._repair else {x.statement: x.probability() for x in self._candidates}
        )
        source = next((namespace(x.rows[0].subject) for x in self._files.values() if x.rows), "")
        rows = [(_oriented(x, source), _shortened(p)) for x, p in kept.items()]
        if format == "repaired":
            if self._repair is None:
                raise InputError("a repair needs --ontology")
            return self._turtle.coherent(rows)
        if format == "sssom":
            return sssom.write(rows, self._names)
        return alignment_format.write(rows, source)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """The suffix tells the format, unless that is given. A failure leaves the old file."""
        data = self.serialize(checked_format(format, Path(path)))
        with replacing(path) as file:
            file.write(data)


def _oriented(statement: Statement, source: str) -> Statement:
    turned = namespace(statement.object) == source != namespace(statement.subject)
    return statement.converse() if turned and statement.is_symmetric else statement


def _shortened(probability: Decimal) -> Decimal:
    """What is not certain is not rounded to 1."""
    short = probability.normalize(_WRITTEN_DIGITS)
    return short if short < 1 or probability == 1 else short.next_minus(_WRITTEN_DIGITS)
