"""The call that a worker makes for one question, and what its reply means."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from smtcheck.errors import InputError
from smtcheck.jobs.files import Digests, file_digests
from smtcheck.jobs.plan import Options, Question, undecided
from smtcheck.jobs.worker import Failure
from smtcheck.results import Result

_ADVICE_SECONDS = 15


@dataclass(frozen=True)
class Answer:
    result: Result
    digests: Digests = field(default_factory=dict)


def answer(question: Question, options: Options, folder: Path, cores: int) -> Answer:
    """Runs in a worker."""
    from smtcheck.solvers.decide import decide

    result = decide(question.claim, question.n, options.engine, folder, options.timeout, cores)
    if question.n == "all" and result.verdict == "unknown" and result.engine == "invariant":
        from smtcheck.solvers.tightening.advice import advice

        # The worker is stopped at the timeout, and the reason would be lost with it.
        seconds = min(_ADVICE_SECONDS, (options.timeout - result.seconds) / 4)
        result = replace(result, reason="\n".join([result.reason or "", *advice(question.claim, seconds)]))
    return Answer(result, file_digests(folder, result.files))


def settle(question: Question, options: Options, reply: Answer | Failure) -> Answer:
    """A failure leaves the question undecided, unless the spec is at fault."""
    if isinstance(reply, Answer):
        return reply
    if reply.kind == "input":
        raise InputError(reply.reason)
    return Answer(undecided(question, options.engine, reply.reason, reply.kind, reply.seconds))
