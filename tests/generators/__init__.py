"""Random knowledge bases, and their comparison between the engine and the oracle.

| Module | Job |
| --- | --- |
| `axioms` | Horn ontologies |
| `expressions`, `motifs` | Any class expression; groups of axioms beyond Horn |
| `programs` | Rules |
| `uncertainty` | Annotations on either |
| `goals` | Questions to ask |
| `queries`, `answers` | SPARQL queries; their answers by Oxigraph in each world |
| `contrasts` | Whether a feature makes a difference to a case |
| `recipe` | Draws a case from those parts |
| `general` | The recipes beyond Horn, and for the open and coherent settings |
| `strategies` | One Hypothesis strategy for each feature, and the `examples` decorator |
| `trig`, `owl_text`, `rule_text` | Text for the engine |
| `refusals` | What the engine may refuse |
| `comparison` | Runs the engine and the oracle |
| `shrinking` | Makes a disagreement small |
| `alignments` | Mapping files over an ontology, and their repair by brute force |
"""
