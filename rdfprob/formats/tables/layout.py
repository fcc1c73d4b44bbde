"""Where a table starts, what separates its cells, and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from rdfprob.formats.hints import ROLES, UNUSED, Hints
from rdfprob.formats.rows import BadRows, read_rows
from rdfprob.formats.tables.numbers import is_number, is_weight
from rdfprob.model.errors import InputError
from rdfprob.model.phrases import counted

Row = tuple[int, list[str]]

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS, _SAMPLE_SIZE = 50, 1 << 18
_TITLE_ROWS = 3
_SURENESS = "probability prob confidence conf score weight certainty likelihood belief"
_NAMES = {
    "subject": "subject subj sub s head h source src from entity1 e1 arg1 node1",
    "predicate": "predicate pred p property relation rel r relationship edge verb",
    "object": "object obj o tail t target dst to entity2 e2 arg2 node2 value",
    "probability": _SURENESS + " p c w percent percentage",
    "lower": "lower low lo l min minimum lb",
    "upper": "upper up high hi u max maximum ub",
}
# These say no more than the word beside them, as in "subject_id" and "lower bound".
_FILLERS = frozenset(("id", "iri", "uri", "entity", "bound", "in", "percent", "pct", "value"))
_PREFIX = re.compile(r"""[#"\s]*@?prefix\s+([\w.-]*):\s*<([^<>\s]*)>[\s.,;|"]*$""", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)[0-9]{2}(-[0-9]{2,4})?")  # a title may end in one
_NO_NUMBER = re.compile(r"nan|-?inf|n/?a|null|none|#.*[!?]|\W*", re.IGNORECASE)
_COLUMNS = "--columns gives each column's role, such as subject,predicate,object,probability,skip"


class Layout(NamedTuple):
    delimiter: str
    roles: Sequence[str]
    header: list[str]
    rows: list[Row]
    prefixes: dict[str, str]
    warnings: list[str]


def looks_like_table(text: str) -> bool:
    rows = _sample(text, _delimiter(text))
    # A line of Turtle can have numbers between commas too.
    ends = (cells[3:] for cells in rows if not re.search(r"(^|\s)[.;]$", cells[-1]))
    weighted = sum(any(map(is_weight, cells)) for cells in ends)
    return any(map(_is_header, rows)) or 2 * weighted > len(rows)


def read_layout(text: str, place: str, hints: Hints, bad: BadRows) -> Layout:
    # Files that were joined end to end repeat their byte-order mark.
    text = text.replace("\n\ufeff", "\n")
    delimiter = _delimiter(text)
    rows, prefixes, commented = [], {}, []
    for line, cells in read_rows(text, delimiter, place, bad):
        if len(cells) < 3 or not cells[2]:
            if declared := _PREFIX.match(cells[0]):
                prefixes[declared[1]] = declared[2]
                continue
            if re.fullmatch("sep=.?", cells[0]):
                continue
        if not _is_comment(cells):
            rows.append((line, cells))
        elif any(map(is_weight, cells[3:])):
            commented.append(line)
    warnings: list[str] = []
    if commented:
        warnings.append(
            f"{place}: {counted(len(commented), 'row')} with # in front taken for comments, "
            f"such as line {commented[0]}"
        )
    header, rows = _split(rows, place, hints, warnings)
    roles = hints.columns or (
        _named_roles(header, rows, place, warnings)
        if header
        else _usual_roles(rows, place, delimiter)
    )
    if header and len(_trimmed(header[1])) > len(roles):
        raise InputError(
            f"{place}, line {header[0]}: the header has {len(_trimmed(header[1]))} columns, and "
            f"--columns names {len(roles)}"
        )
    names = header[1] if header else []
    # Files that were joined end to end repeat it.
    rows = [row for row in rows if row[1] != names]
    if delimiter == "," and hints.columns is None:
        _check_commas(rows, roles, place)
    return Layout(delimiter, roles, names, rows, prefixes, warnings)


def is_other_header(cells: list[str], roles: Sequence[str]) -> bool:
    """Whether a row starts a table whose columns are in another order."""
    if not _is_header(cells):
        return False
    named = {role: some for role, some in _candidates(cells).items() if some}
    return any(role not in roles or roles.index(role) not in named[role] for role in named)


def _check_commas(rows: list[Row], roles: Sequence[str], place: str) -> None:
    """The 8 of an unquoted 0,8 could land in an unused column, and leave a confidence of 0."""
    for n in range(len(roles) - 1):
        if roles[n] in ROLES[3:] and roles[n + 1] == UNUSED:
            pairs = [(line, x[n], x[n + 1]) for line, x in rows if len(x) > n + 1]
            split = next((x for x in pairs if x[1] == "0" and x[2].isdigit()), None)
            if split and not any("." in x[1] or "," in x[1] for x in pairs):
                raise InputError(
                    f"{place}, line {split[0]}: 0,{split[2]} is two cells, or a number with a "
                    f"decimal comma; give --columns {','.join(roles)}, or put the numbers in quotes"
                )


def _is_comment(cells: list[str]) -> bool:
    """A name may start with # too, as a hashtag does."""
    if not cells[0].startswith("#") or _is_header(cells):
        return False
    return cells[0][1:2] in ("", " ", "#") or len(_trimmed(cells)) < 3


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows = read_rows(text[:_SAMPLE_SIZE], delimiter, "", BadRows("", skip=True))
    return list(islice((cells for _, cells in rows if not _is_comment(cells)), _SAMPLE_ROWS))


def _delimiter(text: str) -> str:
    def fit(delimiter: str) -> tuple[bool, int, int]:
        rows = [_trimmed(cells) for cells in _sample(text, delimiter)]
        widths = Counter(len(cells) for cells in rows if len(cells) >= 3)
        weighted = sum(len(cells) > 3 and is_weight(cells[3]) for cells in rows)
        return any(map(_is_header, rows)), weighted, max(widths.values(), default=0)

    return max(_DELIMITERS, key=fit)


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _split(
    rows: list[Row], place: str, hints: Hints, warnings: list[str]
) -> tuple[Row | None, list[Row]]:
    """The header, and the rows of data. What comes before them is a title."""
    for number, (_, cells) in enumerate(rows[:_SAMPLE_ROWS]):
        # Among certain triples, a row may happen to read like a header.
        is_late = len(_trimmed(cells)) == 3 and any(all(x[:3]) and x[2:] for _, x in rows[:number])
        if _is_header(cells) and not is_late:
            if wide := [line for line, x in rows[:number] if sum(map(bool, x)) >= 3]:
                warnings.append(
                    f"{place}: {counted(len(wide), 'row')} above the header taken for a title, "
                    f"such as line {wide[0]}"
                )
            return rows[number], rows[number + 1 :]
        if any(is_weight(cell) and not _YEAR.fullmatch(cell) for cell in cells[3:]):
            break
    start = next((n for n, (_, cells) in enumerate(rows) if any(cells[1:])), len(rows))
    start = max(start, _set_apart(rows))
    titles = [line for line, _ in rows[:start]]
    if rows and start == len(rows):
        raise InputError(
            f"{place}, line {titles[0]}: found no subject, predicate and object between commas, "
            "tabs or semicolons"
        )
    if titles:
        warnings.append(f"{place}: the text above line {rows[start][0]} was taken for a title")
    rows = rows[start:]
    if not rows or not _may_be_header(rows, hints):
        return None, rows
    if hints.columns is None:
        raise InputError(
            f"{place}, line {rows[0][0]}: this is a header with unknown or missing names, or a "
            f"row without a confidence; {_COLUMNS}"
        )
    warnings.append(f"{place}, line {rows[0][0]}: this was taken for the header")
    return rows[0], rows[1:]


def _set_apart(rows: list[Row]) -> int:
    """How many rows are a title with delimiters in it: too short for rows, and above a gap."""
    sample = enumerate(rows[:_SAMPLE_ROWS])
    start = next((n for n, (_, cells) in sample if len(_trimmed(cells)) > 3), 0)
    if not start or not any(map(is_weight, rows[start][1][3:])):
        return 0
    lines = [line for line, _ in rows[start - 1 : start + 2]]
    # In a file with a gap after every row, a gap sets nothing apart.
    is_apart = lines[1] - lines[0] > 1 and lines[-1] - lines[1] <= 1
    is_data = start > _TITLE_ROWS or _shares_a_name(rows[:start], rows[start:])
    return start if is_apart and not is_data else 0


def _shares_a_name(some: list[Row], others: list[Row]) -> bool:
    names = {x for _, cells in some for x in enumerate(cells) if x[1]}
    return any(x in names for _, cells in others for x in enumerate(cells))


def _may_be_header(rows: list[Row], hints: Hints) -> bool:
    """Whether the first row has words where the numbers belong, and no name of the other rows."""
    first = _trimmed(rows[0][1])
    if any(
        x and x == y
        for _, cells in rows[1:]
        if cells != first
        for x, y in zip(first, cells, strict=False)
    ):
        return False
    if len(first) == 3:
        return sum(len(cell) > 1 and bool(_meanings(cell)) for cell in first) > 1
    if hints.columns:
        cells = [x for x, role in zip(first, hints.columns, strict=False) if role in ROLES[3:]]
    else:
        cells = first[3:]
    return bool(cells) and not any(is_weight(cell) or _NO_NUMBER.fullmatch(cell) for cell in cells)


def _meanings(name: str) -> list[str]:
    words = re.findall(r"[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if words == ["p", "value"]:  # the smaller it is, the surer the row
        return []
    words = [x for x in words if x not in _FILLERS] or words
    ends = [x for x in words if x not in _SURENESS.split()]
    if len(words) > 1 and not ends:
        return ["probability"]
    # Beside a word for sureness, only an end of an interval counts: not "subject_score".
    roles = ROLES[4:] if len(words) > len(ends) > 0 else ROLES
    return [role for role in roles if "".join(ends or words) in _NAMES[role].split()]


def _candidates(cells: list[str]) -> dict[str, list[int]]:
    """The columns that may have each role. A plain name beats one that has other meanings too."""
    meanings = [_meanings(cell) for cell in cells]
    found: dict[str, list[int]] = {}
    taken: set[int] = set()
    for role in ROLES:
        some = [n for n, x in enumerate(meanings) if role in x and n not in taken]
        sure = [n for n in some if len(meanings[n]) == 1 and not _is_vague(cells[n])]
        found[role] = sure or some
        taken.update(found[role])
    return found


def _is_vague(name: str) -> bool:
    return name.lower() in ("source", "src", "from", "to", "target", "value", "weight")


def _is_header(cells: list[str]) -> bool:
    if len(cells) < 3 or any(map(is_weight, cells)):
        return False
    found = _candidates(cells)
    return all(found[role] for role in ROLES[:3])


def _named_roles(header: Row, rows: list[Row], place: str, warnings: list[str]) -> list[str]:
    line, cells = header
    roles = [UNUSED] * len(cells)
    for role, columns in _candidates(cells).items():
        if len(columns) > 1:
            names = " and ".join(f'"{cells[n]}"' for n in columns)
            raise InputError(f"{place}, line {line}: {names} could each be the {role}; {_COLUMNS}")
        for column in columns:
            roles[column] = role
    unused = [f'"{x}"' for x, role in zip(cells, roles, strict=True) if role == UNUSED and x]
    # A column without a name may be the row numbers that pandas and R write first.
    for n in (n for n, name in enumerate(_trimmed(cells)) if not name):
        if any(row[n] and (n or not row[n].isdigit()) for _, row in rows if len(row) > n):
            unused.append(f"column {n + 1}")
    if unused and not set(roles) & set(ROLES[3:]):
        raise InputError(
            f"{place}, line {line}: none of {', '.join(unused)} is a known name for a confidence; "
            f"{_COLUMNS}"
        )
    if unused:
        warnings.append(f"{place}: these columns are not loaded: {', '.join(unused)}")
    return roles[: len(_trimmed(cells))]


def _usual_roles(rows: list[Row], place: str, delimiter: str) -> Sequence[str]:
    """Without a header: a triple, and then a confidence or the two ends of an interval."""
    widths = Counter(len(_trimmed(cells)) for _, cells in rows if any(cells[2:]))
    # A few rows with a confidence are enough, or the others would be read as certain.
    width = max(widths, key=lambda x: (x > 3, widths[x], -x), default=3)
    full = [(line, cells) for line, cells in rows if len(_trimmed(cells)) == width]
    if width > 5:
        raise InputError(f"{place}, line {full[0][0]}: {width} columns and no header; {_COLUMNS}")
    if width < 5:
        return ROLES[:width]
    line, cells = full[0]
    if delimiter == "," and all(x[3].isdigit() and x[4].rstrip("% ").isdigit() for _, x in full):
        raise InputError(
            f"{place}, line {line}: {cells[3]},{cells[4]} is an interval, or a number with a "
            "decimal comma; give --columns subject,predicate,object,lower,upper, or put the "
            "numbers in quotes"
        )
    if 2 * sum(is_number(x[3]) and is_number(x[4]) for _, x in full) <= len(full):
        raise InputError(f"{place}, line {line}: the last two columns are no interval; {_COLUMNS}")
    return (*ROLES[:3], *ROLES[4:])
