"""Parts of messages."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def nearest(word: str, known: Iterable[str], likeness: float = 0.75) -> str | None:
    """What `word` may be a slip for. Case counts for nothing."""
    spellings = {x.lower(): x for x in sorted(known) if x != word}
    return next(
        (spellings[x] for x in get_close_matches(word.lower(), spellings, 1, likeness)), None
    )


def did_you_mean(meant: object) -> str:
    """The end of a message, or nothing if there is no guess."""
    return "" if meant is None else f"; did you mean {meant}?"
