"""The inside of a worker process: run each function that the parent sends, and send back what came of it."""

import errno
import gc
import os
import pickle
import resource
import socket
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel import compiling

HEADER = struct.Struct("!Q")
READY, COMPILING, COMPILED = "ready", "compiling", "compiled"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class Failure:
    """A call that returned nothing. Unless its kind is `input`, the process is not used again."""

    kind: Literal["unknown", "error", "input"]
    reason: str
    seconds: float = 0.0


_OUT_OF_MEMORY = Failure("unknown", "out of memory")


@dataclass(frozen=True)
class Event:
    """A message from a worker that is not a reply."""

    name: str
    at: float = field(default_factory=time.monotonic)  # all processes share this clock


def framed(message: object) -> bytes:
    body = pickle.dumps(message)
    return HEADER.pack(len(body)) + body


def describe(error: BaseException) -> str:
    """An unexpected exception on one line, with the place where it was raised."""
    trace, place = error.__traceback__, ""
    while trace is not None:
        place = f" (in {trace.tb_frame.f_globals.get('__name__')}, line {trace.tb_lineno})"
        trace = trace.tb_next
    return f"{type(error).__name__}: {' '.join(str(error).split())[:500]}{place}"


def collect_garbage_rarely() -> None:
    """Loading modules and building formulas make many objects that last, and few cycles."""
    gc.set_threshold(100_000)


def serve(descriptor: int) -> None:
    collect_garbage_rarely()
    import smtcheck.solvers.decide  # noqa: F401  (loaded before any question's clock starts)

    with socket.socket(fileno=descriptor) as channel, channel.makefile("rb") as requests:
        channel.set_inheritable(False)
        compiling.while_compiling = lambda: _reported(channel)
        channel.sendall(framed(Event(READY)))
        while header := requests.read(HEADER.size):
            channel.sendall(_reply(requests.read(HEADER.unpack(header)[0])))


@contextmanager
def _reported(channel: socket.socket) -> Iterator[None]:
    """The parent stops the call's clock in between."""
    channel.sendall(framed(Event(COMPILING)))
    try:
        yield
    finally:
        channel.sendall(framed(Event(COMPILED)))


def _reply(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return framed(function(*arguments))
    except MemoryError:
        pass  # leaving the handler frees what the call held
    except Exception as error:
        return framed(_failure(error))
    return framed(_OUT_OF_MEMORY)


def _failure(error: Exception) -> Failure:
    code = error.errno if isinstance(error, OSError) else None
    if isinstance(error, InputError):
        return Failure("input", str(error))
    if isinstance(error, OutOfReachError):
        return Failure("unknown", str(error))
    if code == errno.ENOMEM:
        return _OUT_OF_MEMORY
    if code in _DISK_FULL:
        return Failure("unknown", f"no room on the disk for the evidence: {os.strerror(code)}")
    if isinstance(error, ImportError | OSError | SystemError | RuntimeError) and has_memory_limit():
        # This is how a native library fails when there is no room to map it, or to start a thread.
        return Failure("unknown", f"probably out of memory, under the system's limit: {describe(error)}")
    return Failure("error", describe(error))


def has_memory_limit() -> bool:
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return any(limit != resource.RLIM_INFINITY for limit in limits)
