"""For each way of nesting, the words of a command whose input is nested to a given depth."""

from helpers import EX, NAMESPACES, PREFIXES

_XMLNS = " ".join(f'xmlns:{label or "ex"}="{iri}"' for label, iri in NAMESPACES.items())
_FACTS = ":a a :A {| prob:probability 0.5 |} . :a :p :a ."


def nested(opening, core, closing, depth):
    return opening * depth + core + closing * depth


def chain(link, depth):
    return "\n".join(link.format(i=i, j=i + 1) for i in range(depth))


def _file(text):
    return text, "-q", f"PREFIX : <{EX}> SELECT (prob:lower(:a, rdf:type, :A) AS ?p) {{}}"


def _turtle(text):
    return _file(f"{PREFIXES}{_FACTS}\n{text}")


def _rule(text):
    return f'{PREFIXES}{_FACTS} [] prob:text """{text}""" .', "--goal", "q"


def _request(text):
    return PREFIXES + _FACTS, "-f", text


def _asking(event):
    return _request(f"SELECT (prob:lower({event}) AS ?p) {{}}")


def _rdf_xml(text):
    about = f'<rdf:Description rdf:about="{EX}a">{text}</rdf:Description>'
    return _file(f'<rdf:RDF {_XMLNS} rdf:version="1.2">{about}</rdf:RDF>')


def _functional(expression):
    return _file(f"Prefix(:=<{EX}>) Ontology(SubClassOf({expression} :B))")


def _owl_xml(expression):
    axiom = f'<SubClassOf>{expression}<Class IRI="{EX}B"/></SubClassOf>'
    return _file(f'<Ontology xmlns="{NAMESPACES["owl"]}">{axiom}</Ontology>')


_SOME = "[ owl:onProperty :p ; owl:someValuesFrom "
_FULL = f"<{EX}a> <{EX}p> "
_DESCRIBED = f'<rdf:Description rdf:about="{EX}a">'

