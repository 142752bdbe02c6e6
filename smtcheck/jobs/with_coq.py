"""Export a claim as a Coq project, and recheck a run's results with Coq."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, cast

from smtcheck.coq.building import HOW_TO_INSTALL, Workshop, is_installed
from smtcheck.coq.project import library_for, own_files, theorem_name, write_files
from smtcheck.coq.statement import write_page
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.jobs.plan import Options, plan
from smtcheck.jobs.process import Worker
from smtcheck.jobs.runner import Observer, execute
from smtcheck.jobs.worker import Failure
from smtcheck.results import Evidence, Result, Run
from smtcheck.spec.model import Claim, Length, Spec

Listener = Callable[[str], None] | None


@dataclass(frozen=True)
class CoqCheck:
    """What Coq makes of one result. `unchecked`: it cannot be exported, or Coq gave no answer."""

    result: Result
    status: Literal["checked", "rejected", "unchecked"]
    reason: str | None = None
    exportable: bool = True


def export_project(spec: Spec, claim: Claim, n: Length, folder: Path, seconds: float, warn: Listener = None) -> str:
    """The name of the theorem. Nothing is written unless all of it can be."""
    if folder.exists() and (not folder.is_dir() or (any(folder.iterdir()) and not _is_ours(folder))):
        raise InputError(f"{folder} is in use: name a new folder, an empty one, or one that an earlier export wrote")
    questions = plan(spec, claim.id, n)
    write_page(spec, claim, n)  # what cannot even be stated is refused before any search
    with TemporaryDirectory(prefix="smtcheck-") as scratch:
        run = execute(spec, questions, Options("auto", seconds), Path(scratch), Observer())
    result = next((result for result in run.results if result.claim == claim.id), None)
    if result is None:
        raise InputError(f"{claim.id} says nothing of n = {n}")
    if not result.decided:
        raise OutOfReachError(f"`check` neither proves nor refutes it: {result.reason}")
    worker = Worker()
    try:
        files = worker.call(_generated, spec, result, seconds=seconds)
    finally:
        worker.stop()
    if not isinstance(files, dict):
        raise OutOfReachError(files if isinstance(files, str) else _gave_up(files))
    try:
        write_files(folder, {**library_for(files["Result.v"]), **files})
    except OSError as cause:
        raise InputError(f"cannot write to {folder}: {cause.strerror}") from None
    if warn and result.substance and result.substance.status in ("vacuous", "trivial"):
        warn(f"the theorem is {result.substance.status}, so it holds for an empty reason: {result.substance.note}")
    return theorem_name(result)


def _gave_up(failure: Failure) -> str:
    advice = "; raise --timeout" * failure.reason.startswith("timeout")
    return f"the search for a proof in Coq did not finish: {failure.reason}{advice}"


def _is_ours(folder: Path) -> bool:
    return (folder / "_CoqProject").is_file() and (folder / "Library" / "Links.v").is_file()


def _generated(spec: Spec, result: Result) -> dict[str, str] | str:
    """The project's own files, or why there are none."""
    claim = spec.claim(result.claim)
    try:
        return own_files(write_page(spec, claim, result.n), claim, result)
    except (OutOfReachError, EvidenceError, InputError) as cause:
        return str(cause)


def check_with_coq(
    spec: Spec, results: Iterable[Result], seconds: float, progress: Listener = None
) -> tuple[CoqCheck, ...]:
    """Each project is written afresh from the spec. A theorem for every n answers for the single lengths too."""
    results = list(results)
    if not is_installed():
        return tuple(CoqCheck(result, "unchecked", HOW_TO_INSTALL) for result in results)
    checks: dict[int, CoqCheck] = {}
    for_every_n: set[str] = set()
    with TemporaryDirectory(prefix="smtcheck-") as scratch:
        workshop, worker = Workshop(Path(scratch)), Worker()
        try:
            for k, result in sorted(enumerate(results), key=lambda entry: entry[1].n != "all"):
                holds = result.decided and theorem_name(result) == "holds"
                if holds and result.claim in for_every_n and int(result.n) >= spec.claim(result.claim).min_length:
                    checks[k] = CoqCheck(result, "checked", "by the theorem for every n")
                    continue
                if progress and result.decided:
                    progress(f"asking Coq about {result.claim} at n = {result.n}")
                checks[k] = _check(spec, result, workshop, worker, seconds)
                if holds and result.n == "all" and checks[k].status == "checked":
                    for_every_n.add(result.claim)
        finally:
            worker.stop()
    return tuple(checks[k] for k in range(len(results)))


def with_coq_evidence(run: Run, seconds: float, progress: Listener = None, warn: Listener = None) -> Run:
    """For a report. No stored run can have this evidence, so it always comes from a check that has just been made."""
    if not is_installed():
        raise InputError(HOW_TO_INSTALL)
    checks = check_with_coq(run.spec, run.results, seconds, progress)
    for check in checks:
        if check.status == "rejected":
            raise InputError(f"{check.result.claim} at n = {check.result.n}: {check.reason}")
    if warn and not any(check.status == "checked" for check in checks):
        reasons = "; ".join(list(dict.fromkeys(check.reason or "" for check in checks))[:3])
        warn(f"Coq checked none of the results: {reasons or 'the run has none'}")
    coq = cast("Evidence", "coq")  # outside the type, which is also the schema of stored results
    results = (replace(c.result, evidence=coq) if c.status == "checked" else c.result for c in checks)
    return replace(run, results=tuple(results))


def _check(spec: Spec, result: Result, workshop: Workshop, worker: Worker, seconds: float) -> CoqCheck:
    if not result.decided:
        return CoqCheck(result, "unchecked", "it is undecided", exportable=False)
    files = worker.call(_generated, spec, result, seconds=seconds)
    if isinstance(files, Failure):
        return CoqCheck(result, "unchecked", _gave_up(files))
    if isinstance(files, str):
        return CoqCheck(result, "unchecked", files, exportable=False)
    try:
        workshop.check(files, theorem_name(result), seconds)
    except OutOfReachError as cause:
        return CoqCheck(result, "unchecked", str(cause))
    except EvidenceError as cause:
        return CoqCheck(result, "rejected", str(cause))
    return CoqCheck(result, "checked", "with no assumptions")
