"""What programs may rely on, pinned in public_surface.txt. A line may be added, and none may go.

After an addition, `python tests/test_public_surface.py` writes the file anew.
"""

import dataclasses
import inspect
import re
import typing
from pathlib import Path

import rdfprob
from rdfprob.cli.usage import parsers
from rdfprob.formats.hints import HintKeywords
from rdfprob.model.options import Keywords
from rdfprob.sparql.functions import AGGREGATES, FUNCTIONS

PINNED = Path(__file__).with_name("public_surface.txt")
VOCABULARY = Path(__file__).parents[1] / "vocab/prob.ttl"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [x.replace(annotation=x.empty) for x in parameters if x.name != "self"]
    return str(inspect.Signature(plain))


def members(cls):
    own = {
        name: member
        for base in reversed(cls.__mro__)
        if base.__module__.startswith("rdfprob")
        for name, member in vars(base).items()
    }
    fields = [x.name for x in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for name in sorted({*own, *fields, *vars(cls).get("__annotations__", ())}):
        if not name.startswith("_"):
            member = own.get(name)
            yield name + (signature(member) if inspect.isfunction(member) else "")


def python():
    for name in rdfprob.__all__:
        found = getattr(rdfprob, name)
        if inspect.isclass(found):
            yield f"class {name}"
            yield from (f"{name}.{member}" for member in members(found))
        else:
            yield name + signature(found)
    yield f"Reasoner{signature(rdfprob.Reasoner.__init__)}"
    yield from (f"option {name}" for name in typing.get_type_hints(Keywords))
    yield from (f"hint {name}" for name in typing.get_type_hints(HintKeywords))


def command_line():
    main, commands = parsers()
    flags = {
        name: {
            " ".join(filter(None, (flag, str(choice))))
            for action in parser._actions
            for flag in action.option_strings
            for choice in action.choices or [""]
        }
        for name, parser in commands.items()
    }
    common = set.intersection(*flags.values())
    yield from (f"rdfprob {flag}" for flag in main.flags)
    yield from (f"rdfprob * {flag}" for flag in common)
    yield from (f"rdfprob {name} {flag}" for name in flags for flag in flags[name] - common)


def rdf():
    yield from (f"function prob:{name}" for name in (*FUNCTIONS, *AGGREGATES))
    terms = re.findall(r"^prob:\w+", VOCABULARY.read_text(encoding="utf-8"), re.M)
    yield from (f"term {term}" for term in terms)


def surface():
    return sorted({*python(), *command_line(), *rdf()})


def test_the_surface_is_the_pinned_one():
    assert surface() == PINNED.read_text(encoding="utf-8").splitlines()


def test_the_package_is_marked_as_typed():
    assert Path(rdfprob.__file__).with_name("py.typed").exists()


def test_the_manual_names_every_function():
    page = (PINNED.parents[1] / "docs/sparql.md").read_text(encoding="utf-8")
    assert {*re.findall(r"`prob:(\w+)\(", page)} == {*FUNCTIONS, *AGGREGATES}


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in surface()), encoding="utf-8")
