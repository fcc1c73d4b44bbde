"""Opens the folder of a store, also after a crash or beside its writer."""

import gc
import os
import re
import shutil
import sys
import time
import warnings
from functools import partial
from pathlib import Path

from pyoxigraph import Store

from rdfprob.formats.slips import neighbour
from rdfprob.model.errors import InputError, RdfprobWarning
from rdfprob.model.interruption import run_interruptibly
from rdfprob.model.phrases import did_you_mean

# What RocksDB writes before CURRENT, the file that makes a folder a store.
_FIRST_FILES = re.compile(r"LOCK|LOG(\.old\.\d+)?|IDENTITY|MANIFEST-\d+|\d+\.dbtmp")
_LOCKED = re.compile(r"While lock file|lock hold by current process|Failed to create lock file")
_UNFINISHED = re.compile(
    "Column family not found|does not have a version|read-only mode|only possible on read-write"
)
_PATIENCE_SECONDS = 5
_DATA_SUFFIXES = (".ttl", ".trig", ".nt", ".nq", ".rdf", ".owl", ".jsonld", ".csv", ".tsv")
_LOAD = "a file is read by `rdfprob load FILE --store DIR`, or by Reasoner().load(FILE)"


def open_folder(folder: Path, read_only: bool = False) -> Store:
    """After a crash this replays the log, which takes as long as the change did."""
    if not read_only and folder.suffix in _DATA_SUFFIXES and not os.path.exists(folder):
        message = f"{folder} does not exist, and becomes the folder of a new store; {_LOAD}"
        warnings.warn(message, RdfprobWarning, stacklevel=4)
    return run_interruptibly(partial(_open, folder, read_only), watched=False)


def discard(folder: Path) -> None:
    """Unless a writer has come meanwhile. A crash leaves no part of a store under its name.

    Close the store first: as it closes, RocksDB deletes files from whatever has its path by then.
    """
    if sys.platform != "win32":  # where files that are in use cannot be removed
        import fcntl

        try:
            with (folder / "LOCK").open("r+b") as lock:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                folder = folder.rename(folder.with_name(f".{folder.name}.{os.getpid()}.discarded"))
        except (BlockingIOError, PermissionError):
            return
        except OSError:
            pass  # there is no room for a new name
    shutil.rmtree(folder, ignore_errors=True)


def _open(folder: Path, read_only: bool) -> Store:
    try:
        is_store = (folder / "CURRENT").exists()
        if not is_store and (read_only or _holds_other_files(folder)):
            raise InputError(f"{folder} is not the folder of a store{_why_not(folder, read_only)}")
        if read_only or (is_store and not os.access(folder, os.W_OK)):
            return _read_only(folder)
        folder.mkdir(parents=True, exist_ok=True)
        return _writable(folder)
    except NotADirectoryError:
        raise InputError(f"{folder} is a file, and not the folder of a store; {_LOAD}") from None
    except (OSError, RuntimeError) as error:
        raise InputError(f"the store in {folder} cannot be opened: {_cause(error)}") from None


def _why_not(folder: Path, read_only: bool) -> str:
    if folder.is_file():
        return "; it is a file, so give it without --store"
    if not read_only:
        return "; it holds other files, so name a new or empty folder"
    meant = neighbour(folder)
    if meant is not None and os.path.exists(meant / "CURRENT"):
        return did_you_mean(meant)
    missing = "" if folder.exists() else "it does not exist, and "
    return f"; {missing}`rdfprob load FILE --store {folder}` makes one"


def _writable(folder: Path) -> Store:
    try:
        return Store(folder)
    except OSError as error:
        if "by current process" not in str(error):
            raise
    gc.collect()  # a store that was closed may live on in the traceback of an earlier error
    return Store(folder)


def _holds_other_files(folder: Path) -> bool:
    return folder.exists() and not all(_FIRST_FILES.fullmatch(x.name) for x in folder.iterdir())


def _cause(error: Exception) -> object:
    if _LOCKED.search(str(error)):
        return "it is open for writing elsewhere, and a store has one writer at a time"
    if _UNFINISHED.search(str(error)):
        return f"its creation did not finish, so it holds nothing; load into it again ({error})"
    return error


def _read_only(folder: Path) -> Store:
    """A writer that moves data between files meanwhile could hide a part of it.

    If the files stay the same, the reader sees what it would after a crash: whole changes.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        before = _layout(folder)
        try:
            store = Store.read_only(str(folder))
            if _layout(folder) == before:
                return store
        except (OSError, RuntimeError):
            if _layout(folder) == before:
                raise
        if time.monotonic() > deadline:
            raise OSError("another process keeps writing it; try again when that has finished")
        time.sleep(0.05)


def _layout(folder: Path) -> dict[str, int]:
    """The files, and the length of the manifest, which says which of them count."""
    try:
        return {
            x.name: x.name.startswith("MANIFEST") and x.stat().st_size for x in folder.iterdir()
        }
    except FileNotFoundError:
        return {"": time.monotonic_ns()}  # like no other
