"""`materialize` against the oracle, and in shares against the whole."""

import io
import os
from dataclasses import replace
from functools import partial

import pyoxigraph as ox
import pytest
from batch_helpers import assert_same, in_shares, materialized, outcome, scattered, shares_of
from generators import comparison, owl_text
from generators.general import GENERAL_RECIPES
from generators.strategies import RECIPES, cases, examples
from helpers import PREFIXES, loaded
from hypothesis import given
from oracle import syntax as s

from rdfprob import InconsistentError
from rdfprob.model import recording

SCALE = float(os.environ.get("RDFPROB_EXAMPLES", "1"))
SEED = os.environ.get("RDFPROB_SEED", "0")
EVERY_ROW = "SELECT * { << ?s ?p ?o >> prob:lower ?lower ; prob:upper ?upper }"


def written(reasoner, case, **keywords):
    """A check for `comparison`, which reads the output as a plain store would."""
    output, store = io.BytesIO(), ox.Store()
    try:
        with shares_of(1):
            reasoner.materialize(output, **keywords)
    except InconsistentError as error:
        if case.oracle.consistent and "closed reading" not in str(error):
            yield f"raised {error}"
        return
    if not case.oracle.consistent:
        yield "the inconsistency was not raised"
        return
    store.load(output.getvalue(), ox.RdfFormat.TURTLE)
    rows = [
        (tuple(comparison._text(row[x]) for x in "spo"), row["lower"], row["upper"])
        for row in store.query(PREFIXES + EVERY_ROW)
    ]
    closed = replace(case, kb=replace(case.kb, open=False)).oracle  # which decides on the rows
    atoms = {owl_text.triple(atom): atom for atom in closed.possible()}
    yield from comparison._differences("rows", [row[0] for row in rows], list(atoms))
    for triple, *bounds in (row for row in rows if row[0] in atoms):
        got, expected = [float(x.value) for x in bounds], case.oracle.bounds(s.Goal(atoms[triple]))
        if not comparison.agree(got, expected):
            yield f"{triple}: {got}, expected {expected}"


def agree_on(features, count, **keywords):
    @examples(count)
    @given(cases(*features))
    def run(case):
        comparison.compare(case, partial(written, **keywords))

    run()


@pytest.mark.parametrize("keywords", [{}, {"workers": 1}], ids=["whole", "in shares"])
def test_with_the_oracle(keywords):
    agree_on(RECIPES, 4, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize("feature", RECIPES | GENERAL_RECIPES)
def test_shares_with_the_oracle(feature):
    agree_on([feature], 2, workers=1)


def compare_with_the_whole(seeds):
    """Returns how many knowledge bases had a share that lacked some of the data."""
    split = 0
    for seed in seeds:
        text = scattered(f"{SEED} {seed}")
        reasoner = outcome(loaded, text)
        with recording.recorded() as record:
            got = outcome(in_shares, reasoner, 1 + seed % 6)
        assert_same(got, outcome(materialized, reasoner), text)
        split += "workers" in record.figures and "on a part" in record.figures["workers"].routes
    return split


def test_shares_with_the_whole():
    assert compare_with_the_whole(range(max(round(4 * SCALE), 3)))


@pytest.mark.slow
def test_more_shares_with_the_whole():
    assert compare_with_the_whole(range(-max(round(40 * SCALE), 3), 0))
