"""An explanation, and its formats."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from rdfprob.explanations import dot, svg, text
from rdfprob.explanations.parts import Findings
from rdfprob.model.bounds import Bounds
from rdfprob.model.errors import InputError


@dataclass(frozen=True, repr=False)
class Explanation(Findings):
    """Why a goal has its bounds. `incomplete` says what was left out or not proved, and why."""

    def serialize(self, format: str = "text") -> bytes:
        """As text, json, dot or svg."""
        writers = {"text": text.write, "json": _json, "dot": dot.write, "svg": svg.write}
        if format not in writers:
            raise InputError(f"the format is text, json, dot or svg, not {format!r}")
        return writers[format](self).encode()

    def __repr__(self) -> str:
        return self.serialize().decode().rstrip("\n")

    def _repr_svg_(self) -> str:
        return self.serialize("svg").decode()


def _json(explanation: Findings) -> str:
    def fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: x._asdict() if isinstance(x, Bounds) else x for name, x in pairs}

    return json.dumps(asdict(explanation, dict_factory=fields), indent=2) + "\n"
