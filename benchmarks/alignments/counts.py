"""Reads every alignment and SSSOM file below some folders, and compares an independent count.

python -m benchmarks.alignments.counts FOLDER…
"""

import argparse
import re
import sys
import warnings
from pathlib import Path

import rdfprob
from benchmarks.alignments.cells import cells

# They state nothing. The second is no term of OWL.
_NO_RELATION = {"noMatch", "owl:subClassOf"}


def expected(path: Path) -> tuple[int, int]:
    """The rows, and the distinct mappings that they leave possible."""
    rows = cells(path)
    usable = [x for x in rows if x.relation not in _NO_RELATION and x.first != x.second]
    stated = {x.key for x in usable if not x.negated and float(x.confidence or 1) > 0}
    denied = {x.key for x in usable if x.negated and float(x.confidence or 1) >= 1}
    return len(rows), len(stated - denied)


def found(path: Path) -> tuple[int, int]:
    alignment = rdfprob.align(path)
    rows = re.search(r"([\d,]+) rows?,", alignment.report())[1]
    return int(rows.replace(",", "")), len(alignment.mappings)


def is_mapping_file(path: Path) -> bool:
    mark = {".tsv": b"subject_id", ".rdf": b"heterogeneity/alignment"}.get(path.suffix)
    return bool(mark) and mark in path.read_bytes()


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.alignments.counts", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    paths = sorted(
        x for y in parser.parse_args().folders for x in y.rglob("*") if is_mapping_file(x)
    )
    warnings.simplefilter("ignore", rdfprob.RdfprobWarning)
    rows = mappings = faults = 0
    for path in paths:
        ours, theirs = found(path), expected(path)
        rows, mappings, faults = rows + ours[0], mappings + ours[1], faults + (ours != theirs)
        if ours != theirs:
            print(f"{path}: rows and mappings are {ours}, and {theirs} by the other count")
    print(f"{len(paths)} files, {rows:,} rows, {mappings:,} mappings; {faults} files differ")
    return int(bool(faults) or not paths)


if __name__ == "__main__":
    sys.exit(main())
