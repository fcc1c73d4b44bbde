"""Ends work whose caller has gone, also in a loop that never asks about that."""

import sys
import threading
from contextlib import suppress
from types import FrameType

_PATIENCE_SECONDS = 0.25


class Stopper:
    """A `with` block that another thread can end, as Ctrl-C would on the main thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread: int | None = None
        self._raised = False

    def __enter__(self) -> None:
        self._thread = threading.get_ident()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._thread = None
        if self._raised:
            _raise_in(
                threading.get_ident(), None
            )  # if it is still to come, it would hit later work

    def stop_unless(self, ended: threading.Event) -> None:
        """Returns at once. The work first gets a moment to end at a point of its own choice."""
        with suppress(RuntimeError):  # there is no room for a thread
            threading.Thread(target=self._insist, args=(ended,), daemon=True).start()

    def _insist(self, ended: threading.Event) -> None:
        while not self._raised and not ended.wait(_PATIENCE_SECONDS):
            with self._lock:
                if self._thread and not _is_importing(sys._current_frames().get(self._thread)):
                    self._raised = True
                    _raise_in(self._thread, KeyboardInterrupt)


def _is_importing(frame: FrameType | None) -> bool:
    """A library such as numpy cannot be imported again after half an import."""
    while frame is not None and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None


def _raise_in(thread: int, kind: type[BaseException] | None) -> None:
    import ctypes

    exception = None if kind is None else ctypes.py_object(kind)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)
