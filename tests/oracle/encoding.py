"""Any axiom, true or false, as input for `obligations.lp`, by the OWL 2 Direct Semantics."""

from itertools import combinations

from oracle import syntax as s
from oracle import values
from oracle.chase import TooHardError
from oracle.dependencies import FALSE, ValueVar, dependencies
from oracle.syntax import NOTHING, SAME, Complement


def _implies(sub, sup):
    return s.Or((Complement(sub), sup))


def _apart(classes):
    return s.And(tuple(Complement(s.And(pair)) for pair in combinations(classes, 2)))


def _as_class(axiom):
    """A class that holds everything exactly when the axiom is true, or None."""
    match axiom:
        case s.SubClass(sub, sup):
            return _implies(sub, sup)
        case s.EquivalentClasses((a, b)):
            return s.And((_implies(a, b), _implies(b, a)))
        case s.DisjointClasses(classes):
            return _apart(classes)
        case s.Different(names):
            return _apart([s.OneOf((name,)) for name in names])
        case s.Domain(role, expression):
            return _implies(s.Some(role), expression)
        case s.Range(role, expression):
            return s.Only(role, expression)
        case s.Characteristic("Functional", role):
            return s.AtMost(1, role)
        case s.Characteristic("InverseFunctional", role):
            return s.AtMost(1, s.Inverse(role))
        case s.Characteristic("Reflexive", role):
            return s.HasSelf(role)
        case s.Characteristic("Irreflexive", role):
            return Complement(s.HasSelf(role))
    return None


