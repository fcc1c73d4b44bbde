"""The main program of a worker process."""

import faulthandler
import os
import pickle
import shutil
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from pyoxigraph import RdfFormat, Store, parse

from rdfprob.model.errors import Error, RdfprobWarning
from rdfprob.server.failures import Failure
from rdfprob.server.media import Content
from rdfprob.server.messages import CHECKPOINT, GRAPHS, QUADS, Copy, Order, Reply, send
from rdfprob.server.replica import Replica

_GRACE_SECONDS, _LONGEST_TIMER = 5, 1e6


def main(folder: str) -> None:
    """The folder has the copy of the data. It is removed when the server has gone."""
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    orders: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, orders, folder)).start()
    try:
        with suppress(BrokenPipeError):
            _serve(Path(folder), orders.get(), orders, replies)
    except BaseException:
        traceback.print_exc()
    _leave(folder)


def _listen(stream: IO[bytes], orders: SimpleQueue[Order], folder: str) -> None:
    """The stream ends when the server does, however it was stopped."""
    try:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                orders.put(pickle.load(stream))
    finally:
        _leave(folder)


def _leave(folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _serve(folder: Path, copy: Copy, orders: SimpleQueue[Order], replies: IO[bytes]) -> None:
    replica = Replica(_open(folder), copy.options, copy.prefixes, copy.blank_host())
    replica.warm_up()
    send(replies, Reply())
    with open(os.devnull, "w") as nowhere:
        while order := orders.get():
            for change in order.changes:
                replica.follow(pickle.loads(change))
            # Without a server, code that holds the interpreter's lock has only this to end it.
            faulthandler.dump_traceback_later(
                min(order.seconds + _GRACE_SECONDS, _LONGEST_TIMER), exit=True, file=nowhere
            )
            reply = _reply(replica, order) if order.job else Reply()
            faulthandler.cancel_dump_traceback_later()
            send(replies, reply)
            del order, reply


def _open(folder: Path) -> Store:
    if (folder / CHECKPOINT).exists():
        return Store(folder / CHECKPOINT)
    store = Store()
    # Store.load would rename blank nodes, which later changes refer to.
    store.bulk_extend(parse(path=folder / QUADS, format=RdfFormat.N_QUADS, lenient=True))
    for graph in pickle.loads((folder / GRAPHS).read_bytes()):
        store.add_graph(graph)
    shutil.rmtree(folder)
    return store


def _reply(replica: Replica, order: Order) -> Reply:
    with warnings.catch_warnings(record=True) as caught, replica.request(order.seconds) as changes:
        warnings.simplefilter("always", RdfprobWarning)
        outcome = _outcome(replica, order)
    told = dict.fromkeys(str(x.message) for x in caught if x.category is RdfprobWarning)
    return Reply(outcome, tuple(told), pickle.dumps(changes[0]) if changes else None)


def _outcome(replica: Replica, order: Order) -> Content | Failure | None:
    try:
        content: Content | None = order.job(replica)
    except Failure as failure:
        return failure
    except Error as error:
        return Failure.of(error)
    except MemoryError:
        return Failure("limit", "the request ran out of memory")
    except Exception as error:
        traceback.print_exc()
        return Failure("internal", f"the request met a fault in rdfprob: {type(error).__name__}")
    if content and len(content.body) > order.most_bytes:
        return Failure("limit", "the result is too large; add a LIMIT, or raise --max-response")
    return content
