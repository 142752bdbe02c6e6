"""The inside of a worker process: run each function that the parent sends, and send back what came of it."""

import errno
import pickle
import socket
import struct
from dataclasses import dataclass
from typing import Literal

from smtcheck.errors import InputError, OutOfReachError

HEADER = struct.Struct("!Q")
READY = "ready"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class Failure:
    """A call that returned nothing. Unless its kind is `input`, the process is not used again."""

    kind: Literal["unknown", "error", "input"]
    reason: str
    seconds: float = 0.0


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


def serve(descriptor: int) -> None:
    import smtcheck.solvers.decide  # noqa: F401  (loaded before any question's clock starts)

    with socket.socket(fileno=descriptor) as channel, channel.makefile("rb") as requests:
        channel.set_inheritable(False)
        channel.sendall(framed(READY))
        while header := requests.read(HEADER.size):
            channel.sendall(_reply(requests.read(HEADER.unpack(header)[0])))


def _reply(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return framed(function(*arguments))
    except InputError as error:
        failure = Failure("input", str(error))
    except OutOfReachError as error:
        failure = Failure("unknown", str(error))
    except MemoryError:
        failure = Failure("unknown", "out of memory")
    except OSError as error:
        if error.errno in _DISK_FULL:
            failure = Failure("unknown", f"no room on the disk for the evidence: {error.strerror}")
        elif error.errno == errno.ENOMEM:
            failure = Failure("unknown", "out of memory")
        else:
            failure = Failure("error", describe(error))
    except Exception as error:
        failure = Failure("error", describe(error))
    return framed(failure)
