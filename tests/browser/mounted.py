"""Serves some files from inside another application, under a prefix."""

import socket
import sys

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount

import rdfprob

if __name__ == "__main__":
    reasoner = rdfprob.Reasoner()
    reasoner.load(*sys.argv[1:])
    app = Starlette(routes=[Mount("/data/kb", rdfprob.endpoint(reasoner, workers=1))])
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        print(f"the page is at http://127.0.0.1:{port}/data/kb/ now", file=sys.stderr)
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
