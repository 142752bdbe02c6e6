"""Let an answer from another machine into the run directory, once the kernel here has rechecked it."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from smtcheck.errors import EvidenceError
from smtcheck.jobs.answers import Answer, settle
from smtcheck.jobs.files import file_digests, is_evidence_name, temporary_in, write_whole
from smtcheck.jobs.plan import Options, Question, undecided
from smtcheck.jobs.process import Worker
from smtcheck.jobs.schema import read_result
from smtcheck.jobs.verification import recheck_result
from smtcheck.jobs.worker import Failure
from smtcheck.results import Result


class Admission:
    """Files wait in a staging folder, which is swept with the run's other temporaries."""

    def __init__(self, folder: Path, options: Options, worker: Worker) -> None:
        self._folder, self._options, self._worker = folder, options, worker
        self._staging = temporary_in(folder)
        self._admitted: set[str] = set()

    def admit(self, question: Question, result: Result, download: Callable[[str], Iterator[bytes]]) -> Answer:
        try:
            return self._admit(question, read_result(result.to_json(), "the result"), download)
        except EvidenceError as cause:
            reason = f"the answer from the cluster is rejected: {cause}"
            return Answer(undecided(question, self._options.engine, reason, "error"))

    def _admit(self, question: Question, result: Result, download: Callable[[str], Iterator[bytes]]) -> Answer:
        if (result.claim, result.n) != (question.claim.id, question.n):
            raise EvidenceError("it is about another claim or length")
        if not all(map(is_evidence_name, result.files)):
            raise EvidenceError("it names a file outside evidence/")
        new = sorted(set(result.files) - self._admitted)
        for name in new:
            (self._staging / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._staging / name, download(name))
        seconds = self._options.timeout
        recheck = self._worker.call(recheck_result, question.claim, result, self._staging, seconds=seconds)
        if isinstance(recheck, Failure):
            failure = Failure(recheck.kind, f"in rechecking the cluster's answer: {recheck.reason}", recheck.seconds)
            return settle(question, self._options, failure)
        if recheck.status == "rejected":
            raise EvidenceError(recheck.reason)
        for name in new:
            self._publish(name)
        return Answer(result, file_digests(self._folder, result.files))

    def _publish(self, name: str) -> None:
        """The staged file stays too, since later results may share it."""
        staged, target, link = self._staging / name, self._folder / name, temporary_in(self._folder)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(staged, link)
        except OSError:  # a file system without hard links
            with staged.open("rb") as file:
                write_whole(target, iter(lambda: file.read(1 << 20), b""))
        else:
            link.replace(target)
        self._admitted.add(name)
