"""Random SPARQL over a vocabulary, with every operator that has bounds."""

from itertools import count

VARIABLES = ("?x", "?y", "?z", "?w")
ELEMENTS = (
    "triple triple triple path path union optional optional minus filter exists exists bind values "
    "subquery group"
)


class Queries:
    """With `confined`, a query reads only these classes and properties, and computes nothing."""

    def __init__(self, random, names, classes, properties, literals=(), confined=False):
        self._random = random
        self._pick = random.choice
        self._names, self._literals = list(names), list(literals)
        self._classes, self._properties = list(classes), list(properties)
        self._confined = confined
        self._fresh = count()
        self._assigned = []
        self._testing = 0

    def _sometimes(self, chance):
        return self._random.random() < chance

    def _variable(self):
        return self._pick(VARIABLES[: self._pick((2, 3, 3, 4))])

    def _read(self):
        return (
            self._pick(self._assigned)
            if self._assigned and self._sometimes(0.3)
            else self._variable()
        )

    def _constant(self):
        return self._pick(self._names * 2 + self._literals)

    def _node(self):
        return self._pick(self._names) if self._sometimes(0.15) else self._variable()

    def _target(self, nested=True):
        if nested and self._sometimes(0.1):
            return self._pick(("[]", f"[ {self._predicate_and_target(False)} ]"))
        return self._constant() if self._sometimes(0.15) else self._variable()

    def _predicate_and_target(self, nested=True):
        if not self._confined and self._sometimes(0.15):
            return self._pick(("a ?c", f"?p {self._target(nested)}"))
        if not self._properties or (self._classes and self._sometimes(0.35)):
            return f"a {self._pick(self._classes)}"
        more = f", {self._target(nested)}" if self._sometimes(0.08) else ""
        return f"{self._pick(self._properties)} {self._target(nested)}{more}"

    def triple(self, _depth, subject=None):
        more = f" ; {self._predicate_and_target()}" if self._sometimes(0.12) else ""
        if subject is None and self._sometimes(0.04):
            subject = f"[ {self._predicate_and_target()}{self._pick(('', ' ;'))} ]"
        return f"{subject or self._node()} {self._predicate_and_target()}{more} ."

    def _path(self, depth):
        def link():
            return self._pick(self._properties * 3 + ([] if self._confined else ["a"]))

        if not depth or self._sometimes(0.2):
            return self._pick((link(), link(), f"^{link()}"))
        one, other = self._path(depth - 1), self._path(depth - 1)
        forms = [f"({one}/{other})", f"({one}|{other})", f"({one})+", f"^({one})"]
        if not self._confined:
            forms += (f"({one})*", f"({one})?")
            forms.append(self._pick((f"!{link()}", f"!^{link()}", f"!({link()}|^{link()})")))
        return self._pick(forms)

    def path(self, depth):
        if not self._properties:
            return self.triple(depth)
        return f"{self._node()} {self._path(self._pick((1, 1, 2, 3)))} {self._target()} ."

    def union(self, depth):
        return " UNION ".join(self.group(depth) for _ in range(self._pick((2, 2, 3))))

    def optional(self, depth):
        return f"OPTIONAL {self.group(depth)}"

    def minus(self, depth):
        if self._testing:
            return f"{{ {self.triple(0, '?x')} MINUS {self.group(depth, '?x')} }}"
        return f"MINUS {self.group(depth)}"

    def _exists(self, depth):
        self._testing += 1
        found = f"{self._pick(('', 'NOT ', 'NOT '))}EXISTS {self.group(depth)}"
        self._testing -= 1
        return found

    def exists(self, depth):
        return f"FILTER {self._exists(depth)}"

    def _condition(self, depth):
        one, other = self._read(), self._pick((self._read(), self._constant()))
        if depth >= 0 and self._sometimes(0.4):
            parts = (self._pick((self._exists, self._condition))(depth - 1) for _ in "ab")
            return f"({self._pick((' || ', ' && ')).join(parts)})"
        return self._pick(
            (
                *(f"{one} = {other}", f"{one} != {other}", f"{one} != {other}"),
                *(f"BOUND({one})", f"!BOUND({one})", f"isIRI({one})", f"{one} > 1"),
                *(
                    f"STR({one}) < STR({other})",
                    f"{one} IN ({self._constant()}, {self._constant()})",
                ),
            )
        )

    def filter(self, depth):
        return f"FILTER({self._condition(depth)})"

    def _assignment(self, depth):
        one, other = self._read(), self._read()
        value = self._pick(
            (
                *(one, f"COALESCE({one}, {other})", f"{one} + 1", f"STR({one})", self._constant()),
                *(f"IF({self._condition(depth)}, {one}, {self._constant()})", self._exists(depth)),
            )
        )
        self._assigned.append(f"?b{next(self._fresh)}")
        return f"({value} AS {self._assigned[-1]})", self._assigned[-1]

    def bind(self, depth):
        text, variable = self._assignment(depth)
        used = not self._confined and self._sometimes(0.3)
        return f"BIND{text} {self.triple(0, variable) if used else ''}"

    def values(self, _depth):
        variables = self._random.sample(VARIABLES[:3], self._pick((1, 1, 2)))

        def row():
            return " ".join(
                "UNDEF" if self._sometimes(0.2) else self._constant() for _ in variables
            )

        rows = " ".join(f"({row()})" for _ in range(self._pick((0, 1, 2, 2, 3, 3, 3))))
        return f"VALUES ({' '.join(variables)}) {{ {rows} }}"

    def subquery(self, depth):
        return f"{{ {self.select(depth)} }}"

    def group(self, depth, subject=None):
        first = self._pick(("triple", "triple", "triple", "path")) if self._sometimes(0.93) else ""
        parts = [self.triple(0, subject) if subject else first and getattr(self, first)(0)]
        for _ in range(self._pick((0, 1, 1, 2)) if depth > 0 else 0):
            parts.append(getattr(self, self._pick(ELEMENTS.split()))(depth - 1))
        if depth == 0 and self._sometimes(0.25):
            parts.append(self.filter(-1))
        return f"{{ {' '.join(parts)} }}"

    def select(self, depth):
        where = self.group(depth)
        known = [x for x in (*VARIABLES, "?c", "?p", *self._assigned) if x in where] or ["?x"]
        columns = self._random.sample(known, min(len(known), self._pick((1, 1, 2, 2, 3))))
        if self._sometimes(0.1):
            columns.append(self._assignment(0)[0])
        shown = "*" if self._sometimes(0.15) else " ".join(columns)
        after = self.values(0) if self._sometimes(0.05) else ""
        return f"SELECT {self._pick(('', '', 'DISTINCT ', 'REDUCED '))}{shown} {where} {after}"

    def query(self):
        self._assigned, depth = [], self._pick((1, 1, 2, 2, 3))
        return f"ASK {self.group(depth)}" if self._sometimes(0.1) else self.select(depth)
