"""`rdfprob check` validates the data and tests its consistency."""

from argparse import Namespace

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import reasoner_for
from rdfprob.model.errors import (
    InconsistentError,
    InputError,
)


def run(arguments: Namespace, write: Write) -> int:
    if not arguments.files and arguments.store is None:
        raise InputError("give a file or --store to check")
    try:
        reasoner = reasoner_for(arguments)
        report = reasoner.check()
    except InconsistentError as error:
        write(f"{error}\n")
        return error.exit_status
    sizes = {name: getattr(report, f"{name}s") for name in ("axiom", "rule", "choice", "belief")}
    if report.conditionals:
        sizes["conditional"] = report.conditionals
    counts = (f"{size} {name}{'s' * (size != 1)}" for name, size in sizes.items())
    write(f"the knowledge base is consistent: {', '.join(counts)}\n")
    if report.conflict != 0:
        shown = "was not found in time" if report.conflict is None else f"is {report.conflict:.12g}"
        write(f"the probability of the conflicts that conditioning leaves out {shown}\n")
    for level, conditionals in enumerate(reasoner.z_partition() if arguments.z_partition else ()):
        write("\n  ".join([f"level {level}", *conditionals]) + "\n")
    return 0
