"""Keeps Python's cycle collector out of work that makes many objects and no cycles."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 20_000
# One question reads, joins and lists, and should not pay for a full collection.
_FREE_BATCHES = 3

# The size of each batch of objects that has been aged since the last full collection here.
_aged: list[int] = []


@contextmanager
def seldom() -> Iterator[None]:
    """For work that has its process to itself, and makes many objects and few cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 1000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def paused() -> Iterator[None]:
    """Only a block that found it on turns it back on, so blocks may nest, or overlap in threads."""
    was_on = gc.isenabled()
    try:
        if was_on:  # else another thread may just have turned it on, and none would again
            gc.disable()
        yield
    finally:
        if was_on:
            try:
                _age()
            finally:
                gc.enable()


def _age() -> None:
    """Move many new objects to the oldest generation, without a visit in each on the way.

    Python does not count them towards its next full collection, so that is scheduled here, once
    they are a fair share of the heap. If the application has frozen objects, those must stay so.
    """
    count = gc.get_count()[0]
    if count < _MANY or gc.get_freeze_count():
        return
    _aged.append(count)
    if len(_aged) > _FREE_BATCHES and 8 * sum(_aged) > sys.getallocatedblocks():
        _aged.clear()
        gc.collect()
    else:
        gc.freeze()
        gc.unfreeze()
