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
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

from smtcheck.jobs.worker import HEADER, READY, Failure, framed

T = TypeVar("T")
TICK_SECONDS = 0.1
_START_SECONDS = 120
_GUARD = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from smtcheck.jobs.worker import serve; serve(int(sys.argv[1]))"
_OUT_OF_MEMORY = ("bad_alloc", "MemoryError", "memory allocation", "out of memory")


class Worker:
    """Runs one call at a time. After a `Failure` it starts a fresh process for the next."""

    def __init__(self, memory: int | None = None) -> None:
        self.busy = False
        self._memory = memory
        self._process: _Process | None = None
        self._request = b""
        self._seconds = 0.0
        self._sent_at: float | None = None

    def start(self) -> "_Process":
        if self._process is None:
            self._process = _Process()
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
        elapsed = 0.0 if self._sent_at is None else time.monotonic() - self._sent_at
        if reply is None:
            if ended:
                reply = Failure("error" if process.failed_to_start() else "unknown", process.cause_of_death())
            elif elapsed > self._seconds:
                reply = Failure("unknown", f"timeout after {self._seconds:g} s")
            elif not process.ready and time.monotonic() > process.started_at + _START_SECONDS:
                reply = Failure("unknown", f"the worker did not start within {_START_SECONDS} s")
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
        if self._sent_at is None:
            return TICK_SECONDS
        return max(0.0, min(TICK_SECONDS, self._sent_at + self._seconds - time.monotonic()))

    def _send_if_ready(self, process: "_Process") -> None:
        if process.ready and self._sent_at is None:
            self._sent_at = time.monotonic()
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
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        for stream in self.streams:
            stream.setblocking(False)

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
        if len(self._received) < HEADER.size:
            return None
        end = HEADER.size + HEADER.unpack_from(self._received)[0]
        if len(self._received) < end:
            return None
        message = pickle.loads(self._received[HEADER.size : end])
        del self._received[:end]
        if not self.ready and message == READY:
            self.ready = True
            return None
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
        return not self.ready and self._worker.returncode > 0 and not self._ran_out_of_memory()

    def cause_of_death(self) -> str:
        if self._ran_out_of_memory():
            return "out of memory"
        code = self._worker.returncode
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        lines = self._last_words.decode(errors="replace").strip().splitlines()
        return f"the worker died ({how})" + (f": {lines[-1]}" if lines else "")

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
