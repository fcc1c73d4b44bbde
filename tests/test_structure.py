"""The shape of the package: what is public, and which way imports point."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import rdfprob

PACKAGE = Path(rdfprob.__file__).parent
LAYERS = [
    *("model", "syntax", "inference", "grounding", "ontology", "tableau", "defaults", "programs"),
    *("reading", "engine", "explanations", "formats", "storage", "sparql", "answers", "batch"),
    *("reasoner", "alignments", "server", "cli", "__init__", "__main__"),
]


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


@cache
def imports(path):
    """Also those inside functions, and those for types alone."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if name in MODULES else node.module for name in names)
    return found


def test_imports_point_one_way():
    upward = [
        (module, name)
        for module, path in MODULES.items()
        for name in imports(path)
        if name.startswith("rdfprob.")
        and LAYERS.index(name.split(".")[1])
        > LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert upward == []


def test_no_modules_import_each_other():
    graph = {module: imports(path) & MODULES.keys() for module, path in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)  # or CycleError


def test_the_manual_lists_the_layers_in_their_order():
    page = (Path(__file__).parents[1] / "docs/architecture.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?) \|", page.partition("\n## ")[0], re.M)
    listed = re.findall(r"`(\w+)", " ".join(cells))
    assert listed == [name for name in reversed(LAYERS) if not name.startswith("__")]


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
