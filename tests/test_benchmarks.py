"""The benchmark checks answers, and goes on past a time limit. No time is judged here."""

import random
import sys

import pytest

pytest.importorskip("resource")

from benchmarks import answers, processes, references, report, run, stores, workloads
from benchmarks.cases import Case, named
from benchmarks.measure import Measurement, measure


@pytest.mark.parametrize(("k", "expected"), [(8, 0.239796495421), (13, 0.160856967805)])
def test_the_reference_for_grids(k, expected):
    assert references.corner_to_corner(k, 0.6) == pytest.approx(expected, rel=1e-10)


def test_rows_of_each_kind(capsys, tmp_path):
    rng = random.Random(1)
    for name in ("test.tsv", "val.tsv"):
        # Few entities, so that there are loops and repeated facts.
        facts = ((rng.randrange(6), rng.randrange(6), rng.randrange(5) / 4) for _ in range(12))
        (tmp_path / name).write_text("".join(f"{x}\t315\t{y}\t{p}\n" for x, y, p in facts))
    rows = "shuffled:4 smokers:4 kg:20 kg:200 nl27k nl27k-starts store:100 possible:100"
    assert run.main([*rows.split(), "--no-peer", "--nl27k", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    assert (out.count("## "), out.count("closed form"), out.count("row by row")) == (4, 11, 1)


def test_a_wrong_answer_fails_the_run(capsys, monkeypatch):
    wrong = workloads.loops(5)
    wrong.closed_form = workloads.loops(6).closed_form
    monkeypatch.setitem(workloads.WORKLOADS, "loops", lambda _: wrong)
    assert run.main(["loops:5"]) == 1
    assert "FAILED" in capsys.readouterr().out


def test_a_row_past_the_limit_does_not_stop_the_run(capsys):
    assert run.main(["loops:5", "store:20", "--limit", "0.001"]) == 1
    assert capsys.readouterr().out.count("time limit") == 7


def test_the_limit_stops_a_command_with_its_children():
    sleep = "import time; time.sleep(600)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {sleep!r}])"
    assert measure([sys.executable, "-c", parent], 0.5).exit_status is None


@pytest.mark.parametrize(
    ("seconds", "status", "cells"),
    [
        (30, 0, "| 30.00 s | 30.0× | 20× aspmc | yes |"),
        (10, 0, "| 10.00 s | 10.0× | 20× aspmc | **no** |"),
        (30, None, "| > 30 s | > 30.0× | 20× aspmc | yes |"),
        (10, None, "| > 10 s | > 10.0× | 20× aspmc | not known |"),
        (30, 1, "| failed |  | 20× aspmc | not known |"),
    ],
)
def test_a_target_beside_a_peer(seconds, status, cells):
    peer = Measurement(seconds, 0, status, "", "")
    result = processes.Result(*named("grid:13"), Measurement(1, 0, 0, "", ""), {"aspmc": peer})
    assert cells in report.tables([result], [])


def test_targets_on_a_loaded_store():
    seconds = {"load": 10, "all": 15, "first": 2, "later": 0.0005}
    result = stores.Result(Case("store", 400_000), False, seconds, {"load": 100, "all": 300})
    lines = report.tables([], [result]).splitlines()[4:]
    verdicts = [line.split("|")[6].strip() for line in lines]
    assert verdicts == ["", "yes", "**no**", "yes", "", "**no**"]


def test_the_output_of_peers():
    output = "two(a,b):\t0.5\n[INFO] aspmc: Counting time: 1.0\n[RESULT] aspmc: two(a,c):   1e-3\n"
    assert answers.from_peer(output, False) == {"a,b": (0.5, 0.5), "a,c": (0.001, 0.001)}


@pytest.mark.parametrize("row", ["nope", "kg:1", "kg:x", "help:3", "lubm"])
def test_bad_rows(row):
    with pytest.raises(SystemExit, match="2"):
        run.main([row])
