"""A slow, literal implementation of the semantics, which shares no code with the engine.

| Module | Job |
| --- | --- |
| `syntax` | Knowledge bases as plain values |
| `values` | Data values and data ranges |
| `dependencies` | Horn axioms as first-order implications |
| `chase` | What such implications entail about names, with a proof in both directions |
| `encoding`, `obligations.lp` | Any axiom as conditions on a structure |
| `search` | The minimal models of any axioms, with a proof in both directions |
| `ontology` | Models, entailment and the truth of axioms |
| `grounding` | The instances of a rule body that hold |
| `answer_sets` | Minimal models of an ontology and a program |
| `open_reading` | Models of an ontology and a program, with no minimality |
| `worlds` | Total choices, selections and their worlds |
| `bounds` | One linear program over all worlds |
| `notation` | Knowledge bases written by hand |

`chase` answers the Horn questions, because it is faster than `search`. Where either has no proof,
as for an ontology with only infinite models, it raises TooHardError.
"""

from oracle.bounds import INCONSISTENT, UNDEFINED, Oracle
from oracle.chase import TooHardError

__all__ = ["INCONSISTENT", "UNDEFINED", "Oracle", "TooHardError"]
