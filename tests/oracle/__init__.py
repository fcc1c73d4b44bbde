"""A slow, literal implementation of the semantics, which shares no code with the engine.

| Module | Job |
| --- | --- |
| `syntax` | Knowledge bases as plain values |
| `dependencies` | Axioms as first-order implications |
| `chase` | What such implications entail about names, with a proof in both directions |
| `ontology` | Models, entailment and the truth of axioms |
| `grounding` | The instances of a rule body that hold |
| `answer_sets` | Minimal models of an ontology and a program |
| `worlds` | Total choices, selections and their worlds |
| `bounds` | One linear program over all worlds |

Only `dependencies` and `chase` assume Horn ontologies. Unions and cardinalities need disjunctive
heads in the first and branching in the second; the rest already handles several minimal models.
"""

from oracle.bounds import INCONSISTENT, UNDEFINED, Oracle
from oracle.chase import TooHardError

__all__ = ["INCONSISTENT", "UNDEFINED", "Oracle", "TooHardError"]
