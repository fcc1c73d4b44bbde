"""Repairs against the oracle, which is asked about every set of mappings."""

import os
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from math import inf, prod
from random import Random
from unittest import mock

import pytest
from generators.alignments import draw, iri, key
from oracle import TooHardError
from oracle import syntax as s
from tuning import tuned

import rdfprob
from rdfprob.alignments import coherence, conditioning
from rdfprob.model.budget import Budget
from rdfprob.ontology import automata

pytestmark = pytest.mark.filterwarnings("ignore::rdfprob.RdfprobWarning")
FIRST = int(os.environ.get("RDFPROB_SEED", "0")) * 10_000
CLOSE = 1e-9


def runs(**counts):
    """For each profile, how many seeds run by default, and how many with the slow tests."""
    return pytest.mark.parametrize(
        ("profile", "seeds"),
        [
            pytest.param(x, range(FIRST + first, FIRST + last), marks=marks, id=f"{x}-{last}")
            for x, (quick, slow) in counts.items()
            for first, last, marks in ((0, quick, ()), (quick, slow, pytest.mark.slow))
        ],
    )


def cases(profile, seeds):
    for seed in seeds:
        with suppress(TooHardError):
            case = draw(seed, profile)
            outcomes = list(case.outcomes())
            print("seed", seed)
            yield case, outcomes


def aligned(case, ontology, files):
    options = {"one_to_one": case.one_to_one, "unique_names": case.unique_names}
    return rdfprob.align(*files, ontologies=[ontology], trust=case.trust, timeout=None, **options)


def share(outcomes, holds):
    return float(sum(p for x, p in outcomes if holds(x)) / sum(p for _, p in outcomes))


def compare(case, outcomes, alignment):
    """Checks every claim that the alignment makes. Gives the words for what it leaves open."""
    found = {case.keys.index(key(x[:3])): x for x in alignment.mappings}
    assert len(found) == len(case.mappings)
    report = alignment.report(0)
    for number, mapping in found.items():
        lower, upper, status = mapping.probability
        assert lower - CLOSE <= share(outcomes, lambda x, n=number: n in x) <= upper + CLOSE
        assert (status == "exact") == (lower == upper)
    kept = frozenset(number for number, mapping in found.items() if mapping.kept)
    assert case.is_coherent(kept)
    if "the most probable" in report:
        assert max(p for x, p in outcomes if x == kept) == max(p for _, p in outcomes)
    listed = {frozenset(case.keys.index(key(y)) for y in x.mappings) for x in alignment.conflicts()}
    assert not any(map(case.is_coherent, listed))
    assert "at least" in report or listed == case.conflicts()
    return [x for x in ("outer", "the best found", "at least") if x in report]


def compare_queries(case, outcomes, alignment, ontology):
    alignment.write(path := ontology.with_name("merged.ttl"))
    reasoner = rdfprob.Reasoner(unique_names=case.unique_names, timeout=None, exact=True)
    reasoner.load(ontology, path)
    for name in case.maker.classes[:3]:
        atom = s.Atom(name, (case.maker.names[0],))
        with suppress(TooHardError):
            expected = share(outcomes, lambda x, atom=atom: case.entails(x, atom))
            found = reasoner.bounds(f"<{iri(atom.args[0])}> a <{iri(name)}>")
            assert found.lower == pytest.approx(expected, abs=CLOSE)


@runs(taxonomy=(3, 30), horn=(3, 30), roles=(2, 10), general=(4, 40))
def test_a_complete_repair(tmp_path, profile, seeds):
    contested = 0
    for case, outcomes in cases(profile, seeds):
        ontology, files = case.write(tmp_path)
        if not outcomes:
            with pytest.raises(rdfprob.InconsistentError):
                aligned(case, ontology, files)
            continue
        # The automaton for many transitive properties is used for a few too.
        with mock.patch.object(automata, "_FEW_ROLES", case.random.choice((0, 0, 3))):
            alignment = aligned(case, ontology, files)
            assert compare(case, outcomes, alignment) == []
            compare_queries(case, outcomes, alignment, ontology)
        contested += bool(case.conflicts())
    assert contested >= len(seeds) // 4


@runs(taxonomy=(3, 25), horn=(3, 25))
def test_a_search_that_is_cut_short_claims_nothing_false(tmp_path, profile, seeds):
    """Only the later searches are cut, since without the first ones there is just an error."""
    left_open = Counter()
    find_all = coherence.Coherence.find_all
    for case, outcomes in cases(profile, seeds):
        ontology, files = case.write(tmp_path)
        for work in (0, 3000, 20_000) if outcomes else ():

            def stopped(self, _, work=work):
                return find_all(self, Budget(work=work))

            with (
                mock.patch.object(coherence, "TAXONOMY_WORK", work // 100),
                mock.patch.object(coherence.Coherence, "find_all", stopped),
            ):
                left_open.update(compare(case, outcomes, aligned(case, ontology, files)))
            with tuned(work=work + 10_000), suppress(rdfprob.LimitError):
                left_open.update(compare(case, outcomes, aligned(case, ontology, files)))
    assert left_open["outer"] and left_open["at least"]


@pytest.mark.parametrize("work", [inf, 0])
def test_probabilities_under_any_conflicts(work):
    widths = []
    for random in map(Random, range(FIRST, FIRST + 40)):
        count = random.randint(3, 8)
        chances = [Decimal(random.randint(0, 19)) / 20 for _ in range(count)]
        sizes = random.choices((1, 2, 3), (1, 12, 5), k=random.randint(1, 10))
        conflicts = [sum(1 << x for x in random.sample(range(count), size)) for size in sizes]
        weights = {
            chosen: prod(Fraction(p if chosen >> x & 1 else 1 - p) for x, p in enumerate(chances))
            for chosen in range(1 << count)
            if not any(x & chosen == x for x in conflicts)
        }
        total = sum(weights.values())
        shares = (sum(p for y, p in weights.items() if y >> x & 1) / total for x in range(count))
        found = conditioning.conditioned(Decimal(1), chances, conflicts, 0, Budget(work=work))
        ends = [found.weight, *found.probabilities]
        for (lower, upper), expected in zip(ends, [total, *shares], strict=True):
            assert float(lower) - CLOSE <= expected <= float(upper) + CLOSE
            widths.append(upper - lower)
    assert any(widths) == (work == 0)
