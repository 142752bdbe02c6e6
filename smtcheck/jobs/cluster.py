"""Answer questions on a Dask cluster that shares no disk with this machine."""

import pickle
import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from smtcheck.errors import InputError
from smtcheck.jobs import remote
from smtcheck.jobs.admission import Admission
from smtcheck.jobs.answers import Answer, settle
from smtcheck.jobs.directory import writing
from smtcheck.jobs.plan import Options, Question
from smtcheck.jobs.process import TICK_SECONDS, Worker
from smtcheck.jobs.versions import versions
from smtcheck.jobs.worker import Failure, describe
from smtcheck.kernel.compiling import announce

_CONNECT_SECONDS = 5
_TRANSFER_SECONDS = 60
_ROLL_CALL_SECONDS = 1
_LEAST_WAIT_FOR_WORKERS = 10
_ATTEMPTS = 4


class _LostError(Exception):
    """The Dask worker that held an answer or its evidence has gone."""


class ClusterPool:
    def __init__(self, options: Options, notice: Callable[[str], None]) -> None:
        self._options, self._notice = options, notice
        self._version = versions()["smtcheck"]
        self._client = _connect(str(options.scheduler))
        self._run_id = uuid.uuid4().hex
        self._client.subscribe_topic(self._run_id, lambda event: announce())  # a worker there is compiling
        self._judge = Worker(options.memory)
        self._running: dict[Any, Question] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._attempts: Counter[Question] = Counter()
        self._called_at = self._staffed_at = time.monotonic()
        self._said_waiting = self._closed = False

    def warm_up(self, questions: int) -> None:
        self._judge.start()

    def close(self) -> None:
        self._judge.stop()
        if self._closed:
            return
        self._closed = True
        # Releasing a task cancels it. The rest may fail, since the cluster may be gone.
        for future in self._running:
            future.release()
        with suppress(Exception):
            self._require_scheduler()
            self._run(_CONNECT_SECONDS, remote.close_session, self._run_id, on_error="ignore")
        with suppress(Exception):
            self._client.close(timeout=3 * _CONNECT_SECONDS)  # long enough for an attempt to reconnect to fail

    def answers(self, questions: Sequence[Question], folder: Path) -> Iterator[list[tuple[Question, Answer]]]:
        """Yield what has finished, several times a second even if that is nothing."""
        admission = Admission(folder, self._options, self._judge)
        for question in questions:
            self._submit(question)
        while self._running:
            try:
                future = self._finished.get(timeout=TICK_SECONDS)
            except queue.Empty:
                yield self._abandon() if self._deserted() else []
                continue
            question = self._running.pop(future)
            try:
                with writing(folder):
                    answer = self._collect(question, future, admission)
            except _LostError as loss:
                self._require_scheduler()
                if self._attempts[question] < _ATTEMPTS:
                    self._submit(question)
                    continue
                answer = settle(question, self._options, Failure("unknown", f"lost on the cluster: {loss}"))
            finally:
                future.release()
            yield [(question, answer)]

    def _submit(self, question: Question) -> None:
        self._attempts[question] += 1
        request = pickle.dumps((question, self._options))  # as bytes, so that Dask does not take it apart
        future = self._client.submit(remote.attempt, self._run_id, request, pure=False)
        self._running[future] = question
        future.add_done_callback(self._finished.put)

    def _collect(self, question: Question, future: Any, admission: Admission) -> Answer:
        try:
            attempt: remote.Attempt = self._client.sync(
                self._client.gather, future, callback_timeout=_LEAST_WAIT_FOR_WORKERS
            )
        except Exception as error:
            if isinstance(error, ImportError) or isinstance(error.__cause__, ImportError):
                raise InputError("smtcheck must be installed on the Dask scheduler and on its workers") from None
            raise _LostError(describe(error)) from None
        if attempt.version != self._version:
            raise InputError(f"the Dask worker {attempt.address} has smtcheck {attempt.version}, not {self._version}")
        answer = settle(question, self._options, attempt.reply)
        return admission.admit(question, answer.result, partial(self._download, attempt.address))

    def _download(self, address: str, name: str) -> Iterator[bytes]:
        offset = 0
        while True:
            try:
                replies = self._run(_TRANSFER_SECONDS, remote.read_chunk, self._run_id, name, offset, workers=[address])
                chunk = bytes(replies[address])
            except Exception as error:
                raise _LostError(describe(error)) from None
            if not chunk:
                return
            yield chunk
            offset += len(chunk)

    def _run(self, seconds: float, function: Callable[..., object], *arguments: object, **keywords: object) -> Any:
        """Call a function on Dask workers outside their task threads, which may all be busy for hours."""
        return self._client.sync(self._client.run, function, *arguments, callback_timeout=seconds, **keywords)

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            kept = "finished results are kept, so the same --out resumes the run"
            raise InputError(f"lost the Dask scheduler at {self._options.scheduler}; {kept}")

    def _has_workers(self) -> bool:
        self._require_scheduler()
        try:
            return bool(self._client.sync(self._client.nthreads, callback_timeout=_ROLL_CALL_SECONDS))
        except Exception:  # a busy scheduler, or a lost one, which the next call reports
            return True

    def _deserted(self) -> bool:
        """Whether the cluster has had no worker for as long as one question may take."""
        now = time.monotonic()
        if now < self._called_at + _ROLL_CALL_SECONDS:
            return False
        self._called_at = now
        if self._has_workers():
            self._staffed_at, self._said_waiting = now, False
        elif not self._said_waiting:
            self._said_waiting = True
            self._notice(f"Waiting for a Dask worker to join {self._options.scheduler}")
        return now > self._staffed_at + max(self._options.timeout, _LEAST_WAIT_FOR_WORKERS)

    def _abandon(self) -> list[tuple[Question, Answer]]:
        failure = Failure("unknown", "the Dask scheduler has no workers")
        questions, self._running = list(self._running.values()), {}
        return [(question, settle(question, self._options, failure)) for question in questions]


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: install smtcheck with its extra, smtcheck[dask]") from None
    try:
        get_address_host_port(address, strict=False)  # a Client that fails on the syntax cannot be closed quietly
    except (ValueError, NotImplementedError):
        raise InputError(f"{address!r} is not a scheduler's address: write tcp://HOST:PORT") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as cause:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
