"""Cells for tables that people open in a spreadsheet."""

import re

# Spreadsheets skip leading blanks, and some read the full-width signs as the plain ones.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def as_text(cell: str) -> str:
    """The cell of a text, behind an apostrophe if a spreadsheet would run it as a formula.

    Numbers do not go through here, since a negative one would become text.
    """
    return f"'{cell}" if _FORMULA.match(cell) else cell
