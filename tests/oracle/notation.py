"""Short ways to write a knowledge base by hand, and to ask about it."""

from fractions import Fraction

from oracle import syntax as s
from oracle.bounds import Oracle


def atom(predicate, *args):
    return s.Atom(predicate, args)


def chosen(content, p, **more):
    return s.Statement(content, f":n{hash((content, p))}", Fraction(str(p)), **more)


def believed(content, lower, upper):
    return s.Statement(content, belief=(Fraction(str(lower)), Fraction(str(upper))))


def program(*rules):
    return s.Program(f":rule{hash(rules)}", rules)


def rule(head, *body):
    return s.Rule((head,) if head else (), body)


def oracle(*contents, **more):
    statements = tuple(x if isinstance(x, s.Statement) else s.Statement(x) for x in contents)
    return Oracle(s.KnowledgeBase(statements, **more))


def bounds(kb, event, evidence=None):
    found = kb.bounds(s.Goal(event, evidence))
    return found if isinstance(found, str) else tuple(round(x, 6) for x in found)
