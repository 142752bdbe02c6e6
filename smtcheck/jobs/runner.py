"""One run from start to end: resume what is there, answer the rest, and keep the directory true throughout."""

import json
import platform
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Protocol

from smtcheck.errors import InputError
from smtcheck.jobs.answers import Answer
from smtcheck.jobs.directory import fresh_directory, occupied, writing
from smtcheck.jobs.files import write_whole
from smtcheck.jobs.journal import Journal, question_keys
from smtcheck.jobs.local import LocalPool
from smtcheck.jobs.plan import Options, Plan, Question, shortest_length, undecided, why_skipped
from smtcheck.jobs.probe import check_defined
from smtcheck.jobs.stored import REPORT, RESULTS
from smtcheck.jobs.versions import versions
from smtcheck.results import Result, Run
from smtcheck.spec.loader import spec_digest
from smtcheck.spec.model import Spec

PENDING = "not finished: the run is under way or was stopped"
_CHECKPOINT_SECONDS = 1.0
_CHECKPOINT_SHARE = 0.02  # of the run's time, at most, goes on rewriting results.json


class Pool(Protocol):
    def warm_up(self, questions: int) -> None: ...

    def answers(self, questions: Sequence[Question], folder: Path) -> Iterator[list[tuple[Question, Answer]]]: ...

    def close(self) -> None: ...


class Observer:
    """Hears how a run is going. This one ignores it all."""

    def started(self, folder: Path, questions: Sequence[Question], kept: int) -> None:
        pass

    def answered(self, question: Question, result: Result) -> None:
        pass

    def notice(self, text: str) -> None:
        pass


def execute(
    spec: Spec,
    questions: Plan,
    options: Options,
    out: Path | None,
    observer: Observer,
    reporter: Callable[[], Callable[[Run], str]] | None = None,
) -> Run:
    """`reporter` loads what writes the report. That takes a moment, so it is done while the workers are busy."""
    markdown = None
    with closing(_pool(options, observer)) as pool:
        pool.warm_up(len(questions))
        probe(questions)
        folder = fresh_directory(spec) if out is None else out
        with occupied(folder, spec, questions) as journal:
            with writing(folder):
                ledger = _Ledger(spec, questions, options.engine, folder, journal)
            pending = ledger.pending()
            try:
                ledger.save()
                observer.started(folder, questions, len(questions) - len(pending))
                for line in _notices(spec, questions):
                    observer.notice(line)
                for finished in pool.answers(pending, folder.absolute()):
                    for question, answer in finished:
                        ledger.record(question, answer)
                        observer.answered(question, answer.result)
                    ledger.save_if_due()
                    markdown = markdown or (reporter() if reporter else None)
            except BaseException:
                pool.close()
                with suppress(InputError):  # the first failure is the one to report
                    ledger.save()
                raise
            pool.close()
            run = ledger.save()
            if reporter is not None:
                page = (markdown or reporter())(run).encode(errors="backslashreplace")
                with writing(folder):
                    write_whole(folder / REPORT, page)
            return run


def probe(questions: Sequence[Question]) -> None:
    """Refuse at once a spec that plainly has no value at one of the lengths."""
    for question in questions:
        check_defined(question.claim.statement, shortest_length(question))


def _notices(spec: Spec, questions: Plan) -> Iterator[str]:
    if questions.skipped:
        yield f"Skipped, and not proved: {why_skipped(spec, {question.n for question in questions.skipped})}."
        planned = {question.claim.id for question in questions}
        if unchecked := [claim for claim in questions.skipped_lengths() if claim not in planned]:
            yield f"No length is left for {', '.join(unchecked)}."


def _pool(options: Options, observer: Observer) -> Pool:
    if options.scheduler is None:
        return LocalPool(options)
    from smtcheck.jobs.cluster import ClusterPool

    return ClusterPool(options, observer.notice)


def _standing(kept: dict[Question, Result], folder: Path) -> dict[Question, Result]:
    """Anyone may have written the journal, so the kernel judges its results again."""
    if not kept:
        return kept
    from smtcheck.jobs.verification import recheck_result

    return {
        question: result
        for question, result in kept.items()
        if result.n == question.n and recheck_result(question.claim, result, folder).status != "rejected"
    }


class _Ledger:
    """The results so far. Each goes to the journal at once, and to results.json now and then."""

    def __init__(self, spec: Spec, questions: Plan, engine: str, folder: Path, journal: Journal) -> None:
        self._spec, self._folder, self._journal = spec, folder, journal
        self._versions = versions() | {"python": platform.python_version()}
        self._keys = question_keys(questions, engine, self._versions["smtcheck"])
        self._results = {question: undecided(question, engine, PENDING) for question in questions}
        self._results |= _standing(journal.kept(self._keys), folder)
        self._skipped = questions.skipped_lengths()
        self._unsaved = True
        self._due = 0.0

    def pending(self) -> list[Question]:
        return [question for question, result in self._results.items() if not result.decided]

    def record(self, question: Question, answer: Answer) -> None:
        self._results[question], self._unsaved = answer.result, True
        if answer.result.decided:
            with writing(self._folder):
                self._journal.append(self._keys[question], answer)

    def save_if_due(self) -> None:
        if self._unsaved and time.monotonic() >= self._due:
            self.save()

    def save(self) -> Run:
        results, digest = tuple(self._results.values()), spec_digest(self._spec)
        run = Run(self._spec, results, digest, self._versions, str(self._folder), self._skipped)
        if self._unsaved:
            began = time.process_time()
            with writing(self._folder):
                self._journal.sync()
                write_whole(self._folder / RESULTS, f"{json.dumps(run.to_json(), indent=1)}\n".encode())
            self._unsaved = False
            self._due = time.monotonic() + max(_CHECKPOINT_SECONDS, (time.process_time() - began) / _CHECKPOINT_SHARE)
        return run
