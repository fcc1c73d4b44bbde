"""What the server and a worker send each other, pickled, over the worker's standard streams."""

import pickle
from collections.abc import Callable, Mapping
from typing import IO, Any, NamedTuple

from rdfprob.model.options import Options
from rdfprob.server.failures import Failure
from rdfprob.server.media import Content
from rdfprob.storage.hosts import Host


class Copy(NamedTuple):
    """The first message, once the data is in the worker's folder."""

    options: Options
    prefixes: Mapping[str, str]
    blank_host: Callable[[], Host]


class Order(NamedTuple):
    """Changes to make, each a pickle, and then perhaps a job."""

    changes: list[bytes]
    job: Any = None
    seconds: float = 0
    most_bytes: float = 0


class Reply(NamedTuple):
    outcome: Content | Failure | None = None
    warnings: tuple[str, ...] = ()
    change: bytes | None = None


# What the folder of a copy holds: a store, or else the quads and the graphs of one in memory.
CHECKPOINT, QUADS, GRAPHS = "store", "quads.nq", "graphs.pickle"


def send(stream: IO[bytes], message: Copy | Order | Reply) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()
