"""Konclude, as a second opinion where rdfprob and HermiT differ.

It decides nothing. Version 0.7.0 finds ≥3 r satisfiable under ⊤ ⊑ ∃s.{a} with a : ≤2 s⁻, which is
just the kind of mistake that the comparison must catch.
"""

import re
import shutil
import subprocess
from pathlib import Path

from benchmarks.owl.outcomes import Answer, NoAnswer
from benchmarks.owl.syntax import Axiom, document


def consistent(axioms: list[Axiom], folder: Path, limit: float) -> Answer:
    if not shutil.which("Konclude"):
        return NoAnswer("refused", "it is not installed")
    if any(axiom[0] == "HasKey" for axiom in axioms):
        return NoAnswer("refused", "it ignores keys")
    path = folder / "konclude.ofn"
    path.write_text(document(axioms), encoding="utf-8")
    command = ["Konclude", "consistency", "-w", "2", "-i", str(path)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return NoAnswer("out of time")
    verdict = re.search(r"is (in)?consistent", done.stdout)
    if not verdict or "{error}" in done.stdout:
        return NoAnswer("error", done.stdout.strip().rpartition("\n")[2])
    return not verdict[1]
