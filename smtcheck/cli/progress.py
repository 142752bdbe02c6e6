"""What `check` shows on standard error: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smtcheck.cli.output import console, printable, say
from smtcheck.jobs.plan import Question
from smtcheck.jobs.runner import Observer
from smtcheck.results import Result, as_expected
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 5


class Display(Observer):
    def __init__(self, spec: Spec) -> None:
        self.folder: Path | None = None
        self._spec = spec
        self._bar: Progress | None = None
        self._done = self._total = 0
        self._said_at = time.monotonic()
        self._surprises: set[tuple[str, str]] = set()

    def started(self, folder: Path, questions: Sequence[Question], kept: int) -> None:
        self.folder, self._done, self._total = folder, kept, len(questions)
        claims = {question.claim.id: question.claim for question in questions}
        for line in restate(self._spec, list(claims.values())):
            self.notice(line)
        self.notice(f"Run directory: {folder}" + (f" ({kept} of {self._total} results kept)" if kept else ""))
        if sys.stderr.isatty():
            self._bar = _bar()
            self._bar.add_task("Checking", total=self._total, completed=kept)
            self._bar.start()

    def answered(self, question: Question, result: Result) -> None:
        self._done += 1
        line = f"{result.claim} at n = {result.n}: {result.verdict}"
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=self._done, description=printable(line))
        surprising = not as_expected(question.claim, result) and (result.claim, result.verdict) not in self._surprises
        if surprising:
            self._surprises.add((result.claim, result.verdict))
        if surprising or (self._bar is None and time.monotonic() > self._said_at + _QUIET_SECONDS):
            self.notice(f"[{self._done}/{self._total}] {line}" + (f" ({result.reason})" if result.reason else ""))

    def notice(self, text: str) -> None:
        self._said_at = time.monotonic()
        if self._bar is None:
            say(printable(text))
        else:
            self._bar.console.print(printable(text), soft_wrap=True)

    def close(self) -> None:
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.stop()


def _bar() -> "Progress":
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    return Progress(*columns, console=console(sys.stderr), transient=True, refresh_per_second=5)
