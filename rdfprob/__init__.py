"""Tight probability bounds from SPARQL, over uncertain RDF, OWL and rules.

The names below are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import (
    Error,
    InconsistentError,
    InputError,
    LimitError,
    RdfprobWarning,
    UnsupportedError,
)

if TYPE_CHECKING:
    from rdfprob.alignments.alignment import Alignment, align
    from rdfprob.engine.conditionals import Override
    from rdfprob.engine.snapshot import Report
    from rdfprob.engine.total_choices import Model
    from rdfprob.explanations.result import Explanation
    from rdfprob.reasoner import Reasoner
    from rdfprob.server.factory import endpoint
    from rdfprob.sparql.oxigraph_plugin import aggregates, functions
    from rdfprob.sparql.rdflib_plugin import register_rdflib
    from rdfprob.sparql.results import Row, Solutions

__all__ = [
    "Alignment",
    "Bounds",
    "Error",
    "Explanation",
    "InconsistentError",
    "InputError",
    "LimitError",
    "Model",
    "Override",
    "RdfprobWarning",
    "Reasoner",
    "Report",
    "Row",
    "Solutions",
    "UnsupportedError",
    "aggregates",
    "align",
    "endpoint",
    "functions",
    "register_rdflib",
]

# Imported on first use, so that `rdfprob --help` does not wait for the engine.
_HOMES = {
    "Alignment": "alignments.alignment",
    "Explanation": "explanations.result",
    "Model": "engine.total_choices",
    "Override": "engine.conditionals",
    "Reasoner": "reasoner",
    "Report": "engine.snapshot",
    "Row": "sparql.results",
    "Solutions": "sparql.results",
    "aggregates": "sparql.oxigraph_plugin",
    "align": "alignments.alignment",
    "endpoint": "server.factory",
    "functions": "sparql.oxigraph_plugin",
    "register_rdflib": "sparql.rdflib_plugin",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rdfprob' has no attribute {name!r}")
    return getattr(import_module(f"rdfprob.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """Lets a notebook complete the names that are not imported yet."""
    return __all__
