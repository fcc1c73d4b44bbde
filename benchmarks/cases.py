"""The rows of the benchmark, and their targets."""

from dataclasses import dataclass, replace

from benchmarks.peers import ASPMC, PROBLOG
from benchmarks.workloads import WORKLOADS

BOTH = (PROBLOG, ASPMC)


@dataclass(frozen=True)
class Case:
    name: str
    size: int | None = None
    peers: tuple[str, ...] = ()
    seconds: float | None = None  # the target for the whole process
    ahead: tuple[str, float] | None = None  # the target: so many times faster than a peer

    def __str__(self) -> str:
        size = "" if self.size is None else f" {self.size:,}"
        return _TITLES.get(self.name, "`{name}`{size}").format(name=self.name, size=size)


OUTER_TIMEOUT = 3
_TITLES = {
    "shuffled": "`grid`{size}, names and lines shuffled",
    "outer": f"`grid`{{size}} with `--timeout {OUTER_TIMEOUT}`",
    "nl27k": "NL27k{size}, `:two(X, Z)`",
    "nl27k-starts": "NL27k{size}, `:two(X)`",
    "lubm": "LUBM(1), loading and 14 queries",
    "help": "`rdfprob --help`",
    "example": "The README's example",
    "store": "`kg`{size}",
    "possible": "`kg`{size}",
}

# A workload with a linear solution is here at one and at ten times some size.
CASES = (
    Case("help", seconds=0.2),
    Case("example", seconds=1),
    Case("kg", 10_000, BOTH, ahead=(PROBLOG, 25)),
    Case("kg", 100_000),
    Case("grid", 13, BOTH, ahead=(ASPMC, 20)),
    Case("shuffled", 13, seconds=5),
    Case("grid", 18, seconds=30),
    Case("outer", 40),
    Case("smokers", 16, BOTH, ahead=(ASPMC, 3)),
    Case("smokers", 24, seconds=60),
    Case("loops", 1_000),
    Case("loops", 10_000, seconds=10),
    Case("proofs", 100),
    Case("proofs", 500, BOTH, seconds=10),
    Case("proofs", 1_000),
    Case("beliefs", 1_000, seconds=10),
    Case("beliefs", 10_000),
    Case("defaults", 100),
    Case("defaults", 1_000),
    Case("lubm", seconds=10),
    Case("nl27k", peers=(PROBLOG,), ahead=(PROBLOG, 10)),
    Case("nl27k-starts", seconds=10),
    Case("store", 400_000),
    Case("store", 1_000_000),
    Case("possible", 100_000),
)
NAMES = list(dict.fromkeys([*(case.name for case in CASES), *WORKLOADS]))


def named(text: str) -> list[Case]:
    """The rows of NAME, or the one of NAME:SIZE. A size of one's own has no target."""
    name, colon, size = text.partition(":")
    usual = [case for case in CASES if case.name == name]
    if not usual:
        raise ValueError(f"{name!r} is not one of {', '.join(NAMES)}")
    if not colon:
        return usual
    if name in ("help", "example", "lubm"):
        raise ValueError(f"{name} has no size")
    least = 20 if name in ("store", "possible") else 2
    if not size.isdecimal() or int(size) < least:
        raise ValueError(f"give {name} a size of at least {least}, as in {name}:20")
    own = replace(usual[0], size=int(size), seconds=None, ahead=None)
    peers = next((case.peers for case in usual if case.peers), ())
    return [case for case in usual if case.size == own.size] or [replace(own, peers=peers)]
