"""Messages for malformed requests. Oxigraph's own name the last thing that its parser tried."""

import re
from collections.abc import Iterator, Mapping

from rdfprob.model.errors import InputError
from rdfprob.sparql.lexer import Lexer, Token

_QUERY_FORMS = frozenset(("SELECT", "CONSTRUCT", "DESCRIBE", "ASK"))
_OWN_FUNCTIONS = ("LOWER", "UPPER", "STATUS")
_UPDATE_FORMS = frozenset(
    ("INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE")
)


def syntax_error(text: str, prefixes: Mapping[str, str], form: str, message: str) -> InputError:
    """`form` is "query" or "update", and `message` is Oxigraph's."""
    place = re.match(r"error at (\d+):(\d+): (.*)", message, re.S)
    if place is None:
        return InputError(f"the {form}: {message}")
    tokens = Lexer(text, prefixes).tokens
    if instead := _instead(text, form):
        return InputError(instead)
    lines = text.split("\n")[: int(place[1]) - 1]
    reached = sum(map(len, lines)) + len(lines) + int(place[2]) - 1
    slips = ((x.start, why) for x, why in _slips(text, tokens, form, reached) if x.start <= reached)
    start, cause = next(slips, (reached, _cause(text, reached, place[3])))
    line, column = text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
    return InputError(f"the {form}, line {line}, column {column}: {cause}")


def _instead(text: str, form: str) -> str | None:
    """For a text that was not meant as SPARQL at all."""
    if not text.strip():
        return f"the {form} is empty"
    if re.fullmatch(r"\S+\.(rq|ru|sparql|txt)", text):
        return f"the {form} {text} is a file's name, and not SPARQL; pass its text, or use -f"
    return None


def _cause(text: str, reached: int, expected: str) -> str:
    if "IRI parsing failed" in expected:
        return "the IRI before this is malformed, or relative without a BASE"
    read = " ".join(text[max(0, reached - 30) : reached].split())
    cause = f"syntax error at or before the end of `{read}`" if read else "syntax error"
    # The rules of the grammar that say what is wrong do so in sentences.
    sentences = re.findall(r"(?:expected |, )([A-Z]\w+ [\w *]+ [\w *]+ [^,]+)", expected)
    return f"{cause}: {sentences[0]}" if sentences else cause


def _slips(text: str, tokens: list[Token], form: str, reached: int) -> Iterator[tuple[Token, str]]:
    first = next((x for x in tokens if x.text in _QUERY_FORMS | _UPDATE_FORMS), None)
    if first is None and tokens and form == "query":
        yield tokens[0], "there is no SELECT, ASK, CONSTRUCT or DESCRIBE, so this is not a query"
    if first and (first.text in _QUERY_FORMS) != (form == "query"):
        update = "an update, and not a query; use Reasoner.update, or serve --allow-update"
        wanted = update if form == "query" else "a query, and not an update"
        yield first, f"{first.text} starts {wanted}"
    for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
        previous, following = before and before.text, after and after.text
        if token.kind == "name" and previous != "PREFIX":
            label = token.text.partition(":")[0]
            cause = f"the prefix {label}: is not declared, or the loaded files disagree on it"
            yield token, f"{cause}; start with PREFIX {label}: <…>"
        elif token.kind == "word" and following == "(" and token.text in _OWN_FUNCTIONS:
            yield token, f"write prob:{token.text.lower()}"
        elif token.kind == "word" and _is_bare_name(text, before, token):
            name = text[token.start : token.end]
            yield token, f"{name} is a bare name; write it with a prefix, as :{name}"
        elif text[token.start : token.end] == "a" and previous == following == ",":
            yield token, "write rdf:type, since `a` stands only in a triple pattern"
        elif token.text == "{" and previous == "SELECT":
            yield token, "SELECT needs variables or *"
        elif token.text == "<<" and previous == "(" and following != "(":
            yield token, "a triple term is written <<( s p o )>>"
    opened: list[Token] = []
    for token in tokens:
        if token.kind == "symbol" and token.text in ("{", "("):
            opened.append(token)
        elif token.kind == "symbol" and token.text in ("}", ")") and opened:
            opened.pop()
    # An earlier fault may be what upsets the count.
    if opened and reached >= tokens[-1].end:
        yield opened[-1], f"this {opened[-1].text} is not closed"


def _is_bare_name(text: str, before: Token | None, word: Token) -> bool:
    """Only a term can follow the keyword `a`."""
    after_a = before is not None and text[before.start : before.end] == "a"
    return after_a and word.text not in ("TRUE", "FALSE")
