"""Notices when the work on an input reaches a file, the network or code.

Python's audit events cover Python. Clingo's language could include files and run scripts out of
their sight, so its programs are checked as text.
"""

import re
import sys
from contextlib import contextmanager
from functools import cache
from unittest import mock

import clingo

_WATCHED = re.compile(
    r"open|exec|compile|pickle\.find_class|marshal\.loads?"
    r"|(socket|subprocess|urllib|http|ftplib|smtplib|webbrowser|ctypes|shutil|glob|tempfile|os)\..*"
)
# What the limit on memory reads.
_OWN = re.compile(r"/proc/(self/\w+|meminfo)|/sys/fs/cgroup/.*")
# Names and literals reach clingo as numbers. Every seed of rule text has the word "canary".
_LEAK = re.compile(r'"|canary|#(include|script|theory)')

_allowed: set[str] | None = None
_breaches: list[str] = []


class BreachError(AssertionError):
    pass


def _breach(what):
    _breaches.append(what)
    raise BreachError(what)


def _is_importing():
    frame = sys._getframe()
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


def _audit(event, arguments):
    if _allowed is None or not _WATCHED.fullmatch(event) or _is_importing():
        return
    if event == "open" and arguments[1] == "r":
        path = str(arguments[0])
        if path in _allowed or _OWN.fullmatch(path):
            return
    _breach(f"{event} {arguments!r:.200}")


@cache
def _install():
    """An audit hook cannot be removed, so there is one that is idle outside `confined`."""
    sys.addaudithook(_audit)


def _checked(add):
    def checked(control, *texts):
        if leak := _LEAK.search(texts[-1]):
            _breach(f"clingo was given {leak[0]}")
        return add(control, *texts)

    return checked


@contextmanager
def confined(*paths):
    """Only `paths` may be read. A breach is stopped, and counts even if its error is caught."""
    global _allowed
    _install()
    _breaches.clear()
    with mock.patch.object(clingo.Control, "add", _checked(clingo.Control.add)):
        _allowed = set(map(str, paths))
        try:
            yield
        finally:
            _allowed = None
            if _breaches:
                raise BreachError(_breaches[0])
