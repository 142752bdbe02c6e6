"""A worker process as its parent sees it: something to call, with a deadline, and to kill.

Solvers cannot be interrupted and engines fork, so each worker has a process group of its own and is stopped by
killing the group. The group's leader is a shell that waits on a pipe from the parent. However the parent ends, the
pipe closes and the shell kills the group; a thread in the worker could not, because a solver may hold the GIL.
"""

import os
import pickle
import selectors
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from smtcheck.jobs.worker import COMPILED, COMPILING, HEADER, READY, Event, Failure, framed, has_memory_limit
from smtcheck.kernel.compiling import announce

T = TypeVar("T")
TICK_SECONDS = 0.1
_START_SECONDS = 120
_COMPILE_SECONDS = 600
_GUARD = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from smtcheck.jobs.worker import serve; serve(int(sys.argv[1]))"
_OUT_OF_MEMORY = ("bad_alloc", "MemoryError", "memory allocation", "out of memory")
# Otherwise the C library reserves 64 MB for each thread, and `ulimit -v` counts what is reserved.
_FRUGAL = {"MALLOC_ARENA_MAX": "1"}
_started_early: list["_Process"] = []


@contextmanager
def worker_started_early() -> Iterator[None]:
    """The next worker's process starts now, so that it loads its modules while the parent loads its own."""
    _started_early.append(_Process())
    try:
        yield
    finally:
        if _started_early:
            _started_early.pop().kill()


class Worker:
    """Runs one call at a time. After a `Failure` it starts a fresh process for the next.

    A call's clock runs neither while the process starts nor while it compiles.
    """

    def __init__(self, memory: int | None = None, on_compiling: Callable[[], None] = announce) -> None:
        self.busy = False
        self._memory, self._on_compiling = memory, on_compiling
        self._process: _Process | None = None
        self._request = b""
        self._seconds = 0.0
        self._sent_at: float | None = None

    def start(self) -> "_Process":
        if self._process is None:
            self._process = _started_early.pop() if _started_early else _Process()
            self._process.on_compiling = self._on_compiling
        return self._process

    def stop(self) -> None:
        process, self._process, self.busy = self._process, None, False
        if process is not None:
            process.kill()

    def submit(self, function: Callable[..., object], *arguments: object, seconds: float) -> None:
        if self._process is not None and self._process.ended():
            self.stop()  # it died while idle, which is not this call's fault
        self._request, self._seconds, self._sent_at = framed((function, arguments)), seconds, None
        self.busy = True
        self._send_if_ready(self.start())

    def poll(self) -> Any:
        """The call's value or a `Failure`, or None while it runs."""
        process = self.start()
        ended = process.ended()  # asked first, so that a reply sent just before the end is not missed
        reply = process.receive()
        elapsed = 0.0 if self._sent_at is None else process.clock() - self._sent_at
        if reply is None:
            if ended:
                reply = Failure("error" if process.failed_to_start() else "unknown", process.cause_of_death())
            elif elapsed > self._seconds:
                reply = Failure("unknown", f"timeout after {self._seconds:g} s")
            elif not process.ready and time.monotonic() > process.started_at + _START_SECONDS:
                reply = Failure("unknown", f"the worker did not start within {_START_SECONDS} s")
            elif process.compiling_since is not None and time.monotonic() > process.compiling_since + _COMPILE_SECONDS:
                reply = Failure("unknown", f"the worker did not finish compiling within {_COMPILE_SECONDS} s")
            elif self._memory is not None and process.megabytes() > self._memory:
                if process.calls > 1:  # earlier calls' caches may be to blame
                    self.stop()
                    self.busy, self._sent_at, self._seconds = True, None, self._seconds - elapsed
                    return None
                reply = Failure("unknown", f"out of memory: over the cap of {self._memory} MB")
            else:
                self._send_if_ready(process)
                return None
        self.busy = False
        if not isinstance(reply, Failure):
            return reply
        if reply.kind != "input":
            self.stop()
        return Failure(reply.kind, reply.reason, elapsed)

    def call(
        self, function: Callable[..., T], *arguments: object, seconds: float, wanted: Callable[[], bool] = lambda: True
    ) -> T | Failure:
        """Submit and wait. `function` must be importable and must not return None."""
        try:
            self.submit(function, *arguments, seconds=seconds)
            while wanted():
                wait_for([self])
                reply: T | Failure | None = self.poll()
                if reply is not None:
                    return reply
            return Failure("unknown", "cancelled")
        finally:
            if self.busy:
                self.stop()

    def patience(self) -> float:
        """How long the parent may sleep before it must poll again."""
        if self._sent_at is None or self.start().compiling_since is not None:
            return TICK_SECONDS
        return max(0.0, min(TICK_SECONDS, self._sent_at + self._seconds - self.start().clock()))

    def _send_if_ready(self, process: "_Process") -> None:
        if process.ready and self._sent_at is None:
            self._sent_at = process.clock()
            process.send(self._request)


