"""Greedy shrinking of a failing case."""

from dataclasses import replace

from oracle import syntax as s
from oracle.values import Restricted, mentioned

from generators.uncertainty import annotated_across_graphs


def _without_one(items):
    return (items[:i] + items[i + 1 :] for i in range(len(items)))


def _smaller_statements(statements):
    yield from _without_one(statements)
    for i, statement in enumerate(statements):
        content = statement.content
        options = [s.Statement(content, statement.name)] if statement.annotated else []
        if isinstance(content, s.AllOf | s.AnyOf | s.Not):
            options = []
        elif isinstance(content, s.Graph):
            inner = (x for x in _smaller_statements(content.statements) if x)
            options += [replace(statement, content=s.Graph(x)) for x in inner]
        elif isinstance(content, s.Program):
            rules = (x for x in _without_one(content.rules) if x)
            options += [replace(statement, content=replace(content, rules=x)) for x in rules]
        yield from ((*statements[:i], option, *statements[i + 1 :]) for option in options)


def _smaller(case):
    kb = case.kb
    for part in ("goals", "bodies"):
        if len(questions := getattr(case, part)) > 1:
            yield from (replace(case, **{part: (question,)}) for question in questions)
    if case.style is not None:
        yield replace(case, style=None)
    changes = [{"statements": x} for x in _smaller_statements(kb.statements)]
    for part in ("alternatives", "choices", "declared"):
        changes += [{part: x} for x in _without_one(getattr(kb, part))]
    settings = ("condition", "unique_names", "weak", "open", "coherent")
    changes += [{x: False} for x in settings if getattr(kb, x)]
    yield from (replace(case, kb=replace(kb, **change)) for change in changes)


def _well_formed(case):
    kb = case.kb
    statements = s.find(s.Statement, kb)
    choices = {x.name for x in (*statements, *kb.choices) if x.probability is not None}
    atoms = s.find(s.Atom, (kb, case.goals))
    used = {a.predicate for a in atoms if ":" in a.predicate and not a.args}
    used.update(*kb.alternatives, *(x.when for x in statements))
    nodes = {node.name for node in s.find(s.Node, (kb, case.goals))}
    annotated = {x.name for x in statements if x.annotated}
    facets = (x.facets for x in s.find(Restricted, (kb, case.goals)))
    if not {bound for each in facets for _, bound in each} <= set(mentioned(kb)):
        return False
    return used <= choices and nodes <= annotated and not annotated_across_graphs(kb)


def shrink(case, fails):
    """A case that still fails, and from which no single part can be taken."""
    while smaller := next((x for x in _smaller(case) if _well_formed(x) and fails(x)), None):
        case = smaller
    return case
