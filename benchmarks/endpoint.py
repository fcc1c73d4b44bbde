"""Mixed reads and writes from many clients against `rdfprob serve` on loopback.

Each client changes and reads its own services, so it knows each answer from a closed form. All of
them raise one counter, and a probability with it. A read must show the two in step, with every
raise that was acknowledged before the read began. At the end the server is killed, and a store on
disk is read back with plain Oxigraph. A wrong answer or a lost write ends the run with status 1.
"""

import argparse
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import psutil
from pyoxigraph import Store

import rdfprob
from benchmarks.measure import hardware

EX = "https://example.org/"
PREFIXES = f"""PREFIX : <{EX}> PREFIX prob: <https://w3id.org/rdfprob#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
"""
LIBRARIES, MOST_TICKS, WRITES, SAMPLES, ALONE = 50, 1_000_000, 0.2, 5, 200
TICK = f"""DELETE {{ :clock :ticks ?n . ?r prob:probability ?p }}
INSERT {{ :clock :ticks ?m . ?r prob:probability ?q }}
WHERE {{ :clock :ticks ?n ; a :Late ~ ?r . ?r prob:probability ?p
  BIND(?n + 1 AS ?m) BIND(?m / {MOST_TICKS} AS ?q) }}"""
EVERYTHING = """SELECT ?s ?library ?p ?n {
  ?s :uses ?library ~ ?r . ?r prob:probability ?p . :clock :ticks ?n }"""
PLAIN, REASONED, WRITE = "the same query without", "query with `prob:lower`", "update"

Rows = list[dict[str, str]]


class Wrong(Exception):
    pass


def risk(library: int) -> float:
    return (library + 1) / 100


@dataclass
class Model:
    """What the server should hold: for each service, the probability of using each library."""

    uses: list[dict[int, float]]
    ticks_sent: int = 0
    ticks_acknowledged: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def generated(cls, services: int) -> "Model":
        chance = random.Random(0)
        picks = (chance.sample(range(LIBRARIES), 3) for _ in range(services))
        return cls([{x: chance.randint(1, 99) / 100 for x in pick} for pick in picks])

    def turtle(self) -> str:
        facts = [(":clock a :Late", 0.0)]
        facts += [(f":l{x} a :Vulnerable", risk(x)) for x in range(LIBRARIES)]
        facts += [
            (f":s{s} :uses :l{x}", p) for s, xs in enumerate(self.uses) for x, p in xs.items()
        ]
        rule = '[] prob:text ":Exposed(X) :- :uses(X, Y), :Vulnerable(Y)." . :clock :ticks 0 .'
        return PREFIXES + rule + "".join(f"{x} {{| prob:probability {p} |}} .\n" for x, p in facts)

    def check_all(self, rows: Rows) -> None:
        found = [(x["s"], x["library"], float(x["p"]), int(x["n"])) for x in rows]
        expected = [
            (f"{EX}s{service}", f"{EX}l{library}", p, self.ticks_acknowledged)
            for service, uses in enumerate(self.uses)
            for library, p in uses.items()
        ]
        if sorted(found) != sorted(expected):
            raise Wrong(f"a write is lost; these differ: {sorted({*found} ^ {*expected})[:4]}")


