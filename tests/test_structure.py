"""The shape of the package: what is public, and which way imports point."""

import ast
from pathlib import Path

import rdfprob

PACKAGE = Path(rdfprob.__file__).parent
LAYERS = [
    *("model", "syntax", "inference", "grounding", "ontology", "tableau", "defaults", "programs"),
    *("reading", "engine", "explanations", "formats", "storage", "sparql", "answers", "batch"),
    *("reasoner", "alignments", "server", "cli", "__init__", "__main__"),
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_imports_point_one_way():
    upward = [
        (path.name, name)
        for path in PACKAGE.rglob("*.py")
        for name in imports(path)
        if name.startswith("rdfprob.")
        and LAYERS.index(name.split(".")[1])
        > LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert upward == []


def test_inference_knows_no_rdf():
    used = {name for path in (PACKAGE / "inference").glob("*.py") for name in imports(path)}
    assert not used & {"pyoxigraph", "rdflib", "rdfprob.model.terms", "rdfprob.model.events"}


def test_the_oracle_shares_no_code_with_the_engine():
    oracle = (Path(__file__).parent / "oracle").glob("*.py")
    assert [name for path in oracle for name in imports(path) if name.startswith("rdfprob")] == []


def test_public_names():
    assert {getattr(rdfprob, name).__name__ for name in rdfprob.__all__} == {
        *("Reasoner", "Bounds", "Model", "Override", "Report", "Row", "Solutions"),
        *("functions", "aggregates", "register_rdflib", "endpoint"),
        *("align", "Alignment"),
        *("Error", "InputError", "InconsistentError", "UnsupportedError", "LimitError"),
        *("RdfprobWarning", "Explanation"),
    }
    assert {name for name in vars(rdfprob.Reasoner) if not name.startswith("_")} == {
        *("load", "update", "refresh", "close", "store", "prefixes"),
        *("query", "bounds", "answers", "solve", "models", "check", "materialize"),
        *("default_bounds", "strict_bounds", "overridden", "z_partition", "explain"),
    }