def wait_for(workers: Iterable[Worker]) -> None:
    """Sleep until one of these workers needs polling."""
    seconds = TICK_SECONDS
    with selectors.PollSelector() as selector:
        for worker in workers:
            seconds = min(seconds, worker.patience())
            for stream in worker.start().streams:
                selector.register(stream, selectors.EVENT_READ)
        selector.select(seconds)


class _Process:
    def __init__(self) -> None:
        self.ready = False
        self.compiling_since: float | None = None
        self.on_compiling: Callable[[], None] = announce
        self._seconds_compiling = 0.0
        self.calls = 0
        self.started_at = self._measured_at = time.monotonic()
        self._received = bytearray()
        self._unsent = b""
        self._last_words = b""
        self._channel, channel_end = socket.socketpair()
        self._log, log_end = socket.socketpair()
        self.streams = [self._channel, self._log]
        quiet = subprocess.DEVNULL
        self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0)
        with channel_end, log_end:
            self._worker = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(channel_end.fileno()), *map(str, sys.path)],
                stdin=quiet,
                stdout=log_end.fileno(),
                stderr=log_end.fileno(),
                pass_fds=[channel_end.fileno()],
                process_group=self._guard.pid,
                env=(_FRUGAL if has_memory_limit() else {}) | dict(os.environ) | {"OPENBLAS_NUM_THREADS": "1"},
            )
        for stream in self.streams:
            stream.setblocking(False)

    def clock(self) -> float:
        """The time in seconds, by a clock that stands still while the worker compiles."""
        return (self.compiling_since or time.monotonic()) - self._seconds_compiling

    def ended(self) -> bool:
        if self._worker.poll() is None and self._guard.poll() is not None:
            self._kill_group()  # without its guard, the worker could outlive the parent
        return self._worker.returncode is not None

    def send(self, request: bytes) -> None:
        self.calls += 1
        self._unsent = request
        self._flush()

    def receive(self) -> Any:
        """A whole reply, or None. Never blocks, so a stuck worker cannot hold up its own deadline."""
        self._flush()
        self._last_words = (self._last_words + self._read(self._log))[-2000:]
        while chunk := self._read(self._channel):
            self._received += chunk
        while isinstance(message := self._next_message(), Event):
            if message.name == READY:
                self.ready = True
            elif message.name == COMPILING:
                self.compiling_since = message.at
                self.on_compiling()
            elif message.name == COMPILED and self.compiling_since is not None:
                self._seconds_compiling += message.at - self.compiling_since
                self.compiling_since = None
        return message

    def _next_message(self) -> Any:
        if len(self._received) < HEADER.size:
            return None
        end = HEADER.size + HEADER.unpack_from(self._received)[0]
        if len(self._received) < end:
            return None
        message = pickle.loads(self._received[HEADER.size : end])
        del self._received[:end]
        return message

    def megabytes(self) -> float:
        """Resident memory of the worker and its children; 0 if it was measured a moment ago."""
        import psutil

        if time.monotonic() < self._measured_at + TICK_SECONDS / 2:
            return 0
        self._measured_at, total = time.monotonic(), 0
        with suppress(psutil.Error):
            worker = psutil.Process(self._worker.pid)
            for member in [worker, *worker.children(recursive=True)]:
                with suppress(psutil.Error):
                    total += member.memory_info().rss
        return total / 2**20

    def failed_to_start(self) -> bool:
        return not self.ready and self._worker.returncode > 0 and not (self._ran_out_of_memory() or has_memory_limit())

    def cause_of_death(self) -> str:
        if self._ran_out_of_memory():
            return "out of memory"
        code = self._worker.returncode
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        lines = self._last_words.decode(errors="replace").strip().splitlines()
        telling = [line for line in lines if "RUST_BACKTRACE" not in line]
        death = f"the worker died ({how})" + (f": {telling[-1]}" if telling else "")
        # Native libraries abort, each in its own words, when they cannot reserve memory.
        return f"probably out of memory, under the system's limit: {death}" if has_memory_limit() else death

    def kill(self) -> None:
        self._kill_group()
        self._guard.communicate()
        self._channel.close()
        self._log.close()

    def _kill_group(self) -> None:
        # While a member is unreaped, the group's id cannot pass to anyone else.
        if self._guard.returncode is None or self._worker.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        self._worker.wait()

    def _ran_out_of_memory(self) -> bool:
        return any(sign.encode() in self._last_words for sign in _OUT_OF_MEMORY)

    def _flush(self) -> None:
        with suppress(BlockingIOError, ConnectionError):
            while self._unsent:
                self._unsent = self._unsent[self._channel.send(self._unsent) :]

    def _read(self, stream: socket.socket) -> bytes:
        try:
            chunk = stream.recv(1 << 20)
        except BlockingIOError:
            return b""
        except ConnectionError:
            chunk = b""
        if not chunk and stream in self.streams:
            self.streams.remove(stream)  # a closed stream is always readable, and waiting on it would spin
        return chunk
