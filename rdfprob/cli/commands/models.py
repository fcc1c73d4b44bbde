"""`rdfprob models` lists total choices."""

import json
import warnings
from argparse import Namespace

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import reasoner_for
from rdfprob.model.errors import (
    RdfprobWarning,
)

_MODELS = 100


def run(arguments: Namespace, write: Write) -> int:
    limit = _MODELS + 1 if arguments.limit is None else arguments.limit
    models = reasoner_for(arguments).models(limit, arguments.most_probable)
    if arguments.limit is None and len(models) > _MODELS:
        del models[_MODELS:]
        warnings.warn(f"only the first {_MODELS} are listed; see --limit", RdfprobWarning, 1)
    if arguments.format == "json":
        plain = [vars(x) | {"answer_sets": list(map(sorted, x.answer_sets))} for x in models]
        write(json.dumps(plain, indent=2) + "\n")
        return 0
    for model in models:
        lines = [f"probability {model.probability:.12g}"]
        lines += (f"  picks {choice}" for choice in model.choices)
        lines += (f"  answer set {{{', '.join(sorted(atoms))}}}" for atoms in model.answer_sets)
        write("\n".join(lines) + "\n")
    return 0
