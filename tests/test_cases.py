"""Runs the files under cases/. Each is a knowledge base with checks in its comments:

    #= ARGUMENTS => LOWER UPPER    prob:lower(ARGUMENTS) and prob:upper(ARGUMENTS), both exact
    #~ ARGUMENTS => LOWER UPPER    prob:defaultLower and prob:defaultUpper
    #! error                       loading or querying raises InputError

`undefined` or `inconsistent` may stand in place of the two numbers.
"""

import re
from pathlib import Path

import pytest
from helpers import plain

from rdfprob import InconsistentError, InputError, Reasoner

CASES = Path(__file__).parent / "cases"
CHECK = re.compile(r"^#([=~]) (.*?) => ([^#\n]*?)(?: +#.*)?$", re.M)

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")


def answer(reasoner, kind, arguments):
    names = ("lower", "upper", "status") if kind == "=" else ("defaultLower", "defaultUpper")
    columns = " ".join(f"(prob:{name}({arguments}) AS ?{name})" for name in names)
    try:
        (row,) = reasoner.query(f"SELECT {columns} {{}}")
    except InconsistentError:
        return "inconsistent"
    lower, upper, *status = map(plain, row)
    if status not in ([], ["exact"]):
        return status[0]
    return "undefined" if lower is None else [lower, upper]


def expectation(text):
    if text in ("undefined", "inconsistent"):
        return text
    return [pytest.approx(x, rel=1e-6, abs=0 if x else 1e-9) for x in map(float, text.split())]


@pytest.mark.parametrize(
    "path",
    sorted(path for path in CASES.rglob("*") if path.is_file()),
    ids=lambda path: path.relative_to(CASES).as_posix(),
)
def test_case(path):
    text, reasoner = path.read_text(encoding="utf-8"), Reasoner()
    if "\n#! error" in text:
        with pytest.raises(InputError):
            reasoner.load(path)
            reasoner.check()
        return
    reasoner.load(path)
    checks = CHECK.findall(text)
    assert checks
    assert len(checks) == len(re.findall(r"^#[=~]", text, re.M))
    for kind, arguments, expected in checks:
        assert answer(reasoner, kind, arguments) == expectation(expected), arguments