class Client:
    def __init__(self, port: int, model: Model, services: range) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=300)
        self._model, self._services = model, services
        self._chance = random.Random(services.start)
        self.seconds: dict[str, list[float]] = defaultdict(list)

    def close(self) -> None:
        self._connection.close()

    def send(self, kind: str, text: str) -> Rows:
        headers = {"Content-Type": f"application/sparql-{'update' if kind == WRITE else 'query'}"}
        start = time.perf_counter()
        self._connection.request("POST", "/sparql", PREFIXES + text, headers)
        response = self._connection.getresponse()
        body = response.read()
        self.seconds[kind].append(time.perf_counter() - start)
        if response.status != (204 if kind == WRITE else 200):
            raise Wrong(f"status {response.status} for {text}: {body.decode()}")
        rows = json.loads(body)["results"]["bindings"] if body else []
        return [{name: term["value"] for name, term in row.items()} for row in rows]

    def step(self) -> None:
        if self._chance.random() >= WRITES:
            self.read(self._chance.choice([PLAIN, REASONED]))
        elif self._chance.random() < 0.25:
            self._tick()
        else:
            self.write()

    def read(self, kind: str) -> None:
        service, least = self._chance.choice(self._services), self._model.ticks_acknowledged
        calls = f"""(prob:lower(:s{service}, rdf:type, :Exposed) AS ?p)
        (prob:lower(:clock, rdf:type, :Late) AS ?q)"""
        pattern = f"{{ :s{service} :uses ?library . :clock :ticks ?n }}"
        rows = self.send(kind, f"SELECT ?library ?n {calls if kind == REASONED else ''} {pattern}")
        uses = self._model.uses[service]
        exposed = 1 - math.prod(1 - p * risk(x) for x, p in uses.items())
        right = sorted(x["library"] for x in rows) == sorted(f"{EX}l{x}" for x in uses)
        for row in rows:
            right &= least <= int(row["n"]) <= self._model.ticks_sent
            if kind == REASONED:
                right &= math.isclose(float(row["p"]), exposed)
                right &= math.isclose(float(row["q"]), int(row["n"]) / MOST_TICKS)
        if not right:
            raise Wrong(f":s{service} has {rows}, not {uses}, {exposed} and {least} ticks or more")

    def write(self) -> None:
        """Adds, removes or reweighs an edge. The size of the data stays about the same."""
        service, p = self._chance.choice(self._services), self._chance.randint(1, 99) / 100
        uses = self._model.uses[service]
        verb = self._chance.choice(["reweigh", "add" if len(uses) <= 3 else "remove"])
        library = self._chance.choice(
            [x for x in range(LIBRARIES) if (x in uses) != (verb == "add")]
        )
        edge = f":s{service} :uses :l{library}"
        old = f"{edge} . ?r rdf:reifies <<( {edge} )>> ; prob:probability ?p"
        texts = {
            "add": f"INSERT DATA {{ {edge} {{| prob:probability {p} |}} }}",
            "remove": f"DELETE WHERE {{ {old} }}",
            "reweigh": f"""DELETE {{ ?r prob:probability ?p }}
                INSERT {{ ?r prob:probability {p} }} WHERE {{ {old} }}""",
        }
        self.send(WRITE, texts[verb])
        uses[library] = p
        if verb == "remove":
            del uses[library]

    def _tick(self) -> None:
        with self._model.lock:
            self._model.ticks_sent += 1
        self.send(WRITE, TICK)
        with self._model.lock:
            self._model.ticks_acknowledged += 1


@contextmanager
def server(folder: Path, source: list[str], workers: int) -> Iterator[tuple[int, psutil.Process]]:
    """It ends by SIGKILL, so it has no chance to save anything."""
    command = [sys.executable, "-m", "rdfprob", "serve", *source, "--allow-update", "--port", "0"]
    environment = {x: value for x, value in os.environ.items() if x != "RDFPROB_TOKEN"}
    log = folder / "log"
    with log.open("wb") as stream:
        child = subprocess.Popen(
            [*command, "--workers", str(workers)], stderr=stream, env=environment
        )
    try:
        while not (port := re.search(r"127\.0\.0\.1:(\d+)/ ", log.read_text())):
            if child.poll() is not None:
                raise Wrong(log.read_text())
            time.sleep(0.1)
        while (health := _health(int(port[1])))["workers"] < workers:
            if health["status"] == "failed":
                raise Wrong(health["message"])
            time.sleep(0.1)
        yield int(port[1]), psutil.Process(child.pid)
    finally:
        child.kill()
        child.wait()


