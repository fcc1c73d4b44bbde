"""Columns of text, for reports and terminals."""

from collections.abc import Sequence


def columns(rows: Sequence[Sequence[str]], ruled: bool = False) -> list[str]:
    """A line for each row, with its cells aligned. `ruled` underlines the first row."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if ruled:
        rows = [*rows[:1], ["-" * width for width in widths], *rows[1:]]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
