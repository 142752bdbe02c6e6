"""A proof is written out only from a certificate that the kernel accepts now."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from smtcheck.encoders import ENCODING
from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.other_encodings import proved_afresh
from smtcheck.jobs.plan import DEFAULT_TIMEOUT
from smtcheck.jobs.process import Worker
from smtcheck.jobs.stored import read_manifest, read_run
from smtcheck.jobs.verification import Recheck, recheck_result, verify_directory
from smtcheck.jobs.worker import Failure
from smtcheck.results import Accepted, Result, Run


@contextmanager
def verified(folder: Path, claims: str | Iterable[str]) -> Iterator[tuple[Run, Accepted]]:
    """The run with only these claims, all rechecked, and what gives for each result one with readable evidence."""
    verification = verify_directory(folder, claims, None)
    if verification.problem is not None:
        raise EvidenceError(verification.problem)
    for recheck in verification.rechecks:
        if recheck.status == "rejected":
            raise EvidenceError(f"{recheck.result.claim} at n = {recheck.result.n}: {recheck.reason}")
    run = replace(read_run(folder), results=tuple(map(_standing, verification.rechecks)))
    if read_manifest(folder).encoding == ENCODING:
        yield run, lambda result: (result, folder)
        return
    with TemporaryDirectory(prefix="smtcheck-") as scratch, ExitStack() as stack:
        stack.callback((worker := Worker()).stop)

        def afresh(result: Result) -> tuple[Result, Path]:
            """An argument that another encoding stored has not been checked, and so cannot be written out."""
            if not result.files or (result.n != "all" and not any(name.endswith(".json") for name in result.files)):
                return result, Path(scratch)
            claim, seconds = run.spec.claim(result.claim), DEFAULT_TIMEOUT
            fresh = worker.call(proved_afresh, claim, result, Path(scratch), seconds, seconds=seconds)
            if isinstance(fresh, Failure) or (fresh.verdict, fresh.evidence) != (result.verdict, "certificate"):
                raise EvidenceError(f"{result.claim} at n = {result.n} could not be proved afresh")
            return fresh, Path(scratch)

        yield run, afresh


def _standing(recheck: Recheck) -> Result:
    """A certificate that could not be rechecked decides nothing."""
    result = recheck.result
    if recheck.status == "unchecked" and result.evidence == "certificate":
        return Result(result.claim, result.n, "unknown", result.engine, reason=recheck.reason)
    return result


def rechecked(run: Run, result: Result) -> tuple[Result, Path]:
    """For a report, which proves nothing afresh."""
    if run.directory is None:
        raise EvidenceError("the run has no directory")
    folder = Path(run.directory)
    try:
        is_foreign = read_manifest(folder).encoding != ENCODING
    except InputError:
        raise EvidenceError("the run's directory cannot be read") from None
    if is_foreign and result.files:
        raise EvidenceError("another version stored this run. The command smtcheck explain proves its claims afresh")
    stored = replace(result, evidence="certificate")  # where Coq has checked it too, that has taken the place
    if (recheck := recheck_result(run.spec.claim(result.claim), stored, folder)).status != "verified":
        raise EvidenceError(f"the stored evidence is rejected ({recheck.reason})")
    return result, folder
