"""Starts the real server on a free port of loopback, and talks to it."""

import http.client
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import psutil
import pyoxigraph as ox
from helpers import rows

ROOT = Path(__file__).parents[1]
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def until(condition, seconds=60):
    """The first true value of the condition."""
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.03)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def rows(self):
        assert self.status == 200, self.body
        return rows(ox.parse_query_results(self.body, ox.QueryResultsFormat.JSON))

    @property
    def warnings(self):
        return json.loads(self.headers.get("Rdfprob-Warnings", "[]"))


class Client:
    """`url` is that of the page, with its final slash."""

    def __init__(self, url, process=None, log=None):
        self.url, self.process, self.log = url, process, log
        self.endpoint = url + "sparql"

    def begin(self, method, path, body=None, headers=None):
        """A connection on which the request has been sent."""
        parts = urlsplit(self.url)
        connection = http.client.HTTPConnection(parts.netloc, timeout=120)
        connection.request(method, parts.path + path, body, headers or {})
        return connection

    def send(self, method, path, body=None, headers=None):
        return finish(self.begin(method, path, body, headers))

    def get(self, path="sparql", headers=None, **parameters):
        return self.send("GET", f"{path}?{form(parameters)}", None, headers)

    def post(self, path="sparql", headers=None, **parameters):
        return self.send("POST", path, form(parameters), FORM | (headers or {}))

    def at_once(self, count, **parameters):
        """The answers to copies of a request, which are all sent before any is read."""
        sent = [self.begin("POST", "sparql", form(parameters), FORM) for _ in range(count)]
        return list(map(finish, sent))

    def health(self):
        return self.get("health").json


def form(parameters):
    return urlencode({x.replace("_", "-"): value for x, value in parameters.items()}, doseq=True)


def finish(connection):
    with closing(connection):
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())


@contextmanager
def served(*arguments, program=("-m", "rdfprob", "serve", "--port", "0"), **environment):
    """A client of `rdfprob serve` with these arguments, once a worker is ready."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        with log.open("wb") as stream:
            process = subprocess.Popen(
                [sys.executable, *program, *map(str, arguments)],
                cwd=ROOT,
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                stderr=stream,
            )

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"the page is at (\S+) ", log.read_text())

        client = None
        try:
            client = Client(until(address)[1], process, log)
            until(lambda: client.health()["status"] != "starting")
            yield client
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
            if client:
                client.log_text = log.read_text()