class Encoding:
    """`switches` are pairs of an axiom and the truth value that it has when its switch is on."""

    def __init__(self, switches, atoms, names, literals, predicates):
        self._numbers, self._classes = {}, {}
        self._ranges, self._values_needed, self._has_key = {}, 0, False
        self.lines = [f"name({self._term(name)})." for name in names]
        self.lines += [f"mentioned({self._term(value)})." for value in literals]
        for predicate, kind in predicates:
            self._fact(kind, self._term(predicate))
        for number, atom in enumerate(atoms):
            self.lines.append(f"named({number}) :- {self._atom(atom)}.")
        for number, (axiom, truth) in enumerate(switches):
            self._fact("switch", number)
            self._axiom(number, axiom, truth)
        self._data_values(literals, len(names))

    def _fact(self, predicate, *args):
        self.lines.append(f"{predicate}({','.join(map(str, args))}).")

    def _term(self, item):
        if isinstance(item, s.Var):
            return item
        if isinstance(item, s.Inverse):
            self._fact("inverted", self._term(item.role))
            return f"inverse({self._term(item.role)})"
        return f"t{self._numbers.setdefault(item, len(self._numbers))}"

    def _atom(self, atom):
        args = ",".join(map(self._term, atom.args))
        if atom.predicate == SAME:
            return f"eq({args})"
        return f"{'isa' if len(atom.args) == 1 else 'edge'}({self._term(atom.predicate)},{args})"

    def _axiom(self, switch, axiom, truth):
        if isinstance(axiom, s.Inhabited):
            axiom, truth = s.SubClass(axiom.expression, NOTHING), not truth
        if isinstance(axiom, s.Member):
            expression = self._class(axiom.expression, truth)
            self._fact("at", switch, expression, self._term(axiom.individual))
        elif (expression := _as_class(axiom)) is not None:
            kind = "everywhere" if truth else "somewhere"
            self._fact(kind, switch, self._class(expression, truth))
        elif isinstance(axiom, s.Key):
            if not truth:
                raise TooHardError("the negation of a key")
            self._has_key = True
            self._fact("key", switch, self._class(axiom.expression, False))
            for role in axiom.roles:
                self._fact("key_role", switch, self._term(role))
        elif truth:
            for body, (head,) in dependencies(axiom):
                conclusion = "" if head == FALSE else self._atom(head)
                premises = ", ".join(map(self._atom, body))
                self.lines.append(f"{conclusion} :- on({switch}), {premises}.")
        else:
            self._counterexample(switch, dependencies(axiom))

    def _counterexample(self, switch, implications):
        """One of the implications between edges has an instance that fails."""
        ways = [f"fails({switch},{i})" for i in range(len(implications))]
        self.lines.append(f"1 {{ {'; '.join(ways)} }} 1 :- on({switch}).")
        for way, (body, (head,)) in zip(ways, implications, strict=True):
            picks = []
            for i, variable in enumerate(s.find(s.Var, body)):
                slot = f"({way},{i})"
                if isinstance(variable, ValueVar):
                    self._values_needed += 1
                    self.lines.append(f"1 {{ pick_value({slot},V) : value(V) }} 1 :- {way}.")
                    picks.append(f"pick_value({slot},{variable})")
                else:
                    self.lines.append(f"wanted({slot}) :- {way}.")
                    picks.append(f"pick({slot},{variable})")
            self.lines += [f"{self._atom(atom)} :- {', '.join(picks)}." for atom in body]
            if head != FALSE:
                self.lines.append(f":- {', '.join(picks)}, {self._atom(head)}.")

    def _class(self, expression, positive):
        """The number of the expression, or of its complement."""
        match expression:
            case Complement(operand):
                return self._class(operand, not positive)
            case s.Some(role, filler):
                return self._class(s.AtLeast(1, role, filler), positive)
            case s.Only(role, filler):
                return self._class(s.Some(role, Complement(filler)), not positive)
            case s.AtMost(count, role, filler):
                return self._class(s.AtLeast(count + 1, role, filler), not positive)
            case s.Exactly(count, role, filler):
                both = s.AtLeast(count, role, filler), s.AtMost(count, role, filler)
                return self._class(s.And(both), positive)
            case s.OneOf(names) if len(names) != 1:
                return self._class(s.Or(tuple(s.OneOf((name,)) for name in names)), positive)
            case s.AtLeast(0) | s.THING:
                return self._class(s.And(()), positive)
            case s.NOTHING:
                return self._class(s.Or(()), positive)
        if (expression, positive) not in self._classes:
            self._classes[expression, positive] = number = len(self._classes)
            self._describe(number, expression, positive)
        return self._classes[expression, positive]

    def _describe(self, number, expression, positive):
        match expression:
            case str():
                self._fact("in" if positive else "not_in", number, self._term(expression))
            case s.And(operands) | s.Or(operands):
                every = isinstance(expression, s.And) == positive
                self._fact("all_of" if every else "any_of", number)
                for operand in operands:
                    self._fact("part", number, self._class(operand, positive))
            case s.OneOf((name,)):
                self._fact("is" if positive else "is_not", number, self._term(name))
            case s.HasValue(role, value):
                kind = "linked" if positive else "not_linked"
                self._fact(kind, number, self._term(role), self._term(value))
            case s.HasSelf(role):
                self._fact("loop" if positive else "no_loop", number, self._term(role))
            case s.AtLeast(count, s.DataProperty() as role, data_range):
                self._ranges[number] = data_range
                if positive:
                    self._values_needed += count
                    self._fact("values_at_least", number, count, self._term(role))
                else:
                    self._fact("values_at_most", number, count - 1, self._term(role))
            case s.AtLeast(count, role, filler):
                kind, count = ("at_least", count) if positive else ("all_but", count - 1)
                self._fact(kind, number, count, self._term(role), self._class(filler, positive))
            case _:
                raise TypeError(f"not a class expression: {expression!r}")

    def _data_values(self, literals, names):
        """An individual can drop the values that are neither mentioned nor witnesses, and swap
        each other one for a value of its kind. Only keys compare the values of two individuals.
        """
        copies = self._values_needed * (max(names, 1) if self._has_key else 1)
        others = values.representatives(self._ranges.values(), literals, copies) if copies else ()
        for value in (*literals, *others):
            self._fact("value", self._term(value))
            for number, data_range in self._ranges.items():
                if values.contains(data_range, value):
                    self._fact("counts", number, self._term(value))
