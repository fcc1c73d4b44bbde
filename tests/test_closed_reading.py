"""Beliefs that clash only because answer sets are minimal are told apart from those that must."""

import pytest
from asking import knowledge, within

from rdfprob import InconsistentError


@pytest.mark.parametrize(
    ("data", "rules", "only_closed"),
    [
        (f":a a :P . :a a :C {within(0, 0.5)} .", ":C(X) :- :P(X), not :D(X).", True),
        (f":a owl:differentFrom :b {within(0.6, 0.8)} .", "", True),
        (f":a a :P . :a a :C {within(0, 0.5)} .", ":C(X) :- :P(X).", False),
        (
            f":a a :P, [ owl:complementOf :D ] . :a a :C {within(0, 0.5)} .",
            ":C(X) :- :P(X), not :D(X).",
            False,
        ),
    ],
)
def test_the_message_names_the_reading(data, rules, only_closed):
    reasoner = knowledge(data, rules)
    for question in (reasoner.check, lambda: reasoner.bounds(":a owl:sameAs :a")):
        with pytest.raises(InconsistentError, match="beliefs") as caught:
            question()
        assert ("closed reading" in str(caught.value)) == only_closed
