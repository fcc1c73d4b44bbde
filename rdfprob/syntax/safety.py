"""Refuses a rule with a variable that its body does not bind."""

from collections.abc import Sequence

from rdfprob.model.binding import binding_order
from rdfprob.model.rules import ANONYMOUS, Aggregate, Element, WrittenRule, terms_of
from rdfprob.model.terms import Variable, variables
from rdfprob.syntax.term_parser import is_variable
from rdfprob.syntax.tokens import Token, Tokens


def check_safety(rule: WrittenRule, tokens: Tokens, text: Sequence[Token]) -> None:
    """`text` holds the tokens of the rule."""
    if not any(token.kind == "word" and is_variable(token) for token in text):
        return
    # The variable of a range has no token. It is unsafe only if one at an end of the range is.
    names = {variable.name.split("#")[0] for variable in _unsafe(rule) if variable != ANONYMOUS}
    for token in text:
        if token.kind == "word" and token.text in names:
            advice = f"bind it in a positive body atom, such as owl:Thing({token.text})"
            advice = "give it a name and bind that" if token.text == "_" else advice
            tokens.fail(f"the variable {token.text} is unsafe; {advice}", token)


def _unsafe(rule: WrittenRule) -> list[Variable]:
    outer = [*terms_of((*rule.heads, *rule.body)), *rule.probabilities]
    outer += (term for _, term in rule.guards)
    _, bound = binding_order(rule.body, outer=variables(outer))
    unsafe = [variable for variable in variables(outer) if variable not in bound]
    scopes = [Element(option.atom.args, option.condition) for option in rule.options or ()]
    scopes += (e for x in rule.body if isinstance(x, Aggregate) for e in x.elements)
    for scope in scopes:
        _, inner = binding_order(scope.condition, bound)
        used = variables((*scope.terms, *terms_of(scope.condition)))
        unsafe += (variable for variable in used if variable not in inner)
    return unsafe
