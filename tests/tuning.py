"""Runs the engine with some of its routes switched off or cut short."""

from unittest import mock

from rdfprob.model import options


def tuned(**changes):
    return mock.patch.object(options, "TUNING", options.Tuning(**changes))
