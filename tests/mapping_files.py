"""Short ways to write mapping files, and to read what `align` made of them."""

import re

from helpers import EX, write

import rdfprob

NAMESPACE = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"
COLUMNS = "subject_id predicate_id object_id confidence predicate_modifier"


def cell(row):
    """From `A = B 0.9`, where the measure is optional."""
    first, relation, second, *measure = row.replace("<", "&lt;").split()
    return (
        f'<map><Cell><entity1 rdf:resource="{EX}{first}"/><entity2 rdf:resource="{EX}{second}"/>'
        f"<relation>{relation}</relation>"
        f"{''.join(f'<measure>{x}</measure>' for x in measure)}</Cell></map>"
    )


def document(*lines, doctype=""):
    """The lines start on line 2."""
    rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
    head = f'{doctype}<rdf:RDF xmlns="{NAMESPACE}" xmlns:rdf="{rdf}"><Alignment>'
    return "\n".join([head, *lines, "</Alignment></rdf:RDF>"])


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def cells(path, *rows):
    return saved(path, document(*map(cell, rows)))


def table(path, *rows, metadata=""):
    """SSSOM with the prefix x:. Without further metadata, the rows start on line 3."""
    lines = (line.replace(" ", "\t") for line in (COLUMNS, *rows))
    return saved(path, "\n".join([f'{metadata}# curie_map: {{x: "{EX}"}}', *lines, ""]))


def repaired(folder, ontology, *files, **options):
    """Each file is a list of cells. The matchers are m0, m1 and so on."""
    paths = (cells(folder / f"m{n}.rdf", *rows) for n, rows in enumerate(files))
    return rdfprob.align(*paths, ontologies=[write(folder / "o.ttl", ontology)], **options)


def short(triple):
    return " ".join(re.split("[#/]", x)[-1] for x in triple[:3])


def confidences(alignment):
    return {short(x): x.confidence for x in alignment.mappings}


def kept(alignment):
    return {short(x) for x in alignment.mappings if x.kept}
