"""Random knowledge bases, and their comparison between the engine and the oracle.

| Module | Job |
| --- | --- |
| `axioms` | Ontologies |
| `programs` | Rules |
| `uncertainty` | Annotations on either |
| `goals` | Questions to ask |
| `contrasts` | Whether a feature makes a difference to a case |
| `strategies` | One Hypothesis strategy for each feature, and the `examples` decorator |
| `trig`, `owl_text`, `rule_text` | Text for the engine |
| `refusals` | What the engine may refuse |
| `comparison` | Runs the engine and the oracle |
| `shrinking` | Makes a disagreement small |
"""
