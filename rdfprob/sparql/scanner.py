"""Finds the triple patterns of a query or update, and keeps rdfprob's own graphs out of GRAPH ?g.

Oxigraph has no query algebra to ask. The scanner only has to err on the side of more patterns: the
host parses the text itself, and reports what is wrong with it.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from pyoxigraph import Literal, NamedNode

from rdfprob.model.errors import InputError, UnsupportedError
from rdfprob.model.interruption import on_stack
from rdfprob.model.stacks import Stack
from rdfprob.model.terms import PROB, RDF, XSD
from rdfprob.model.values import typed
from rdfprob.model.vocabulary import LOADS, POSSIBLE, unknown_term
from rdfprob.reading.settings import check_namespace
from rdfprob.sparql.lexer import Lexer, Token
from rdfprob.sparql.sizes import stack_for
from rdfprob.sparql.spellings import Spellings
from rdfprob.syntax.tokens import unquote

_DATASET = ("FROM", "USING")
_BEFORE_A_GRAPH = ("GRAPH", "NAMED", "WITH", "ADD", "COPY", "MOVE", "TO", "SILENT", *_DATASET)

# The IRIs in a triple pattern. None matches anything.
Pattern = tuple[str | None, str | None, str | None]
EVERYTHING: Pattern = (None, None, None)


@dataclass
class Scan:
    text: str
    prefixes: dict[str, str]
    stored: set[Pattern] = field(default_factory=set)
    possible: set[Pattern] = field(default_factory=set)
    values: set[Literal] = field(default_factory=set)  # typed literals of VALUES, and joined ones
    # The stored patterns and the values that share a variable with an object in prob:possible.
    joined: set[Pattern] = field(default_factory=set)
    joined_values: set[Literal] = field(default_factory=set)
    uses_possible: bool = False
    has_dataset: bool = False
    possible_by_default: bool = False  # FROM prob:possible
    # Oxigraph leaves ?g unbound around a subquery, so no filter can keep a graph out of it.
    hides_graph: bool = False
    edits: list[tuple[int, int, str | Literal]] = field(default_factory=list)
    tokens: list[Token] = field(default_factory=list)
    stack: Stack = field(default_factory=Stack)  # what Oxigraph needs for the text

    def rewritten(self, spell: Spellings) -> str:
        """The text for the host."""
        parts, done = [], 0
        for start, end, new in sorted(self.edits, key=lambda edit: edit[0]):
            parts += [self.text[done:start], new if isinstance(new, str) else f" {spell(new)} "]
            done = end
        return "".join(parts) + self.text[done:]


def scan(text: str, prefixes: Mapping[str, str], functions: frozenset[str]) -> Scan:
    if not isinstance(text, str):
        raise InputError(f"a SPARQL request is a string, not {type(text).__name__}")
    scanner = _Scanner(text.removeprefix("\ufeff"), prefixes)
    found = on_stack(Stack(frames=scanner.stack.frames), partial(scanner.run, functions))
    if found.hides_graph and found.uses_possible:
        raise UnsupportedError(
            "a subquery inside GRAPH ?g does not go with prob:possible; move GRAPH ?g into it"
        )
    return found


class _Scanner:
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        lexer = Lexer(text, prefixes)
        self.stack = stack_for(lexer.tokens)
        self._found = Scan(text, lexer.prefixes, tokens=lexer.tokens, stack=self.stack)
        self._tokens = lexer.tokens
        self._position = 0
        self._in_graph_variable = False
        self._graphs_read: set[Token] = set()
        self._from_possible = False  # whether the active graph is a default one that has it
        self._possible_objects: set[str] = set()
        self._sources: list[tuple[str, Pattern | Literal]] = []  # of the variables' values

    def run(self, functions: frozenset[str]) -> Scan:
        found, tokens = self._found, self._tokens
        self._clauses(found.stored)
        for place, token in enumerate(tokens[1:], 1):
            if token.kind == "iri" and "prob" in token.text:
                before, following = tokens[place - 1].text, tokens[place + 1 : place + 2]
                if before in _BEFORE_A_GRAPH:
                    self._check_graph(token, before)
                elif before in ("(", "FILTER") and [x.text for x in following] == ["("]:
                    check_namespace(token.text)
                    if token.text.startswith(PROB) and token.text not in functions:
                        raise InputError(unknown_term(token.text, functions, "function"))
        if found.possible_by_default:
            found.uses_possible = True
            found.possible |= found.stored
        for source in (y for x, y in self._sources if x in self._possible_objects):
            if isinstance(source, Literal):
                found.joined_values.add(source)
            else:
                found.joined.add(source)
        found.values |= found.joined_values
        self._name_possible()
        return found

    def _check_graph(self, name: Token, before: str) -> None:
        check_namespace(name.text)
        if name.text == POSSIBLE.value:
            self._found.possible_by_default |= before in _DATASET
            if before not in (*_DATASET, "NAMED") and name not in self._graphs_read:
                raise InputError("prob:possible is derived, so only a WHERE clause can use it")
        elif name.text.startswith(PROB) and name.text != LOADS.value:
            raise InputError(unknown_term(name.text, frozenset([POSSIBLE.value]), "graph"))

    def _name_possible(self) -> None:
        """Add prob:possible to each dataset that the request spells out."""
        first = None
        for token in self._tokens:
            if token.kind == "word" and token.text in _DATASET:
                self._found.has_dataset = True
                if first is None and self._found.uses_possible:
                    first, clause = token, f"{token.text} NAMED {POSSIBLE} "
                    self._found.edits.append((token.start, token.start, clause))
            elif token.text == "{":
                first = None

    def _peek(self, ahead: int = 0) -> Token:
        place, end = self._position + ahead, len(self._found.text)
        return self._tokens[place] if 0 <= place < len(self._tokens) else Token("end", "", end, end)

    def _take(self) -> Token:
        self._position += 1
        return self._peek(-1)

    def _accept(self, *texts: str) -> bool:
        found = self._peek().means(*texts)
        self._position += found
        return found

    def _until(self, close: str) -> bool:
        return self._peek().kind != "end" and not self._accept(close)

    def _skip_block(self, opening: str, closing: str) -> None:
        """Past the end of a block whose opening has been read."""
        while self._until(closing):
            if self._accept(opening):
                self._skip_block(opening, closing)
            else:
                self._take()

    def _clauses(self, patterns: set[Pattern]) -> None:
        """A whole request, or a subquery up to its closing brace."""
        while self._until("}"):
            before = self._peek(-2).text, self._peek(-1).text
            if before[1] == ";" or (before[0] in _DATASET and before[1] == POSSIBLE.value):
                self._from_possible = before[1] != ";"
            if self._accept("VALUES"):
                self._skip_values()
            elif self._accept("{"):
                template = before[1] in ("CONSTRUCT", "INSERT", "DELETE", "DATA")
                if template or before == ("DELETE", "WHERE"):
                    self._skip_block("{", "}")
                else:
                    self._group(patterns)
            elif self._take().text == "DESCRIBE":
                patterns.add(EVERYTHING)

    def _skip_values(self) -> None:
        names, cells = [], 0
        while self._until("{"):
            if (token := self._take()).kind == "variable":
                names.append(token.text[1:])
        while self._until("}"):
            if self._accept("{"):  # only SERVICE nests
                self._skip_block("{", "}")
            elif self._accept("<<"):
                self._skip_block("<<", ">>")
                cells += 1
            elif not self._accept("(", ")"):
                if (literal := self._literal(self._take())) and names:
                    self._found.values.add(literal)
                    self._sources.append((names[cells % len(names)], literal))
                cells += 1

    def _bind(self, patterns: set[Pattern]) -> None:
        start = self._position
        if self._accept("(") and (literal := self._literal(self._take())) and self._accept("AS"):
            self._sources.append((self._peek().text[1:], literal))
        self._position = start
        self._expression(patterns)

    def _group(self, patterns: set[Pattern]) -> None:
        if self._accept("SELECT"):
            self._found.hides_graph |= self._in_graph_variable
            self._clauses(patterns)
            return
        while self._until("}"):
            if self._accept("{"):
                self._group(patterns)
            elif self._accept("GRAPH"):
                self._graph()
            elif self._accept("VALUES"):
                self._skip_values()
            elif self._accept("BIND"):
                self._bind(patterns)
            elif self._accept("FILTER"):
                self._expression(patterns)
            elif self._accept("SERVICE"):
                self._skip_values()
            elif not self._accept(".", "OPTIONAL", "UNION", "MINUS", "LATERAL"):
                self._properties(self._node(patterns), patterns)

    def _graph(self) -> None:
        start, name = self._peek(-1).start, self._take()
        possible = name.kind == "iri" and name.text == POSSIBLE.value
        self._found.uses_possible |= possible
        self._graphs_read.add(name)
        if self._accept("{"):
            outer = self._in_graph_variable, self._from_possible
            self._in_graph_variable, self._from_possible = name.kind == "variable", False
            self._group(self._found.possible if possible else self._found.stored)
            self._in_graph_variable, self._from_possible = outer
            if name.kind == "variable":
                end = self._peek(-1).end
                test = f"COALESCE({name.text} NOT IN ({POSSIBLE}, {LOADS}), true)"
                self._found.edits += [(start, start, "{"), (end, end, f" FILTER({test})}}")]

    def _expression(self, patterns: set[Pattern]) -> None:
        depth = 0
        while self._peek().kind != "end":
            if self._accept("{"):
                self._group(patterns)
            elif self._accept(")"):
                depth -= 1
            else:
                depth += self._take().text == "("
                continue
            if depth <= 0:
                return

    def _node(self, patterns: set[Pattern]) -> str | None:
        if self._accept("["):
            self._properties(None, patterns)
            self._accept("]")
        elif self._accept("("):
            patterns |= {(None, RDF + "first", None), (None, RDF + "rest", None)}
            while self._until(")"):
                self._node(patterns)
        elif self._accept("<<"):
            patterns.add((None, RDF + "reifies", None))
            self._skip_block("<<", ">>")
        else:
            token = self._take()
            if token.kind == "iri":
                return token.text
            literal = self._literal(token)
            if literal and self._reads_possible(patterns):
                self._found.edits.append((token.start, self._peek(-1).end, literal))
        return None

    def _reads_possible(self, patterns: set[Pattern]) -> bool:
        return patterns is self._found.possible or self._from_possible

    def _literal(self, token: Token) -> Literal | None:
        """The typed literal that starts with a token, if its value may have other spellings."""
        datatype = self._take().text if self._accept("^^") else None
        if token.kind == "number" and "e" not in token.text.lower():
            return typed(token.text, XSD + ("decimal" if "." in token.text else "integer"))
        if token.kind == "string" and datatype:
            with suppress(ValueError):
                return Literal(unquote(token.text), datatype=NamedNode(datatype))
        return None

    def _properties(self, subject: str | None, patterns: set[Pattern]) -> None:
        while self._peek().kind in ("iri", "variable") or self._peek().text in ("^", "!", "("):
            path = self._path()
            while True:
                end, target = self._peek(), self._node(patterns)
                found: set[Pattern] = {(None, x.text, None) for x in path if x.kind == "iri"}
                if len(path) == 1:
                    found = {(subject, path[0].text if path[0].kind == "iri" else None, target)}
                patterns |= found
                if end.kind == "variable" and self._reads_possible(patterns):
                    self._possible_objects.add(end.text[1:])
                elif end.kind == "variable":
                    self._sources += ((end.text[1:], pattern) for pattern in found)
                self._annotations(patterns)
                if not self._accept(","):
                    break
            # A path of length zero visits every node, and a negated one every property.
            if any(token.text in ("*", "?", "!") for token in path):
                patterns.add(EVERYTHING)
            if not self._accept(";"):
                return
            while self._accept(";"):
                pass

    def _path(self) -> list[Token]:
        start = self._position
        while True:
            while self._accept("^", "!", "("):
                pass
            self._take()
            while self._accept(")", "*", "+", "?"):
                pass
            if not self._accept("/", "|"):
                return self._tokens[start : self._position]

    def _annotations(self, patterns: set[Pattern]) -> None:
        while self._peek().text in ("~", "{|"):
            patterns.add((None, RDF + "reifies", None))
            if self._accept("{|"):
                self._properties(None, patterns)
                self._accept("|}")
            elif self._take() and self._peek().kind in ("iri", "variable"):
                self._take()
