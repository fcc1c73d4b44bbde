"""`rdfprob materialize` as a process, with real Dask clusters on loopback, under faults."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from random import Random

import psutil
import pytest
import serving
from helpers import write
from serving import is_gone

import rdfprob

resource = pytest.importorskip("resource")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

HOST = "127.0.0.1"
PATIENCE = 180
until = partial(serving.until, seconds=PATIENCE)
QUIET = "--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:0"
# Where Dask has no host, it looks for its own address by connecting to a public one.
ONLY_LOOPBACK = """
import sys

def check(event, arguments):
    if event in ("socket.bind", "socket.connect") and isinstance(arguments[1], tuple):
        if arguments[1][0] != "127.0.0.1":
            with open(__file__ + ".refused", "a") as file:
                print(event, arguments[1], file=file)
            raise RuntimeError("only loopback is allowed")

sys.addaudithook(check)
"""
BOTH_WAYS = pytest.mark.parametrize("flags", [(), ("--workers", 1)], ids=["here", "on a worker"])


def chains(count):
    """Each chain has 4 facts and 10 rows."""
    edges = (f":c{i}_{j} :r :c{i}_{j + 1}" for i in range(count) for j in range(4))
    facts = "".join(f"{edge} {{| prob:probability 0.5 |}} .\n" for edge in edges)
    return facts + ":r a owl:TransitiveProperty . << :c0_4 :r :c0_5 >> prob:lower 0.5 ."


def endless():
    """Some easy rows, and after them one that takes longer than any test."""
    random, easy = Random(1), "".join(f":a{i} a :A .\n" for i in range(10_500))
    edges = (f":z{i} :e :z{j}" for i in range(60) for j in random.sample(range(60), 6))
    rules = "at(:z0). at(Y) :- at(X), :e(X, Y). :A(:z9) :- at(:z9)."
    hard = "".join(f"{edge} {{| prob:probability 0.3 |}} .\n" for edge in edges)
    return f'{easy}{hard}[] prob:text "{rules}" .'


class Bench:
    """Starts processes that can use no address but loopback, and ends them."""

    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.out, self.scratch, site = (folder / x for x in ("out", "scratch", "site"))
        for path in (self.out, self.scratch, site):
            path.mkdir()
        (site / "sitecustomize.py").write_text(ONLY_LOOPBACK)
        path = os.pathsep.join(map(str, (site, Path(rdfprob.__file__).parents[1], *sys.path)))
        self.environment = os.environ | {"PYTHONPATH": path, "TMPDIR": str(folder)}

    def start(self, module, *arguments, **keywords):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        process = subprocess.Popen(command, env=self.environment, cwd=self.folder, **keywords)
        self._stack.enter_context(process)
        self._stack.callback(self._end, process)
        return process

    @staticmethod
    def _end(process):
        if process.poll() is None:
            for member in (parent := psutil.Process(process.pid), *parent.children(True)):
                with suppress(psutil.NoSuchProcess):
                    member.kill()

    def materialize(self, text, *flags, **keywords):
        data = write(self.folder / "data.ttl", text)
        arguments = "materialize", data, "--scratch", self.scratch, *flags
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
        return self.start("rdfprob", *arguments, **pipes, **keywords)

    def midway(self, *flags):
        """A process that has written a part of out/all.ttl, which had other content."""
        (self.out / "all.ttl").write_text("old")
        flags = "--class", ":A", "-o", self.out / "all.ttl", "--timeout", 3600, *flags
        process = self.materialize(endless(), *flags)
        until(lambda: any(x.stat().st_size > 1000 for x in self.out.glob("*.partial")))
        return process

    def scheduler(self):
        file = self.folder / "scheduler.json"
        process = self.start("dask", "scheduler", *QUIET, "--port", 0, "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        return process, json.loads(file.read_text())["address"]

    def worker(self, address):
        flags = "--nthreads", 1, "--no-nanny", "--memory-limit", 0
        return self.start("dask", "worker", address, *QUIET, *flags)

    def leftovers(self):
        return {x.name: x.read_text() for x in (*self.out.iterdir(), *self.scratch.iterdir())}


@pytest.fixture
def bench(tmp_path):
    with ExitStack() as stack:
        yield Bench(tmp_path, stack)
    assert not [x.read_text() for x in tmp_path.glob("site/*.refused")]


def ended(process):
    out, err = process.communicate(timeout=PATIENCE)
    return process.returncode, out, err.decode()


def test_one_and_two_workers_write_what_one_process_does(bench):
    ways = (), ("--workers", 1), ("--workers", 2)
    here, one, two = (ended(bench.materialize(chains(600), *flags)) for flags in ways)
    assert (here[0], here[1].count(b"\n"), here[2]) == (0, 1 + 6000 + 5, "")
    assert one == here
    assert two == here
    assert not bench.leftovers()


def test_a_cluster_survives_a_killed_worker_and_reports_worse_faults(bench):
    expected = ended(bench.materialize(chains(600)))
    scheduler, address = bench.scheduler()
    workers = {x.pid: x for x in (bench.worker(address), bench.worker(address))}
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=PATIENCE)
        pids = client.run(os.getpid)
        # Nobody empties the pipe, so the command cannot get past its first rows.
        process = bench.materialize(chains(600), "--scheduler", address)
        first = process.stdout.read(1)
        held = until(lambda: {x: some for x, some in client.has_what().items() if len(some) > 1})
        workers.pop(pids[next(iter(held))]).kill()
        until(lambda: len(client.nthreads()) == 1)
    status, rest, err = ended(process)
    assert (status, first + rest, err) == expected

    clash = ":c9_0 owl:differentFrom :c9_0 ."
    status, out, err = ended(bench.materialize(chains(10) + clash, "--scheduler", address))
    assert (status, out, err.count("\n")) == (1, b"", 1), err

    with distributed.Client(address, set_as_default=False) as client:
        client.run_on_scheduler(
            lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0)
        )
    process = bench.midway("--scheduler", address)
    workers.popitem()[1].kill()
    bench.worker(address)
    status, _, err = ended(process)
    assert (status, "1 worker died on one share" in err) == (4, True), err

    process = bench.midway("--scheduler", address)
    scheduler.kill()
    status, _, err = ended(process)
    assert (status, err.count("\n"), "the cluster failed" in err) == (2, 1, True), err
    assert bench.leftovers() == {"all.ttl": "old"}


def test_a_cluster_without_rdfprob_is_told_so(bench):
    hiding = "import os\nif 'NO_RDFPROB' in os.environ: sys.modules['rdfprob'] = None"
    (bench.folder / "site/sitecustomize.py").write_text(ONLY_LOOPBACK + hiding)
    bench.environment["NO_RDFPROB"] = "1"
    _, address = bench.scheduler()
    worker = bench.worker(address)
    del bench.environment["NO_RDFPROB"]
    status, _, err = ended(bench.materialize(chains(1), "--scheduler", address))
    assert (status, "each worker needs the client's rdfprob" in err) == (3, True), err
    assert worker.poll() is None


@BOTH_WAYS
def test_a_killed_command_leaves_the_old_file_and_no_worker(bench, flags):
    process = bench.midway(*flags)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    try:
        until(lambda: all(map(is_gone, family)))
    finally:
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    assert (bench.out / "all.ttl").read_text() == "old"


@BOTH_WAYS
def test_ctrl_c_leaves_nothing(bench, flags):
    process = bench.midway(*flags)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert ended(process) == (130, b"", "")
    assert bench.leftovers() == {"all.ttl": "old"}
    until(lambda: all(map(is_gone, family)))


@BOTH_WAYS
def test_a_closed_pipe_is_silent(bench, flags):
    process = bench.materialize(chains(300), *flags)
    process.stdout.read(1)
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
    assert not bench.leftovers()


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("all.ttl", (), "all.ttl: File too large"),
        ("all.parquet", (), "all.parquet: File too large"),
        ("all.ttl", ("--workers", 1), "the facts cannot be written to"),
    ],
)
def test_a_full_disk_leaves_the_old_file(bench, name, flags, message):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    (bench.out / name).write_text("old")
    flags = "-o", bench.out / name, *flags
    bench.environment["PYTHONDONTWRITEBYTECODE"] = "1"  # which would be cut short too
    status, _, err = ended(bench.materialize(chains(300), *flags, preexec_fn=limit_files))
    assert (status, err.count("\n"), message in err) == (2, 1, True), err
    assert bench.leftovers() == {name: "old"}
