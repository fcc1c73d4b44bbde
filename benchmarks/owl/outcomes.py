"""What a reasoner may say in place of yes or no."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class NoAnswer:
    kind: Literal["refused", "out of time", "error"]
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.reason}" if self.reason else self.kind


Answer = bool | NoAnswer
