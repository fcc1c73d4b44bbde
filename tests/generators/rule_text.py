"""Rules and terms as text."""

from fractions import Fraction

from oracle import syntax as s
from oracle.values import Boolean, Restricted

CARDINALITIES = {s.AtLeast: "min", s.AtMost: "max", s.Exactly: "exactly"}


def number(value):
    return str(int(value)) if value == int(value) else str(float(value))


def term(value):
    """A term in the spelling that Turtle, SPARQL and rule text share."""
    match value:
        case s.Name() | s.Var():
            return str(value)
        case str():
            return f'"{value}"'
        case Boolean():
            return value.value
        case int() | Fraction():
            return number(value)
        case s.Function(name, args):
            return atom(s.Atom(name, args))
        case s.Arithmetic(symbol, left, right):
            sides = (
                f"({term(x)})" if isinstance(x, s.Arithmetic) else term(x) for x in (left, right)
            )
            return f" {symbol} ".join(sides)
    raise TypeError(f"not a term: {value!r}")


def atom(value):
    arguments = ", ".join(map(term, value.args))
    return f"{value.predicate}({arguments})" if arguments else value.predicate


def manchester(expression):
    match expression:
        case str():
            return expression
        case s.Inverse(role):
            return f"inverse {role}"
        case s.And(operands):
            return "(" + " and ".join(map(manchester, operands)) + ")"
        case s.Or(operands):
            return "(" + " or ".join(map(manchester, operands)) + ")"
        case s.Complement(operand):
            return f"(not {manchester(operand)})"
        case s.OneOf(operands):
            return "{" + ", ".join(map(term, operands)) + "}"
        case Restricted(datatype, facets):
            return f"{datatype}[{', '.join(f'{facet} {bound}' for facet, bound in facets)}]"
        case s.Some(s.DataProperty() as role, s.THING):
            return f"({role} some rdfs:Literal)"
        case s.Some(role, filler):
            return f"({manchester(role)} some {manchester(filler)})"
        case s.Only(role, filler):
            return f"({manchester(role)} only {manchester(filler)})"
        case s.Cardinality(count, role, filler):
            qualifier = "" if filler == s.THING else f" {manchester(filler)}"
            return f"({manchester(role)} {CARDINALITIES[type(expression)]} {count}{qualifier})"
        case s.HasSelf(role):
            return f"({manchester(role)} Self)"
        case s.HasValue(role, value):
            return f"({manchester(role)} value {term(value)})"
    raise TypeError(f"no Manchester syntax for {expression!r}")


def _dl_atom(dl_atom):
    match dl_atom.query:
        case s.Atom(query, args):
            pass
        case s.Member(expression, individual):
            query, args = manchester(expression), (individual,)
        case s.SubClass(sub, sup):
            query, args = f"{manchester(sub)} subClassOf {manchester(sup)}", ()
    if dl_atom.negated:
        query = f"not {query}" if args else f"not ({query})"
    inputs = ", ".join(" ".join(each) for each in dl_atom.inputs)
    return f"DL[{inputs}{'; ' if inputs else ''}{query}]({', '.join(map(term, args))})"


def _element(text, condition):
    return f"{text} : {body(condition)}" if condition else text


def _literal(literal):
    match literal:
        case s.Naf(inner):
            return f"not {_literal(inner)}"
        case s.Comparison(symbol, left, right):
            return f"{term(left)} {symbol} {term(right)}"
        case s.Aggregate(bound, symbol, function, elements):
            inside = "; ".join(_element(", ".join(map(term, ts)), c) for ts, c in elements)
            if symbol == "=":
                return f"{term(bound)} = #{function} {{ {inside} }}"
            mirrored = symbol.translate(str.maketrans("<>", "><"))
            return f"#{function} {{ {inside} }} {mirrored} {term(bound)}"
        case s.DlAtom():
            return _dl_atom(literal)
    return atom(literal)


def body(literals):
    return ", ".join(map(_literal, literals))


def _head(head):
    match head:
        case s.Pick(elements, least, most):
            inside = "; ".join(_element(atom(a), condition) for a, condition in elements)
            return " ".join(str(x) for x in (least, f"{{ {inside} }}", most) if x is not None)
        case s.Annotated(options):
            return "; ".join(f"{number(p)}:: {atom(a)}" for p, a in options)
    return " | ".join(map(atom, head))


def rule(value):
    return (_head(value.head) + (f" :- {body(value.body)}" if value.body else "") + ".").strip()