# Each gives the text of a file, a flag, and its text.
DEEP = {
    "class expression": lambda n: _turtle(nested(_SOME, ":A", "]", n) + " rdfs:subClassOf :B ."),
    "complement": lambda n: _turtle(
        ":B rdfs:subClassOf " + nested("[ owl:complementOf ", ":A", "]", n) + " ."
    ),
    "inverse": lambda n: _turtle(
        ":q rdfs:subPropertyOf " + nested("[ owl:inverseOf ", ":p", "]", n) + " ."
    ),
    "data range": lambda n: _turtle(
        ":d rdfs:range "
        + nested("[ a rdfs:Datatype ; owl:datatypeComplementOf ", "xsd:int", "]", n)
        + " ."
    ),
    "datatype definitions": lambda n: _turtle(
        chain(":T{i} a rdfs:Datatype ; owl:equivalentClass :T{j} .", n)
        + f":T{n} a rdfs:Datatype ; owl:equivalentClass xsd:int . :d rdfs:range :T0 . :a :d 1 ."
    ),
    "conditional": lambda n: _turtle(
        f"[] a prob:Conditional ; prob:lower 0.5 ; prob:then {nested(_SOME, ':A', ']', n)} ."
    ),
    "formula": lambda n: _turtle(
        f"[] prob:lower 0.1 ; prob:not {nested('[ prob:not ', '<<( :a a :A )>>', ']', n)} ."
    ),
    "formula of lists": lambda n: _turtle(
        nested("[ prob:allOf (", "<<( :a a :A )>>", ") ]", n) + " prob:probability 0.1 ."
    ),
    "statements": lambda n: _turtle(
        chain(":s{i} rdf:subject :a ; rdf:predicate :p ; rdf:object :s{j} .", n)
        + ":s0 prob:probability 0.5 ."
    ),
    "blank nodes": lambda n: _turtle(f":a :q {nested('[ :q ', ':a', ']', n)} ."),
    "lists": lambda n: _turtle(f":a :q {nested('(', ':a', ')', n)} ."),
    "annotations": lambda n: _turtle(f":a :q :a {nested('{| :q :a ', '', '|}', n)} ."),
    "reified triples": lambda n: _turtle(f":a :q {nested('<< :a :q ', ':a', ' >>', n)} ."),
    "triple term": lambda n: _turtle(f":a :q {nested('<<( :a :q ', ':a', ' )>>', n)} ."),
    "uncertain triple term": lambda n: _turtle(
        f"[] prob:probability 0.5 ; rdf:reifies {nested('<<( :a :q ', ':a', ' )>>', n)} ."
    ),
    "N-Triples": lambda n: _file(_FULL + nested("<<( " + _FULL, "_:b", " )>>", n) + " ."),
    "RDF-star in N-Quads": lambda n: _file(
        _FULL + nested("<< " + _FULL, "_:b", " >>", n) + f" <{EX}g> ."
    ),
    "RDF/XML": lambda n: _rdf_xml(nested('<ex:q rdf:parseType="Resource">', "", "</ex:q>", n)),
    "RDF/XML triple term": lambda n: _rdf_xml(
        nested(
            '<ex:q rdf:parseType="Triple">' + _DESCRIBED,
            "<ex:q>1</ex:q>",
            "</rdf:Description></ex:q>",
            n,
        )
    ),
    "XML literal": lambda n: _rdf_xml(
        f'<ex:q rdf:parseType="Literal">{nested("<b>", "", "</b>", n)}</ex:q>'
    ),
    "JSON-LD": lambda n: _file(nested(f'{{"{EX}q": ', "1", "}", n)),
    "functional syntax": lambda n: _functional(nested("ObjectSomeValuesFrom(:p ", ":A", ")", n)),
    "functional annotations": lambda n: _functional(nested("Annotation(", "", " :q :a)", n) + ":A"),
    "OWL/XML": lambda n: _owl_xml(
        nested(
            f'<ObjectSomeValuesFrom><ObjectProperty IRI="{EX}p"/>',
            f'<Class IRI="{EX}A"/>',
            "</ObjectSomeValuesFrom>",
            n,
        )
    ),
    "rule term": lambda n: _rule(f"r({nested('f(', '1', ')', n)}). q :- r(X), :A(:a)."),
    "rule brackets": lambda n: _rule(f"q :- :A(:a), 1 = {nested('(', '1', ')', n)}."),
    "rule signs": lambda n: _rule(f"q :- :A(:a), 2 > {'- ' * n}1."),
    "rule sum": lambda n: _rule(f"q :- :A(:a), 0 < 1{' + 1' * n}."),
    "term made by a rule": lambda n: _rule(
        f"r(0, z). r(N + 1, f(X)) :- r(N, X), N < {n}. q :- r({n}, X), :A(:a)."
    ),
    "dl-atom": lambda n: _rule(f"q :- DL[{':p some ' * n}:A](:a)."),
    "goal": lambda n: (PREFIXES + _FACTS, "--goal", f":A(:a), 1 = {nested('(', '1', ')', n)}"),
    "Manchester string": lambda n: _request(
        f"SELECT (prob:defaultLower(:a, rdf:type, '{nested('(', ':A', ')', n)}') AS ?p) {{}}"
    ),
    "event": lambda n: _asking(nested("prob:not(", "<<( :a a :A )>>", ")", n)),
    "query groups": lambda n: _request("ASK " + nested("{", "", "}", n)),
    "query brackets": lambda n: _request(f"ASK {{ FILTER{nested('(', 'true', ')', n)} }}"),
    "query sum": lambda n: _request(f"ASK {{ FILTER(0 < 1{' + 1' * n}) }}"),
    "query path": lambda n: _request(f"ASK {{ :a {nested('(', ':p', ')', n)} :a }}"),
    "query blank nodes": lambda n: _request(f"ASK {{ :a :p {nested('[ :p ', ':a', ']', n)} }}"),
    "query lists": lambda n: _request(f"ASK {{ :a :p {nested('(', ':a', ')', n)} }}"),
    "query exists": lambda n: _request("ASK {" + nested("FILTER EXISTS {", "", "}", n) + "}"),
    "subqueries": lambda n: _request(nested("SELECT * {", "?s :p ?o", "}", n)),
    "query triple term": lambda n: _request(
        f"SELECT ({nested('<<( :a :p ', ':a', ' )>>', n)} AS ?x) {{}}"
    ),
    "query reified triples": lambda n: _request(
        f"ASK {{ :a :p {nested('<< :a :p ', ':a', ' >>', n)} }}"
    ),
    "TRIPLE": lambda n: _request(f"SELECT ({nested('TRIPLE(:a, :p, ', ':a', ')', n)} AS ?x) {{}}"),
}


def words(kind, depth, folder):
    text, flag, request = DEEP[kind](depth)
    (folder / "data").write_text(text)
    if flag == "-f":
        (folder / "request.rq").write_text(request)
        request = folder / "request.rq"
    return "query", folder / "data", flag, request
