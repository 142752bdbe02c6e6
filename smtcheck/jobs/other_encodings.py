"""Recheck a certificate whose formulas were written by another version of the encoders.

Those formulas cannot be rebuilt, so nothing ties them to the claim. Their proofs are checked only so that damage shows.
The claim stands if it can be proved afresh, in a scratch folder, and the kernel accepts that proof.
"""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from smtcheck.errors import EvidenceError
from smtcheck.kernel.judge import verdict_for
from smtcheck.kernel.lrat import check_streams
from smtcheck.kernel.refutation import open_inside
from smtcheck.kernel.substance import check_example
from smtcheck.results import Result
from smtcheck.spec.model import Claim


def depends_on_the_encoding(result: Result) -> bool:
    """A proof by sums may have no files, but it numbers its facts as one version does."""
    match result.certificate:
        case {"kind": "sums"} | {"onwards": {"kind": "sums"}}:
            return result.evidence == "certificate"
    return result.evidence == "certificate" and bool(result.files)


def check_undamaged(claim: Claim, result: Result, folder: Path, sound: set[str]) -> None:
    """Raise `EvidenceError` unless the stored evidence is whole. `sound` gathers the files that have passed."""
    if result.verdict != verdict_for(claim, counterexample=False) or result.witness or result.class_size:
        raise EvidenceError(f"the verdict {result.verdict} does not go with the evidence")
    files = set(_files_of(result.certificate, folder))
    if files != set(result.files):
        raise EvidenceError("the files listed are not the certificate's")
    for name in sorted(files - sound):
        with open_inside(folder, name) as file:
            if name.endswith(".lrat"):
                with open_inside(folder, formula_name := name.removesuffix(".lrat") + ".cnf") as formula:
                    check_streams(formula, file, formula_name, name)
            elif not PurePosixPath(name).name.startswith(hashlib.sha256(file.read()).hexdigest()[:24]):
                raise EvidenceError(f"{name} has been altered: its name is not the hash of its content")
        sound.add(name)
    check_example(claim, result.n, result.substance)


def _files_of(part: object, folder: Path) -> Iterator[str]:
    """The files that a certificate names, however it nests them."""
    if isinstance(part, list):
        for item in part:
            yield from _files_of(item, folder)
    for key, value in part.items() if isinstance(part, dict) else ():
        if key in ("stem", "cover", "start", "step", "end") and isinstance(value, str):
            yield from (f"{value}.cnf", f"{value}.lrat")
        elif key == "file":
            with open_inside(folder, value) as file:
                yield from (value, *_files_of(json.load(file)["proofs"], folder))
        else:
            yield from _files_of(value, folder)


def proved_afresh(claim: Claim, stored: Result, scratch: Path, seconds: float) -> Result:
    """Runs in a worker. `auto` shares one invariant among lengths, but may settle for less than a certificate."""
    from smtcheck.solvers.decide import decide

    (scratch / "evidence").mkdir(exist_ok=True)
    result = decide(claim, stored.n, "auto", scratch, seconds / 2, 1)
    if result.evidence in ("certificate", "witness") or stored.engine not in ("sat", "invariant"):
        return result
    return decide(claim, stored.n, stored.engine, scratch, seconds / 2, 1)
