"""`rdfprob explain` writes the explanation of one triple."""

from argparse import Namespace

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import reasoner_for


def run(arguments: Namespace, write: Write) -> int:
    reasoner = reasoner_for(arguments)
    explanation = reasoner.explain(arguments.triple, arguments.given, limit=arguments.limit)
    write(explanation.serialize(arguments.format))
    return 0
