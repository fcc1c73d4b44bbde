"""Knowledge bases as TriG, in randomly varied spellings, and events as SPARQL."""

from itertools import count
from random import Random

from oracle import syntax as s

from generators import owl_text, rule_text
from generators.rule_text import number, term

NAMESPACES = {
    "": "http://example.org/",
    "prob": "https://w3id.org/rdfprob#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
PREFIXES = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in NAMESPACES.items())


class _Writer:
    def __init__(self, referenced, style):
        self.referenced, self.plain, self.random = referenced, style is None, Random(style)
        self.lines = []
        self.labels = count(1)

    def vary(self, *spellings):
        return spellings[0] if self.plain else self.random.choice(spellings)

    def label(self, text):
        """Reified triples and triple terms admit no brackets, so those get a label."""
        if text[0] not in "[(":
            return text
        label, inside = f"_:b{next(self.labels)}", text[2:-2]
        if text[0] == "(":
            end = inside.index("]") + 1 if inside[0] == "[" else (inside + " ").index(" ")
            inside = f"rdf:first {inside[:end]} ; rdf:rest ({inside[end:]} )"
        self.lines.append(f"{label} {inside} .")
        return label

    def triple(self, axiom):
        subject, predicate, value = owl_text.triple(axiom, flip=self.vary(False, True))
        if isinstance(axiom, s.Atom) and isinstance(axiom.args[-1], int):
            value = self.vary(value, value, f"{value}.0", f'"{value}"^^xsd:int')
        return subject, predicate, value

    def annotations(self, statement):
        found = [f"prob:when {choice}" for choice in statement.when]
        if statement.probability is not None:
            p = number(statement.probability)
            found.append(f"prob:probability {self.vary(p, p, p, f'{p}e0', term(p))}")
        if statement.belief:
            lower, upper = statement.belief
            ends = [f"prob:lower {number(lower)}", f"prob:upper {number(upper)}"]
            if lower == 0 or upper == 1:
                ends = self.vary(ends, [ends[lower == 0]])
            found += ends
        return found

    def member(self, formula):
        if isinstance(formula, s.Node):
            return formula.name
        if description := self.description(formula):
            return f"[ {description} ]"
        return f"<<( {' '.join(map(self.label, self.triple(formula)))} )>>"

    def description(self, content):
        """What to say of the node that is the statement, or None if it is a triple."""
        match content:
            case s.Program(_, rules):
                return f"a prob:Rule ; prob:text ''' {'  '.join(map(rule_text.rule, rules))} '''"
            case s.AllOf(members) | s.AnyOf(members):
                keyword = "allOf" if isinstance(content, s.AllOf) else "anyOf"
                return f"prob:{keyword} ( {' '.join(map(self.member, members))} )"
            case s.Not(member):
                return f"prob:not {self.member(member)}"
        return owl_text.node(content)

    def annotated_triple(self, axiom, name, notes):
        form = self.vary("inline", "inline", "reifier", "rdf", "owl")
        parts = self.triple(axiom)
        reifier = f" ~ {name}" if name else ""
        if form == "inline":
            return f"{' '.join(parts)}{reifier} {{| {notes} |}} ."
        if self.vary(False, True):
            self.lines.append(" ".join(self.triple(axiom)) + " .")
        if form == "reifier":
            return f"<< {' '.join(map(self.label, parts))}{reifier} >> {notes} ."
        template = {
            "rdf": "rdf:Statement ; rdf:subject {} ; rdf:predicate {} ; rdf:object {}",
            "owl": "owl:Axiom ; owl:annotatedSource {} ; owl:annotatedProperty {} ; "
            "owl:annotatedTarget {}",
        }[form]
        return f"{name or '[]'} a {template.format(*parts)} ; {notes} ."

    def statement(self, statement):
        content, notes = statement.content, self.annotations(statement)
        name = (
            statement.name if statement.name in self.referenced else self.vary(None, statement.name)
        )
        if isinstance(content, s.Graph):
            self.lines.append(f"{statement.name} {{")
            for inner in content.statements:
                self.statement(inner)
            line = f"}}\n{statement.name} {' ; '.join(notes)} ." if notes else "}"
        elif description := self.description(content):
            line = f"{name or '[]'} {' ; '.join([description, *notes])} ."
        elif notes:
            line = self.annotated_triple(content, name, " ; ".join(notes))
        else:
            line = " ".join(self.triple(content)) + " ."
        self.lines.append(line)


def write(kb, goals=(), style=None):
    """The document without its PREFIXES. `style` seeds the spellings; None gives the plainest."""
    referenced = {node.name for node in s.find(s.Node, (kb, goals))}
    referenced.update(*kb.alternatives, *(x.when for x in s.find(s.Statement, kb)))
    writer = _Writer(referenced, style)
    lines = writer.lines
    settings = {
        "prob:onConflict prob:Condition": kb.condition,
        "prob:uniqueNames true": kb.unique_names,
        "prob:dlAtoms prob:Weak": kb.weak,
        "prob:reading prob:Open": kb.open,
        "prob:coherent true": kb.coherent,
    }
    if chosen := [text for text, on in settings.items() if on]:
        lines.append(f"[] a prob:Settings ; {' ; '.join(chosen)} .")
    lines += [f"{name} a owl:NamedIndividual ." for name in kb.declared]
    # A bare cardinality does not show whether its property has values or individuals.
    if writer.vary(False, True) or s.find((s.AtLeast, s.Exactly), (kb, goals)):
        lines += [f"{x} a owl:DatatypeProperty ." for x in s.find(s.DataProperty, (kb, goals))]
    for choice in kb.choices:
        lines.append(
            f"{choice.name} a prob:Choice ; prob:probability {number(choice.probability)} ."
        )
    lines += [f"[] a prob:Alternative ; prob:choice {' , '.join(a)} ." for a in kb.alternatives]
    for statement in kb.statements:
        writer.statement(statement)
    return "\n".join(lines) + "\n"


def _class_argument(expression):
    if isinstance(expression, str):
        return expression
    text = rule_text.manchester(expression)
    return f"'{text[1:-1] if text[0] == '(' else text}'"


def event(formula):
    """A SPARQL expression. Blank nodes can spell an event only through its Node."""
    match formula:
        case s.Node(name):
            return name
        case s.AllOf(members) | s.AnyOf(members):
            keyword = "allOf" if isinstance(formula, s.AllOf) else "anyOf"
            return f"prob:{keyword}({', '.join(map(event, members))})"
        case s.Not(member):
            return f"prob:not({event(member)})"
        case s.Atom(predicate, args) if not formula.in_ontology:
            if ":" in predicate:
                return predicate
            return f"prob:atom({', '.join(map(term, (predicate, *args)))})"
    return f"prob:triple({', '.join(owl_text.triple(formula, write=_class_argument))})"


def arguments(goal):
    """The arguments of prob:lower and its kin, as bare terms where all events are triples."""
    events = [event(x) for x in (goal.event, goal.evidence) if x is not None]
    if all(text.startswith("prob:triple(") for text in events):
        events = [text.removeprefix("prob:triple(")[:-1] for text in events]
    return ", ".join(events)
