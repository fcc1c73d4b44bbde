"""The worlds of a knowledge base with what each question adds, and whether it has a model."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from rdfprob.engine import diagnosis
from rdfprob.engine.background import Background
from rdfprob.engine.consistency import Fault, find_fault
from rdfprob.engine.race import first_ready
from rdfprob.engine.worlds import Extras, Worlds
from rdfprob.model.budget import Exhausted
from rdfprob.model.errors import InconsistentError, LimitError, UnsupportedError

NO_EXTRAS = Extras()
_KEPT = 8


class Verdict(NamedTuple):
    worlds: Worlds  # in which it was sought
    fault: Fault | None = None
    unsettled: Exhausted | None = None


class Variants:
    def __init__(self, background: Background, warn: Callable[[str], None]) -> None:
        self._background = background
        self._knowledge = background.knowledge
        self._warn = warn
        self._is_open = self._knowledge.options.reading == "open"
        self.base = self._build(NO_EXTRAS)
        self._extended = lru_cache(maxsize=_KEPT)(self._build)
        # The worlds that won a race, or its failure and whether it was run to the end.
        self._raced: dict[Extras, Worlds | tuple[Exhausted, bool]] = {}
        self._verdicts: dict[Extras, Verdict] = {}

    def _build(self, extras: Extras) -> Worlds:
        return Worlds(self._background, extras, self._warn)

    def _usual(self, extras: Extras) -> Worlds:
        return self.base if extras == NO_EXTRAS else self._extended(extras)

    def _ready(self, extras: Extras, patient: bool = True) -> Worlds:
        found = self._raced.get(extras)
        if found is None or (isinstance(found, tuple) and patient and not found[1]):
            usual = self._usual(extras)
            if not usual.program.procedures:
                return usual
            try:
                found = first_ready(usual, patient)
            except Exhausted as error:
                found = error, patient
            for old in [x for x in self._raced if x != NO_EXTRAS][:-_KEPT]:
                del self._raced[old]
            self._raced[extras] = found
        if isinstance(found, tuple):
            raise found[0].with_traceback(None)
        return found

    def is_hard(self, extras: Extras) -> bool:
        """Whether reasoning by cases does not get these worlds ready at once."""
        try:
            self._ready(extras, patient=False)
        except Exhausted:
            return True
        return False

    @property
    def open_reading_is_wider(self) -> bool:
        """Whether each model under the settings' reading is one under the open reading."""
        if self._is_open or any(rule.has_dl_atoms() for rule, _ in self._knowledge.rules):
            return False
        return self._background.is_monotone or self._knowledge.options.on_conflict != "condition"

    def verdict(self, extras: Extras = NO_EXTRAS) -> Verdict:
        key = extras if extras is NO_EXTRAS else Extras(extras.names, reading=extras.reading)
        if key not in self._verdicts:
            self._verdicts[key] = self._judge(key)
        return self._verdicts[key]

    def _judge(self, extras: Extras) -> Verdict:
        closed = extras.reading == "closed" if extras.reading else not self._is_open
        opened = replace(extras, reading="open")
        if closed and self._background.is_monotone and self.is_hard(extras):
            return self.verdict(opened)
        worlds = self._usual(extras)
        try:
            worlds = self._ready(extras)
            fault = find_fault(worlds)
        except Exhausted as error:
            return Verdict(worlds, unsettled=error)
        if fault is not None and fault.in_beliefs and closed:
            with suppress(LimitError, UnsupportedError):
                quiet = Worlds(self._background, opened, lambda _: None)
                fault = replace(fault, only_when_closed=not find_fault(first_ready(quiet, True)))
        return Verdict(worlds, fault)

    def require_a_model(self, extras: Extras = NO_EXTRAS) -> None:
        worlds, fault, unsettled = self.verdict(extras)
        if fault is not None:
            message = diagnosis.summary(worlds, fault)
            raise InconsistentError(f"{message}; `check` names the statements that clash")
        if unsettled is not None:
            self._warn(f"consistency is not settled, so results assume it: {unsettled}")

    def worlds(self, extras: Extras = NO_EXTRAS) -> Worlds:
        """The worlds of the knowledge base, which is not known to be inconsistent."""
        self.require_a_model(extras)
        worlds = self._ready(extras)
        if extras != NO_EXTRAS:
            worlds.ground_checks()
        return worlds
