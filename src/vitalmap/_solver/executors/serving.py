"""The life of a local worker. It ends with its pipe, and so with its parent, however that ends."""

from __future__ import annotations

import contextvars
import enum
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from multiprocessing import connection
from typing import Any

from ..._jit import allowance, cache, sharing
from ..._jit.kernels import Kernel
from ..._methods.cell import Method
from ..._stop import Stop
from .tasks import SLICE_SECONDS, refine

PAUSE = b"pause"
"""The parent wants the cells back after the current step."""
HALT = b"halt"
"""The parent's stop is due."""


class Message(enum.Enum):
    """What a worker tells its parent."""

    STARTED = enum.auto()
    READY = enum.auto()
    NEEDS_KERNEL = enum.auto()
    HARVEST = enum.auto()
    ERROR = enum.auto()


class _Parent:
    """A thread listens, so that the parent is heard during a step and never waits to send."""

    def __init__(self, pipe: Any) -> None:
        self.order = b""
        """`PAUSE` or `HALT`, if one has come since the last task."""
        self._pipe = pipe
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def tell(self, message: Message, content: object = None) -> None:
        self._pipe.send_bytes(pickle.dumps((message, content), pickle.HIGHEST_PROTOCOL))

    def receive(self) -> Any:
        return pickle.loads(self._inbox.get())

    def compile(self, kernel: Kernel) -> None:
        self.tell(Message.NEEDS_KERNEL, kernel.name)
        cache.inherited[:] = self.receive()

    def _listen(self) -> None:
        try:
            while True:
                data = self._pipe.recv_bytes()
                if data in (PAUSE, HALT):
                    self.order = data
                else:
                    self.order = b""
                    self._inbox.put(data)
        finally:
            os._exit(1)


def serve_anew(handle: int) -> None:
    """In a new interpreter."""
    gc.set_threshold(500_000)  # Loading makes many objects and no garbage.
    if sys.platform == "win32":
        serve(connection.PipeConnection(handle), None)
    else:
        serve(connection.Connection(handle), None)


def serve(pipe: Any, method: Method | None) -> None:
    """A fork leaves behind its parent's signal handlers, garbage and context, none of which are its own."""
    try:
        gc.freeze()
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        parent = _Parent(pipe)
        try:
            contextvars.Context().run(_work, parent, method)
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            parent.tell(Message.ERROR, error)
    finally:
        os._exit(1)


def _work(parent: _Parent, method: Method | None) -> None:
    sharing.ask_parent = parent.compile
    if method is None:
        parent.tell(Message.STARTED)
        heritage, parcel = parent.receive()
        heritage.adopt()
        method = pickle.loads(parcel)
        parent.tell(Message.READY)
    stop = Stop(poll=lambda: parent.order == HALT)  # Only the parent's clock stands still for the compiler.
    while True:
        cells, is_plain = parent.receive()
        if not is_plain:
            allowance.grant(0)
        pause = Stop(SLICE_SECONDS, lambda: parent.order == PAUSE)
        parent.tell(Message.HARVEST, refine(method, cells, pause, stop))
