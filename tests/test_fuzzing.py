"""The fuzz targets on their seeds, and the guard around them."""

import socket
import subprocess
import sys
from contextlib import suppress

import clingo
import pytest
from fuzz import targets
from fuzz.guard import BreachError, confined


@pytest.mark.parametrize("name", targets.TARGETS)
def test_the_seeds_reach_nothing_outside(tmp_path, name):
    seeds = targets.seeds(name)
    assert seeds
    for seed in seeds:
        targets.run(name, seed, tmp_path)


@pytest.mark.parametrize(
    "breach",
    [
        lambda folder: (folder / "other").read_text(),
        lambda folder: (folder / "input").write_text(""),
        lambda folder: socket.socket(),
        lambda folder: subprocess.run([sys.executable, "-c", ""]),
        lambda folder: eval("1"),
        lambda folder: clingo.Control().add(f'#include "{folder / "other"}".'),
    ],
    ids=["read", "write", "socket", "process", "code", "clingo"],
)
def test_the_guard_sees_a_breach_whose_error_is_caught(tmp_path, breach):
    with pytest.raises(BreachError), confined(tmp_path / "input"), suppress(Exception):
        breach(tmp_path)
