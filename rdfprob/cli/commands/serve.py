"""`rdfprob serve` runs the endpoint."""

import gc
import os
import sys
import warnings
from argparse import Namespace
from dataclasses import fields
from typing import Any

from rdfprob.cli.console import Write
from rdfprob.cli.inputs import options_of, reasoner_for
from rdfprob.formats.text import read_text
from rdfprob.model.errors import InputError, RdfprobWarning
from rdfprob.reasoner import Reasoner
from rdfprob.server.factory import require_extra
from rdfprob.server.settings import Settings
from rdfprob.storage.folders import open_folder


def _settings(arguments: Namespace) -> Settings:
    token = os.environ.pop("RDFPROB_TOKEN", None)  # workers have no use for it
    if arguments.token_file is not None:
        token = read_text(arguments.token_file).strip()
    given: dict[str, Any] = {x.name: getattr(arguments, x.name, None) for x in fields(Settings)}
    given["token"] = token
    if ":" not in arguments.host:
        given["allow_host"] = [*arguments.allow_host, arguments.host]
    return Settings(**given)


def _reasoner(arguments: Namespace) -> Reasoner:
    if arguments.store is None or arguments.files:
        if arguments.allow_update and arguments.store is not None:
            raise InputError(
                "with --allow-update, --store takes no files, since each start would bring back "
                "what updates have deleted; add them once with `rdfprob load`"
            )
        if arguments.allow_update:
            warnings.warn(
                "without --store, updates last until the server stops", RdfprobWarning, stacklevel=1
            )
        return reasoner_for(arguments, needs_data=False)
    if not arguments.allow_update:
        open_folder(arguments.store, read_only=True)  # a misspelt folder is not to become a store
    # As its one writer even without updates: another would remove files that new workers need.
    return Reasoner(arguments.store, **options_of(arguments))


def run(arguments: Namespace, write: Write) -> int:
    require_extra()
    from rdfprob.server import access, listening
    from rdfprob.server.application import Application

    settings = _settings(arguments)
    if not 0 <= arguments.port < 2**16:
        raise InputError(f"--port is a number from 0 to 65535, not {arguments.port}")
    if settings.allow_update and settings.token is None and not access.is_loopback(arguments.host):
        raise InputError(
            f"updates on {arguments.host} need a token; use --token-file or set RDFPROB_TOKEN"
        )
    with listening.bind(arguments.host, arguments.port) as listener:
        app = Application(_reasoner(arguments), settings)
        write(None)  # which ends the progress bar
        gc.set_threshold(700, 10, 10)  # Python's own, since requests do leave cycles
        host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
        address = f"http://{host}:{listener.getsockname()[1]}/"
        message = f"rdfprob: the page is at {address} and the endpoint at {address}sparql"
        listening.serve(app, listener, lambda: print(message, file=sys.stderr, flush=True))
    return 0
