"""The named atoms that Horn dependencies entail.

With cyclic existentials the chase never ends, so the answer is squeezed from both sides. A chase
cut off at some depth derives only entailed atoms. A chase that reuses its witnesses ends in a
finite model, and every entailed atom is true there. Where the two agree, the answer is proved.
"""

from collections import defaultdict
from itertools import product

from oracle.dependencies import FALSE, NAMED, Unnamed, ValueVar
from oracle.syntax import NOTHING, SAME, THING, Atom, Name, Var

ATTEMPTS = ((1, 0), (2, 0), (3, 1), (5, 2))
"""The depth at which to cut off, and the depth from which to reuse witnesses."""

CYCLE = 3
"""Reused witnesses form cycles of this length, which asymmetric properties allow."""

MOST_WITNESSES = 80

WIDER = {
    "xsd:nonNegativeInteger": "xsd:integer",
    "xsd:integer": "xsd:decimal",
    "xsd:decimal": "rdfs:Literal",
    "xsd:string": "rdfs:Literal",
}


class TooHardError(Exception):
    """The oracle gives up rather than guess, or run for long."""


class _ClashError(Exception):
    pass


def _is_literal(element):
    return not isinstance(element, Name | Unnamed)


def _is_value(element):
    return element.is_value if isinstance(element, Unnamed) else _is_literal(element)


def _depth(element):
    return element.depth if isinstance(element, Unnamed) else 0


def _narrowest_datatype(literal):
    if isinstance(literal, str):
        return "xsd:string"
    if literal != int(literal):
        return "xsd:decimal"
    return "xsd:integer" if literal < 0 else "xsd:nonNegativeInteger"


def _widenings(datatype):
    while datatype:
        yield datatype
        datatype = WIDER.get(datatype)


class _Structure:
    """A first-order structure that grows. Dictionaries serve as sets with a repeatable order."""

    def __init__(self, names, unique_names):
        self.names, self.unique_names = names, unique_names
        self.facts = defaultdict(dict)
        self.merged = {}
        self.witnesses = {}
        self.cut_off = False
        for name in names:
            self.add(NAMED, (name,))
        if not names:
            self.add(THING, (Unnamed(),))

    def element(self, term):
        while term in self.merged:
            term = self.merged[term]
        return term

    def enter(self, element):
        self.facts[SAME][element, element] = None
        if _is_literal(element):
            for datatype in _widenings(_narrowest_datatype(element)):
                self.facts[datatype][element,] = None
        else:
            self.facts["rdfs:Literal" if _is_value(element) else THING][element,] = None

    def add(self, predicate, args):
        args = tuple(map(self.element, args))
        for element in args:
            if (element, element) not in self.facts[SAME]:
                self.enter(element)
        if args in self.facts[predicate]:
            return
        if predicate in (FALSE.predicate, NOTHING):
            raise _ClashError
        if predicate == SAME:
            self.merge(*args)
        elif predicate in WIDER:
            self.narrow(args[0], predicate)
        elif _is_value(args[0]):
            raise _ClashError
        else:
            self.facts[predicate][args] = None

    def narrow(self, value, datatype):
        """The datatypes form a tree, and each has infinitely many values outside its subtypes."""
        if _is_literal(value) or not _is_value(value):
            raise _ClashError
        for wider in _widenings(datatype):
            self.facts[wider][value,] = None
        if (value,) in self.facts["xsd:string"] and (value,) in self.facts["xsd:decimal"]:
            raise _ClashError

    def merge(self, *pair):
        kept, gone = sorted(pair, key=lambda e: (isinstance(e, Unnamed), _depth(e)))
        distinct = _is_literal(gone) or (self.unique_names and isinstance(gone, Name))
        if distinct or _is_value(kept) != _is_value(gone):
            raise _ClashError
        self.merged[gone] = kept
        moved = [(p, args) for p, rows in self.facts.items() for args in rows if gone in args]
        for predicate, args in moved:
            del self.facts[predicate][args]
        for predicate, args in moved:
            self.add(predicate, args)

    def matches(self, atoms, binding):
        if not atoms:
            yield binding
            return
        predicate, terms = atoms[0]
        pattern = [self.element(binding.get(term, term)) for term in terms]
        if not any(isinstance(term, Var) for term in pattern):
            if tuple(pattern) in self.facts[predicate]:
                yield from self.matches(atoms[1:], binding)
            return
        for args in self.facts[predicate]:
            new = {}
            for term, element in zip(pattern, args, strict=True):
                if (new.setdefault(term, element) if isinstance(term, Var) else term) != element:
                    break
            else:
                yield from self.matches(atoms[1:], binding | new)

    def witness(self, variable, parent, reuse_from):
        depth = _depth(parent) + 1
        anchor = parent
        while reuse_from is not None and _depth(anchor) > reuse_from:
            anchor = anchor.parent
        key = (variable, anchor, depth % CYCLE)
        if key not in self.witnesses:
            if len(self.witnesses) == MOST_WITNESSES:
                raise TooHardError("too many unnamed individuals")
            self.witnesses[key] = Unnamed(isinstance(variable, ValueVar), depth, parent)
        return self.witnesses[key]

    def repair(self, dependency, depth, reuse_from):
        """Makes the head true wherever the body is, and tells whether that changed anything."""
        body, head = dependency
        changed = False
        for binding in list(self.matches(body, {})):
            if next(self.matches(head, binding), None) is not None:
                continue
            terms = [self.element(binding.get(t, t)) for atom in head for t in atom.args]
            if missing := [term for term in terms if isinstance(term, Var)]:
                parent = max((t for t in terms if not isinstance(t, Var)), key=_depth)
                if depth is not None and _depth(parent) >= depth:
                    self.cut_off = True
                    continue
                binding = binding | {v: self.witness(v, parent, reuse_from) for v in missing}
            for predicate, args in head:
                self.add(predicate, [binding.get(term, term) for term in args])
            changed = True
        return changed

    def named_atoms(self):
        names = defaultdict(list)
        for name in self.names:
            names[self.element(name)].append(name)
        return frozenset(
            Atom(predicate, spelling)
            for predicate, rows in self.facts.items()
            if predicate.startswith((":", "owl:"))
            for args in rows
            if args[0] in names
            for spelling in product(*([e] if _is_literal(e) else names.get(e, ()) for e in args))
        )


def _chase(dependencies, names, unique_names, depth=None, reuse_from=None):
    """The named atoms, or None after a clash, and whether the chase was cut off."""
    structure = _Structure(names, unique_names)
    try:
        while sum(structure.repair(d, depth, reuse_from) for d in dependencies):
            pass
    except _ClashError:
        return None, False
    return structure.named_atoms(), structure.cut_off


def entailed_atoms(dependencies, names, unique_names):
    """The named atoms of the least model, or None if there is no model."""
    for depth, reuse_from in ATTEMPTS:
        entailed, cut_off = _chase(dependencies, names, unique_names, depth=depth)
        if not cut_off:
            return entailed
        if entailed == _chase(dependencies, names, unique_names, reuse_from=reuse_from)[0]:
            return entailed
    raise TooHardError("no finite model confirms the chase")
