"""A spec file as a pytest collector, and each claim at each length as an item."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest

from smtcheck.api import load_spec
from smtcheck.errors import InputError
from smtcheck.jobs.answers import answer, settle
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, Options, Question, plan
from smtcheck.jobs.process import Worker
from smtcheck.jobs.runner import probe
from smtcheck.pytest_plugin import WARNING
from smtcheck.report.assertions import explain_failure, warning_lines
from smtcheck.report.text import claim_lengths
from smtcheck.results import Result, as_expected
from smtcheck.spec.model import Spec


class _Checker:
    """The session's settings, and the one worker that its items share so that its caches serve them all."""

    def __init__(self, config: pytest.Config) -> None:
        def setting(name: str) -> str | None:
            return config.getoption(f"smtcheck_{name}") or config.getini(f"smtcheck_{name}") or None

        timeout = setting("timeout")
        try:
            seconds = DEFAULT_TIMEOUT if timeout is None else float(timeout)
        except ValueError:
            raise InputError(f"the timeout must be a number of seconds, not {timeout!r}") from None
        self._options = Options(setting("engine") or "auto", seconds)
        self._worker = Worker()
        self._folder = TemporaryDirectory(prefix="smtcheck-")
        config.add_cleanup(self._folder.cleanup)
        config.add_cleanup(self._worker.stop)

    def decide(self, question: Question) -> Result:
        options = self._options
        reply = self._worker.call(answer, question, options, Path(self._folder.name), 1, seconds=options.timeout)
        return settle(question, options, reply).result


_CHECKER = pytest.StashKey[_Checker]()


class SpecFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            if _CHECKER not in self.config.stash:
                self.config.stash[_CHECKER] = _Checker(self.config)
            spec = load_spec(self.path)
            # A file with no claims may be a base for others to extend.
            questions = plan(spec, (), self._lengths()) if spec.claims else ()
            probe(questions)
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for question in questions:
            yield ClaimItem.from_parent(self, name=f"{question.claim.id}[{question.n}]", spec=spec, question=question)

    def _lengths(self) -> str | None:
        """The command line's, or else the ini file's for this file, or else the ini file's for any."""
        choices: list[str | None] = [self.config.getoption("smtcheck_lengths")]
        for line in self.config.getini("smtcheck_file_lengths"):
            pattern, _, lengths = map(str.strip, line.rpartition("="))
            if not pattern or not lengths:
                raise InputError(f"smtcheck_file_lengths: write PATTERN = LENGTHS, not {line!r}")
            if self.path.match(pattern):
                choices.append(lengths)
        return next(filter(None, [*choices, self.config.getini("smtcheck_lengths")]), None)


class ClaimItem(pytest.Item):
    def __init__(self, *, spec: Spec, question: Question, **node: Any) -> None:
        super().__init__(**node)
        self.spec, self.question = spec, question
        # Not Python warnings, which `-W error` would turn into failures. Properties also cross from xdist's workers.
        self.user_properties += [(WARNING, line) for line in warning_lines(spec)]
        self.add_marker("smtcheck")

    def runtest(self) -> None:
        try:
            result = self.config.stash[_CHECKER].decide(self.question)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not as_expected(self.question.claim, result):
            pytest.fail(explain_failure(self.spec, result), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.question.claim.id} at {claim_lengths(self.question.claim, [self.question.n])}"
