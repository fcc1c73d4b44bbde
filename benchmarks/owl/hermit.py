"""HermiT, from the jar inside the package owlready2, driven by Peer.java."""

import os
import select
import shutil
import subprocess
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from benchmarks.owl.outcomes import Answer, NoAnswer
from benchmarks.owl.syntax import Axiom, document

# HermiT's own limit covers neither the start of the JVM nor the preparation of an ontology.
_GRACE_SECONDS = 10


def compiled(folder: Path) -> list[str]:
    """Compiles the driver into the folder, and gives the command that starts it."""
    package = find_spec("owlready2")
    if not (package and package.origin and shutil.which("javac")):
        raise SystemExit("HermiT needs a JDK and the package owlready2: run `make peers`")
    jar = Path(package.origin).parent / "hermit" / "HermiT.jar"
    source = Path(__file__).with_name("Peer.java")
    done = subprocess.run(["javac", "-cp", jar, "-d", folder, source], capture_output=True)
    if done.returncode:
        raise SystemExit(done.stderr.decode())
    path = f"{jar}{os.pathsep}{folder}"
    return ["java", "-XX:+UseSerialGC", "-Djavax.xml.accessExternalDTD=", "-cp", path, "Peer"]


class Hermit:
    """One JVM, which is replaced only if it hangs or dies."""

    def __init__(self, folder: Path, limit: float) -> None:
        self._command = [*compiled(folder), "serve", str(round(limit * 1000))]
        self._patience = limit + _GRACE_SECONDS
        self._process: subprocess.Popen[str] | None = None

    def consistent(self, axioms: Iterable[Axiom]) -> Answer:
        line = self._ask(document(axioms))
        return line == "true" if line in ("true", "false") else self._failure(line)

    def unsatisfiable(self, path: Path) -> frozenset[str] | NoAnswer:
        """The IRIs of such classes in a file, or that of owl:Thing if it is inconsistent."""
        word, _, iris = (line := self._ask(f"empty {path}")).partition(" ")
        return frozenset(iris.split()) if word == "empty" else self._failure(line)

    def convert(self, path: Path) -> bool:
        """Whether the file could be written again as OWL/XML."""
        return self._ask(f"convert {path}") == "converted"

    def _ask(self, question: str) -> str:
        if self._process is None:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(self._command, stdin=pipe, stdout=pipe, text=True)
        questions, answers = self._process.stdin, self._process.stdout
        assert questions and answers
        print(question, file=questions, flush=True)
        if not select.select([answers], [], [], self._patience)[0]:
            self._stop()
            return "out of time"
        return answers.readline().strip()

    def _failure(self, reason: str) -> NoAnswer:
        if reason == "out of time":
            return NoAnswer("out of time")
        if not reason or "OutOfMemoryError" in reason:
            self._stop()
        return NoAnswer("error", reason or "the JVM died")

    def _stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
