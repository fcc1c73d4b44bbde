"""Keeps Python's cycle collector out of work that makes many objects and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 20_000


@contextmanager
def paused() -> Iterator[None]:
    """Only a block that found it on turns it back on, so blocks may nest, or overlap in threads."""
    was_on = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_on:
            _age()
            gc.enable()


def _age() -> None:
    """Move many new objects to the oldest generation, without a visit in each on the way.

    A full collection still sees them. If the application has frozen objects, those must stay so.
    """
    if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()
