"""Run `tighten` in a worker process, so that Ctrl-C and a hard deadline can stop its solvers."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack

from smtcheck.codes.membership import is_defined_for, require_defined
from smtcheck.errors import InputError
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, Question
from smtcheck.jobs.process import Worker
from smtcheck.jobs.runner import probe
from smtcheck.jobs.worker import Failure
from smtcheck.solvers.tightening import Saving, Tightened, tighten
from smtcheck.spec.model import Length, ListBound, Spec


def tighten_in_worker(spec: Spec, lengths: Sequence[Length], seconds: float) -> Tightened:
    if type(seconds) not in (int, float) or not seconds > 0:
        raise InputError(f"the time to search must be a positive number of seconds, not {seconds!r}")
    defined = [n for n in lengths if n == "all" or is_defined_for(spec.code, n)]
    if not defined:
        require_defined(spec.code, int(lengths[0]))
    lengths = defined
    probe([Question(claim, n) for claim in spec.claims if isinstance(claim.statement, ListBound) for n in lengths])
    # At each length, proving what the search finds gets as long as a check does.
    limit = len(lengths) * (seconds + DEFAULT_TIMEOUT)
    with ExitStack() as stack:
        scratch, worker = stack.enter_context(tempfile.TemporaryDirectory(prefix="smtcheck-")), Worker()
        stack.callback(worker.stop)
        reply = worker.call(_tighten_under, scratch, spec, lengths, seconds, seconds=limit)
    if not isinstance(reply, Failure):
        return reply
    if reply.kind == "input":
        raise InputError(reply.reason)
    return Tightened(tuple(Saving(n, reply.kind, reply.reason) for n in lengths), None)


def _tighten_under(scratch: str, spec: Spec, lengths: Sequence[Length], seconds: float) -> Tightened:
    tempfile.tempdir = scratch  # the parent removes it, even after killing this process
    return tighten(spec, lengths, seconds)
