"""`rdfprob align` merges and repairs mappings. The report goes wherever they do not."""

import sys
from argparse import Namespace

from rdfprob.alignments.alignment import align
from rdfprob.alignments.arguments import checked_format
from rdfprob.cli.console import Write
from rdfprob.cli.inputs import options_of
from rdfprob.model.errors import InputError


def run(arguments: Namespace, write: Write) -> int:
    output, trust = arguments.output, dict(arguments.trust)
    if len(trust) < len(arguments.trust):
        raise InputError("--trust names a matcher twice")
    format = checked_format(arguments.format, output) if output else arguments.format or "turtle"
    if output and output.resolve() in (
        x.resolve() for x in (*arguments.files, *arguments.ontology)
    ):
        raise InputError(f"{output} is one of the inputs; write to another file")
    alignment = align(
        *arguments.files,
        ontologies=arguments.ontology,
        trust=trust,
        max_confidence=arguments.max_confidence,
        one_to_one=arguments.one_to_one,
        skip_bad_rows=arguments.skip_bad_rows,
        encoding=arguments.encoding,
        **options_of(arguments),
    )
    report = alignment.report(arguments.conflicts)
    if output:
        alignment.write(output, format)
        write(report)
    else:
        write(alignment.serialize(format))
        sys.stderr.write(report)
    return 0
