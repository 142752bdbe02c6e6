"""The part of a run that lives on a Dask worker.

A Dask task is a thread, which cannot be killed. So it hands its question to the same kind of worker process that a
local run uses, and watches the deadline and its own cancellation. Evidence stays in the Dask worker's own directory
until the client reads it.
"""

import math
import pickle
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from smtcheck.jobs.answers import Answer, answer
from smtcheck.jobs.process import Worker
from smtcheck.jobs.versions import versions
from smtcheck.jobs.worker import COMPILING, Failure

CHUNK_BYTES = 4 << 20
# A client that was killed never closes its session, so its processes, and later its files, go when left unused.
_IDLE_SECONDS = 3
_ABANDONED_SECONDS = 900


@dataclass(frozen=True)
class Attempt:
    address: str  # of the Dask worker that holds the evidence
    version: str
    reply: Answer | Failure


class _Session:
    """One run's processes and files on this Dask worker."""

    def __init__(self, parent: str, on_compiling: Callable[[], None]) -> None:
        self._on_compiling = on_compiling
        self.folder = Path(tempfile.mkdtemp(prefix="smtcheck-", dir=parent))
        self.version = versions()["smtcheck"]
        self.idle: list[tuple[str, Worker]] = []  # each with the claim that it did last
        self.running = 0
        self.used_at = time.monotonic()
        self.closed = threading.Event()

    def take_worker(self, claim_id: str, memory: int | None) -> Worker:
        self.running += 1
        self.idle.sort(key=lambda pair: pair[0] == claim_id)
        return self.idle.pop()[1] if self.idle else Worker(memory, self._on_compiling)

    def return_worker(self, claim_id: str, worker: Worker) -> None:
        self.running -= 1
        self.idle.append((claim_id, worker))
        self.used_at = time.monotonic()


_sessions: dict[str, _Session] = {}
_lock = threading.Lock()


def attempt(run_id: str, request: bytes) -> Attempt:
    from distributed import get_worker

    host = get_worker()
    key = host.get_current_task()
    question, options = pickle.loads(request)
    with _lock:
        session = _session(run_id, host.local_directory, lambda: host.log_event(run_id, COMPILING))
        worker = session.take_worker(question.claim.id, options.memory)

    def wanted() -> bool:
        task = host.state.tasks.get(key)
        stopping = session.closed.is_set() or host.status.name in ("closing", "closed", "failed")
        return task is not None and task.state != "cancelled" and not stopping

    try:
        reply = worker.call(answer, question, options, session.folder, 1, seconds=options.timeout, wanted=wanted)
    finally:
        with _lock:
            session.return_worker(question.claim.id, worker)
    if not wanted():
        raise InterruptedError("the task was cancelled")
    return Attempt(host.address, session.version, reply)


def read_chunk(run_id: str, name: str, offset: int) -> bytes:
    session = _sessions[run_id]
    session.used_at = time.monotonic()
    with (session.folder / name).open("rb") as file:
        file.seek(offset)
        return file.read(CHUNK_BYTES)


def close_session(run_id: str) -> None:
    if session := _sessions.get(run_id):
        session.closed.set()


def _session(run_id: str, parent: str, on_compiling: Callable[[], None]) -> _Session:
    if run_id not in _sessions:
        _sessions[run_id] = _Session(parent, on_compiling)
        threading.Thread(target=_clean_up_after, args=(run_id,), daemon=True).start()
    return _sessions[run_id]


def _clean_up_after(run_id: str) -> None:
    session = _sessions[run_id]
    while True:
        time.sleep(0.5)
        with _lock:
            if session.running:
                continue
            unused = math.inf if session.closed.is_set() else time.monotonic() - session.used_at
            while session.idle and unused > _IDLE_SECONDS:
                session.idle.pop()[1].stop()
            if unused > _ABANDONED_SECONDS:
                del _sessions[run_id]
                break
    shutil.rmtree(session.folder, ignore_errors=True)
