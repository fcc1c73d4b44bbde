"""Files as text, in whichever encoding they mark."""

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path

from rdfprob.formats.slips import unreadable
from rdfprob.model.errors import InputError, RdfprobWarning, UnsupportedError

STANDARD_INPUT = Path("-")

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A declaration that can be read as ASCII is not in UTF-16, whatever it says.
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)["']""")
_PACKED = (
    (rb"PK\x03\x04", "zip archives and workbooks", "unpack it, or save the sheet as CSV"),
    (rb"\xd0\xcf\x11\xe0", "workbooks", "save the sheet as CSV"),
    (rb"PAR1\x15", "Parquet files", "save the table as CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "bzip2, xz and zstd", "unpack it, or use gzip"),
)
Warn = Callable[[str], object]


def place_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def read_text(path: Path, encoding: str | None = None, warn: Warn | None = None) -> str:
    """The text of a file, which may be gzipped. See `decode` for `encoding` and `warn`."""
    place = place_of(path)
    if path == STANDARD_INPUT and sys.stdin is None:
        raise InputError("standard input is closed")
    if path == STANDARD_INPUT and sys.stdin.isatty():
        warnings.warn("- reads what you type; Ctrl-D ends it", RdfprobWarning, stacklevel=1)
    try:
        data = sys.stdin.buffer.read() if path == STANDARD_INPUT else path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(
            f"{place}: {error}" if path == STANDARD_INPUT else unreadable(path, error)
        ) from None
    if data[:2] == b"\x1f\x8b":
        data = _unzipped(data, place)
    for mark, kind, advice in _PACKED:
        if re.match(mark, data):
            raise UnsupportedError(f"{place}: {kind} are not supported; {advice}")
    return decode(data, place, encoding, warn)


def _unzipped(data: bytes, place: str) -> bytes:
    parts, stream = [], gzip.GzipFile(fileobj=io.BytesIO(data))
    try:
        while part := stream.read1(1 << 20):
            parts.append(part)
    except (OSError, EOFError, zlib.error) as error:
        line = sum(part.count(b"\n") for part in parts) + 1
        cause = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
        raise InputError(f"{place}: the gzip file is {cause}, at line {line} of its text") from None
    return b"".join(parts)


def decode(data: bytes, place: str, encoding: str | None = None, warn: Warn | None = None) -> str:
    """`encoding` is for text that marks none and is not UTF-8.

    Without it, such text is taken for Windows-1252 if there is a `warn` to say so.
    """
    marked = _marked(data)
    try:
        return _decoded(data, marked or "utf-8")
    except LookupError:
        raise InputError(f"{place}: the encoding {marked} is unknown") from None
    except UnicodeError as error:
        place = f"{place}, line {_line(data, error, marked)}"
        if re.search("end of data|truncated", str(error)) and (marked or _has_utf8(data)):
            raise InputError(f"{place}: the file ends in the middle of a character") from None
    if marked is None and encoding is not None:
        try:
            return _decoded(data, encoding)
        except UnicodeError:
            marked = encoding
    # Text that is partly UTF-8 is damaged, and no other encoding would mend it.
    if marked or warn is None or b"\0" in data or _has_utf8(data):
        advice = "" if marked or warn is None else ", or name its encoding with --encoding"
        raise InputError(f"{place}: the text is not {marked or 'utf-8'}; save it as UTF-8{advice}")
    warn(
        f"{place}: the text is not UTF-8, and was read as Windows-1252, which includes Latin-1; "
        "--encoding names another"
    )
    return data.decode("latin-1").translate(_windows_signs())


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    declared = _DECLARED.match(data)
    return declared[1].decode() if declared else None


def _decoded(data: bytes, encoding: str) -> str:
    text = data.decode(encoding)
    if encoding != "utf-8":
        text.encode()  # some codecs can give lone surrogates
    return text


def _line(data: bytes, error: UnicodeError, encoding: str | None) -> int:
    before = data[: getattr(error, "start", 0)]
    is_wide = encoding is not None and encoding.startswith(("utf-16", "utf-32"))
    return before.decode(str(encoding) if is_wide else "latin-1", "replace").count("\n") + 1


def _has_utf8(data: bytes) -> bool:
    return not data.decode("utf-8", "ignore").isascii()


def _windows_signs() -> dict[int, str]:
    """Where Windows-1252 differs from Latin-1."""
    return {x: bytes([x]).decode("cp1252", "ignore") or chr(x) for x in range(0x80, 0xA0)}
