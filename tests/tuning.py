"""Runs the engine with some of its routes switched off or cut short."""

from unittest import mock

from rdfprob.model import options


def tuned(**changes):
    """Direct evaluation is off unless it is asked for, since it would hide the other routes."""
    return mock.patch.object(options, "TUNING", options.Tuning(**{"direct": False, **changes}))
