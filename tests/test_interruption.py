"""The threads that questions run on."""

import multiprocessing
import threading
import types
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from rdfprob.model.interruption import run_interruptibly


def test_questions_in_a_row_share_threads():
    threads = {run_interruptibly(threading.current_thread) for _ in range(200)}
    assert threading.current_thread() not in threads
    assert len(threads) < 100


def test_nested_and_concurrent_tasks_get_their_own_results():
    def task(number):
        return run_interruptibly(lambda: run_interruptibly(lambda: number) + 1)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(task, range(200))) == list(range(1, 201))


def test_a_failure_reaches_only_its_caller():
    with pytest.raises(ZeroDivisionError):
        run_interruptibly(lambda: 1 / 0)
    assert run_interruptibly(lambda: 1) == 1


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_does_not_wait_for_its_parents_threads():
    run_interruptibly(lambda: None)
    child = multiprocessing.get_context("fork").Process(target=run_interruptibly, args=(int,))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


def test_a_failure_leaves_the_coroutine_alone_that_it_came_through():
    caught = []

    @types.coroutine
    def pause():
        yield

    async def listen():
        try:
            raise ValueError
        except ValueError as error:
            caught.append(error)
        await pause()
        return "heard"

    def task():
        raise caught[0]

    listener = listen()
    listener.send(None)
    with pytest.raises(ValueError):
        run_interruptibly(task)
    with pytest.raises(StopIteration, match="heard"):
        listener.send(None)
