"""A spec file as a pytest collector, and each claim at each length as an item."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest

from smtcheck.errors import InputError
from smtcheck.jobs.answers import answer, settle
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, Options, Question, plan, why_skipped
from smtcheck.jobs.process import Worker
from smtcheck.jobs.runner import probe
from smtcheck.pytest_plugin import SKIPPED, WARNING
from smtcheck.report.formats.assertions import explain_failure, warning_lines
from smtcheck.report.text import claim_lengths
from smtcheck.results import Result, as_expected
from smtcheck.spec.loader import load_spec
from smtcheck.spec.model import Spec
from smtcheck.spec.overrides import read_overrides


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
        self.overrides = read_overrides([*config.getini("smtcheck_set"), *config.getoption("smtcheck_set")])
        self.unused = set(read_overrides(config.getoption("smtcheck_set")))
        self._worker = Worker()
        self._folder = TemporaryDirectory(prefix="smtcheck-")
        config.add_cleanup(self._folder.cleanup)
        config.add_cleanup(self._worker.stop)

    def decide(self, question: Question) -> Result:
        options = self._options
        reply = self._worker.call(answer, question, options, Path(self._folder.name), 1, seconds=options.timeout)
        return settle(question, options, reply).result


_CHECKER = pytest.StashKey[_Checker]()


def unused_override(config: pytest.Config) -> str | None:
    """After collection: a misspelt name would leave every spec as it is, and the tests would pass."""
    if _CHECKER in config.stash and not config.stash[_CHECKER].unused:
        return None
    name = min(config.stash[_CHECKER].unused)[0] if _CHECKER in config.stash else "of this name"
    return f"--smtcheck-set: no spec file that was collected has a top-level definition {name}"


class SpecFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            if _CHECKER not in self.config.stash:
                self.config.stash[_CHECKER] = _Checker(self.config)
            checker = self.config.stash[_CHECKER]
            spec = load_spec(self.path, checker.overrides, only_known=True)
            checker.unused -= set(spec.overrides)
            if not spec.claims:
                return  # it may be a base for others to extend
            questions = plan(spec, (), self._lengths())
            probe(questions)
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for question in questions:
            yield ClaimItem.from_parent(self, name=f"{question.claim.id}[{question.n}]", spec=spec, question=question)
        summary = questions.skipped and f"{self.path.name}: {why_skipped(spec, {q.n for q in questions.skipped})}"
        for question in questions.skipped:
            item = ClaimItem.from_parent(self, name=f"{question.claim.id}[{question.n}]", spec=spec, question=question)
            item.add_marker(pytest.mark.skip(reason=why_skipped(spec, [question.n])))
            item.user_properties.append((SKIPPED, summary))
            yield item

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
        if problem := unused_override(self.config):
            pytest.fail(problem, pytrace=False)
        try:
            result = self.config.stash[_CHECKER].decide(self.question)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not as_expected(self.question.claim, result):
            pytest.fail(explain_failure(self.spec, result), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.question.claim.id} at {claim_lengths(self.question.claim, [self.question.n])}"
