"""What `check` shows while it runs: the code and channel, then a bar on a terminal, or else a line now and then."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smtcheck.cli.output import console, printable, say
from smtcheck.jobs.plan import Question
from smtcheck.jobs.runner import Observer
from smtcheck.report import print_code
from smtcheck.report.text import claim_lengths
from smtcheck.results import Result, as_expected
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 10  # a run that is over by then needs no word of its progress
_LONGEST_SILENCE = 600


class Display(Observer):
    def __init__(self, spec: Spec, as_json: bool) -> None:
        self.folder: Path | None = None
        self._spec, self._as_json = spec, as_json
        self._bar: Progress | None = None
        self._done = self._total = 0
        self._began = time.monotonic()
        self._next_line = float(_QUIET_SECONDS)
        self._surprises: set[tuple[str, str]] = set()

    def started(self, folder: Path, questions: Sequence[Question], kept: int) -> None:
        self.folder, self._done, self._total = folder, kept, len(questions)
        self.notice(f"Run directory: {folder}" + (f" ({kept} of {self._total} results kept)" if kept else ""))
        if self._as_json:
            claims = {question.claim.id: question.claim for question in questions}
            for line in restate(self._spec, list(claims.values())):
                self.notice(line)
        elif sys.stdout.isatty():  # a file or a pipe gets it with the results, and nothing from a stopped run
            print_code(self._spec, console(sys.stdout))
        if sys.stderr.isatty():
            self._bar = _bar()
            self._bar.add_task("Checking", total=self._total, completed=kept)
            self._bar.start()

    def answered(self, question: Question, result: Result) -> None:
        self._done += 1
        line = f"{result.claim} at {claim_lengths(question.claim, [result.n])}: {result.verdict}"
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=self._done, description=printable(line))
        elapsed = time.monotonic() - self._began
        if elapsed < _QUIET_SECONDS or self._done == self._total:
            return
        surprising = not as_expected(question.claim, result) and (result.claim, result.verdict) not in self._surprises
        if surprising:
            self._surprises.add((result.claim, result.verdict))
        if surprising or (self._bar is None and elapsed > self._next_line):
            # Ever rarer, so that a log is not mostly progress.
            self._next_line = elapsed + min(3 * elapsed, _LONGEST_SILENCE)
            reason = (result.reason or "").partition("\n")[0]
            self.notice(f"[{self._done}/{self._total}] {line}" + f" ({reason})" * bool(reason))

    def notice(self, text: str) -> None:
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
