"""What can go wrong, and the exit status that the command line gives for it."""


class Error(Exception):
    """The base of every rdfprob error."""

    exit_status = 2


class InputError(Error):
    """A file, annotation, rule, query or option is malformed."""


class InconsistentError(Error):
    """The knowledge base has no model.

    `Reasoner.check` fills in `clash`, a small set of statements that cannot hold together, and
    `probability`, that of the total choices without a world.
    """

    exit_status = 1

    def __init__(
        self, message: str, clash: tuple[str, ...] = (), probability: float | None = None
    ) -> None:
        super().__init__(message)
        self.clash = clash
        self.probability = probability


class UnsupportedError(Error):
    """The input is well formed, but outside what rdfprob can reason about."""

    exit_status = 3


class LimitError(Error):
    """A limit on time, memory or size was reached where no outer bound can stand in."""

    exit_status = 4


class Overflow(LimitError):
    """Memory or the stack ran out. That can come at any step, and leave kept work half done."""


class RdfprobWarning(UserWarning):
    """Something that deserves a look, such as an outer result or an unknown IRI."""


def missing_extra(need: str, extra: str) -> UnsupportedError:
    """The quotes keep a shell from reading the brackets as a pattern."""
    return UnsupportedError(f"{need}; in a clone of rdfprob, run pip install '.[{extra}]'")
