"""Plain rules as clingo text. Whatever needs a literal's value is a call to `Calls`."""

from pyoxigraph import NamedNode

from rdfprob.grounding.symbols import UNNAMED, Symbols, write_row
from rdfprob.model.binding import binding_order
from rdfprob.model.rules import ANONYMOUS, Comparison, Literal, Negation, Rule, Test, terms_of
from rdfprob.model.terms import Arithmetic, Atom, Function, Term, Variable, variables

RELATIONS = ("=", "!=", "<", "<=", ">", ">=")
OPERATORS = ("+", "-", "*", "/", "..")

_TESTS = {
    "literal": "{0}<0",
    "individual": "{0}>0",
    "named": f"{{0}}<{UNNAMED}",
    "unnamed": f"{{0}}>={UNNAMED}",
    "distinct": "{0}!={1}",
    "inside": "{0}<0,@inside({0},{1})=1",
    "outside": "{0}<0,@inside({0},{1})=0",
}


def invents_terms(rule: Rule) -> bool:
    """Whether the rule may derive an atom with a term that its body atoms do not have."""
    given = set(terms_of(literal for literal in rule.body if isinstance(literal, Atom)))
    matched = {x for term in given if not isinstance(term, Arithmetic) for x in variables([term])}
    return any(
        term not in matched and term not in given and variables([term])
        for term in terms_of(rule.heads)
    )


class RuleText:
    def __init__(self, rule: Rule, symbols: Symbols, watch: int | None = None) -> None:
        """With `watch`, each instance of the rule reports that number to `Calls.grow`."""
        self._symbols = symbols
        self._names: dict[Term, str] = {ANONYMOUS: "_"}
        self._body: list[str] = []
        plain = all(isinstance(literal, Atom | Test) for literal in rule.body)
        ordered = [(x, set()) for x in rule.body] if plain else binding_order(rule.body)[0]
        assert len(ordered) == len(rule.body), rule
        for literal, bound in ordered:
            self._body.append(self._literal(literal, bound))
        heads = ";".join(map(self._atom, rule.heads))
        if watch is not None:
            used = "".join(f",{name}" for name in self._names.values() if name != "_")
            self._body.append(f"@grow({watch}{used})=1")
        self.text = f"{{{heads}}}" if rule.choice else heads
        self.text += f":-{','.join(self._body)}." if self._body else "."

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self._names.setdefault(term, f"V{len(self._names)}")
        if isinstance(term, Arithmetic):
            call = f"@calculate({OPERATORS.index(term.operator)},{self._terms(term.args)})"
            result = self._term(Variable(f"#{len(self._names)}"))
            self._body.append(f"{result}={call}")
            return result
        if isinstance(term, Function) and term.args:
            return f"f{self._symbols.code(Function(term.name))}({self._terms(term.args)})"
        return write_row((self._symbols.code(term),))

    def _terms(self, terms: tuple[Term, ...]) -> str:
        return ",".join([self._term(term) for term in terms])

    def _atom(self, atom: Atom) -> str:
        name = self._symbols.name(atom.predicate)
        return f"{name}({self._terms(atom.args)})" if atom.args else name

    def _literal(self, literal: Literal, bound: set[Variable]) -> str:
        if isinstance(literal, Atom):
            return self._atom(literal)
        if isinstance(literal, Negation):
            assert isinstance(literal.atom, Atom)
            return "not " * (1 + literal.twice) + self._atom(literal.atom)
        if isinstance(literal, Test):
            args = (
                (*literal.args, NamedNode(literal.datatype)) if literal.datatype else literal.args
            )
            return _TESTS[literal.kind].format(*map(self._term, args))
        assert isinstance(literal, Comparison)
        left, right = map(self._term, literal.args)
        by_name = any(isinstance(term, NamedNode) for term in literal.args)
        binds = not bound.issuperset(variables(literal.args))
        if binds or (by_name and literal.relation in ("=", "!=")):
            return f"{left}{literal.relation}{right}"
        return f"@compare({RELATIONS.index(literal.relation)},{left},{right})=1"
