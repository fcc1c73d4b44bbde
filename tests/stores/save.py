"""Saves a small store as NAME.tar.xz, with whichever rdfprob is installed.

    python save.py NAME

Run it in a copy of this folder whose path is fit to publish, since a store names its files. An
archive stands for the stores that users have, so it is never made again.
"""

import sys
import tarfile
import tempfile
from pathlib import Path

from rdfprob import Reasoner

UPDATE = """PREFIX own: <https://example.org/>
INSERT DATA { own:rule prob:text "own:Urgent(X) :- own:Vulnerable(X)." }"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with Reasoner(folder) as reasoner:
            reasoner.load("shop.trig")
            reasoner.load("scan.ttl", graph="https://example.org/scan")
            reasoner.store.flush()
            reasoner.update(UPDATE)  # which stays in the log
        with tarfile.open(f"{sys.argv[1]}.tar.xz", "x:xz") as archive:
            for file in sorted(Path(folder).iterdir()):
                if not file.name.startswith("LOG"):
                    archive.add(file, file.name)