def _health(port: int) -> Any:
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/health")
        return json.load(connection.getresponse())


def megabytes(process: psutil.Process) -> float:
    return float(sum(x.memory_info().rss for x in (process, *process.children())) / 2**20)


def latency(seconds: Iterable[float]) -> str:
    ordered = sorted(seconds)
    median, tail = statistics.median(ordered), ordered[math.ceil(len(ordered) * 0.99) - 1]
    return f"{median * 1000:.1f} / {tail * 1000:.1f}"


def mixed(port: int, process: psutil.Process, model: Model, size: Any) -> dict[str, str]:
    shares = (range(i, size.services, size.clients) for i in range(size.clients))
    clients = [Client(port, model, share) for share in shares]
    numbers, memory = iter(range(1, size.requests + 1)), [megabytes(process)]
    marks = {size.requests * (i + 1) // SAMPLES for i in range(SAMPLES)}

    def work(client: Client) -> None:
        with closing(client):
            for number in numbers:
                client.step()
                if number in marks:
                    memory.append(megabytes(process))

    start = time.perf_counter()
    with ThreadPoolExecutor(size.clients) as pool:
        list(pool.map(work, clients))
    rate = size.requests / (time.perf_counter() - start)
    times = {x: [t for c in clients for t in c.seconds[x]] for x in (REASONED, PLAIN, WRITE)}
    return {
        "Answers checked, all right": f"{len(times[REASONED]) + len(times[PLAIN]):,}",
        "Writes acknowledged, none lost": f"{len(times[WRITE]):,}",
        "Requests a second": f"{rate:.0f}",
        "MB at the start and after each fifth": ", ".join(f"{x:.0f}" for x in memory),
        **{f"{size.clients} clients: {kind}": latency(x) for kind, x in times.items()},
    }


def alone(port: int, model: Model, count: int) -> dict[str, str]:
    """Latency without a queue. Reads come with no writes between them."""
    with closing(Client(port, model, range(len(model.uses)))) as client:
        for _ in range(count):
            client.read(REASONED)
            client.read(PLAIN)
        for _ in range(count // 2):
            client.write()
        found = {f"1 client: {kind}": latency(x) for kind, x in client.seconds.items()}
        model.check_all(client.send(PLAIN, EVERYTHING))
    return found


def run(on_disk: bool, size: Any) -> dict[str, str]:
    model = Model.generated(size.services)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        data, store = folder / "data.ttl", folder / "store"
        data.write_text(model.turtle())
        if on_disk:
            with rdfprob.Reasoner(store) as reasoner:
                reasoner.load(data)
        source = ["--store", str(store)] if on_disk else [str(data)]
        with server(folder, source, size.workers) as (port, process):
            found = mixed(port, process, model, size)
            found |= alone(port, model, min(ALONE, size.requests // 10))
        if on_disk:
            rows: Any = Store(store).query(PREFIXES + EVERYTHING)
            names = [x.value for x in rows.variables]
            model.check_all([{x: row[x].value for x in names} for row in rows])
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in ("requests", 5000), ("clients", 16), ("services", 320), ("workers", 2):
        parser.add_argument(f"--{name}", type=int, default=default, help="default: %(default)s")
    size = parser.parse_args()
    if size.requests < 100 or not 0 < size.clients <= size.services:
        parser.error("it takes 100 requests or more, and a service or more for each client")
    try:
        memory, disk = run(False, size), run(True, size)
    except Wrong as error:
        print(error, file=sys.stderr)
        return 1
    facts = 3 * size.services + LIBRARIES + 1
    print(f"{hardware()}\n{size.requests:,} requests, {size.workers} workers, {facts:,} uncertain")
    print("facts. Latencies are the median and the 99th percentile, in ms.\n")
    print("| | In memory | On disk |\n| --- | --- | --- |")
    for name in memory:
        print(f"| {name} | {memory[name]} | {disk[name]} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())
