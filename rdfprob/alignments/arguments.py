"""The arguments of `align`, checked."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext
from pathlib import Path

from pyoxigraph import Literal

from rdfprob.alignments.correspondences import MatcherFile
from rdfprob.inference.circuit import PRECISE
from rdfprob.model.errors import InputError
from rdfprob.model.probabilities import exclusive, probability

FORMATS = ("turtle", "repaired", "sssom", "alignment", "csv")
_SUFFIXES = {
    ".ttl": "turtle",
    ".tsv": "sssom",
    ".rdf": "alignment",
    ".xml": "alignment",
    ".csv": "csv",
}


def checked_format(format: str | None, path: Path | None = None) -> str:
    if format is None and path is not None:
        format = _SUFFIXES.get(path.suffix.lower())
        if format is None:
            suffixes = ", ".join(_SUFFIXES)
            raise InputError(f"{path}: the suffix is none of {suffixes}, so give --format")
    if format is None or format not in FORMATS:
        raise InputError(f"the format is one of {', '.join(FORMATS)}, not {format!r}")
    return format


def paths_in(paths: Iterable[object]) -> list[Path]:
    found = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"align takes the paths of files, not {type(path).__name__}")
        found.append(Path(path))
    return found


def checked_probability(value: object, name: str) -> Decimal:
    try:
        return probability(Literal(str(value)))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def trust_in(trust: Mapping[str, object], files: Mapping[str, MatcherFile]) -> dict[str, Decimal]:
    """For each matcher, if any is named. Those that are not named share what is left."""
    if not isinstance(trust, Mapping):
        raise InputError(f"trust is a dict from matchers to their shares, not {trust!r}")
    plain = [Path(file.place).name for file in files.values()]
    names = {x: name for x, name in zip(plain, files, strict=True) if plain.count(x) == 1}
    names |= {file.place: name for name, file in files.items()} | {name: name for name in files}
    shares = {}
    for written, value in trust.items():
        name = names.get(str(written)) or names.get(str(Path(written)))
        if name is None:
            raise InputError(f"trust: there is no matcher {written}, only {', '.join(files)}")
        if name in shares:
            raise InputError(f"trust: {name} is named twice")
        shares[name] = checked_probability(value, f"the trust in {name}")
    if not shares:
        return {}
    with localcontext(PRECISE):
        left = max(1 - sum(shares.values(), Decimal(0)), Decimal(0))
    rest = left / max(1, len(files) - len(shares))
    try:
        return dict(zip(files, exclusive([shares.get(x, rest) for x in files]), strict=True))
    except InputError as error:
        raise InputError(f"trust: {error}") from None
