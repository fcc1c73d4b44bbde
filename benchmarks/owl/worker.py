"""Questions to rdfprob, asked in a forked process that can be killed."""

import multiprocessing
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection

# rdfprob imports this on first use, which every worker would repeat.
import owlrl  # noqa: F401

from benchmarks.owl.outcomes import Answer, NoAnswer
from rdfprob import InconsistentError, LimitError, RdfprobWarning, Reasoner, UnsupportedError

Job = Callable[[], Iterable[Answer]]


def consistent(reasoner: Reasoner) -> bool:
    try:
        reasoner.check()
    except InconsistentError:
        return False
    return True


def entails(reasoner: Reasoner, event: object) -> Answer:
    """For a consistent ontology in which nothing is uncertain."""
    bounds = reasoner.bounds(event)
    if bounds.status == "outer":
        return NoAnswer("out of time", "the bounds are outer")
    if bounds.lower not in (0, 1):
        return NoAnswer("error", f"a certain ontology gave {bounds}")
    return bounds.lower == 1


def forked(job: Job, limit: float) -> Iterator[Answer]:
    """The job's answers, with `limit` seconds for each. An exception or a time-out is the last."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(job, sender))
    process.start()
    sender.close()
    try:
        while receiver.poll(limit):
            if (answer := receiver.recv()) is None:
                return
            yield answer
        yield NoAnswer("out of time")
    except EOFError:
        process.join()
        yield NoAnswer("error", f"the process died with status {process.exitcode}")
    finally:
        process.kill()
        process.join()
        receiver.close()


def _work(job: Job, sender: Connection) -> None:
    warnings.simplefilter("ignore", RdfprobWarning)
    try:
        for answer in job():
            sender.send(answer)
    except UnsupportedError as error:
        sender.send(NoAnswer("refused", str(error)))
    except LimitError as error:
        sender.send(NoAnswer("out of time", str(error)))
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{frame.filename}:{frame.lineno}"
        sender.send(NoAnswer("error", f"{type(error).__name__}: {error} ({place})"))
    sender.send(None)
