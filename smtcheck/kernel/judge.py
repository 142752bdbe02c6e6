"""Decide whether evidence supports a verdict. Fresh results and stored ones both pass through here."""

from pathlib import Path

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.membership import is_defined_for
from smtcheck.errors import EvidenceError
from smtcheck.kernel import redundancy
from smtcheck.kernel.exact import check_exact
from smtcheck.kernel.invariant import check_invariant
from smtcheck.kernel.refutation import Checked
from smtcheck.kernel.substance import check_substance
from smtcheck.kernel.sums import check_sums
from smtcheck.kernel.witness import about_words, replay
from smtcheck.results import Certificate, Result, Verdict, Witness
from smtcheck.spec import limits
from smtcheck.spec.model import Claim, Length, Redundancy, Statement


def verdict_for(claim: Claim, counterexample: bool) -> Verdict:
    if claim.query:
        return "witnessed" if counterexample else "absent"
    return "refuted" if counterexample else "proved"


def check_witness(claim: Claim, n: Length, witness: Witness | None) -> None:
    if witness is None:
        raise EvidenceError("the witness is missing")
    replay(about_words(claim), witness)
    if not (witness.length >= claim.min_length if n == "all" else witness.length == n):
        raise EvidenceError(f"the witness has length {witness.length}, which is not one of the lengths claimed")


def check_certificate(claim: Claim, n: Length, certificate: object, folder: Path) -> Checked:
    """For all n: {"kind": "lengths", "each": [C, ...], "onwards": C}, one length at a time from the claim's least.

    A length for which the code is not defined has null.
    """
    statement = about_words(claim)
    if n != "all":
        return _check_length(statement, n, certificate, folder)
    match certificate:
        case {"kind": "lengths", "each": list(each), "onwards": {"kind": "invariant" | "sums"} as onwards}:
            checked = _check_argument(statement, Lengths(claim.min_length + len(each), True), dict(onwards), folder)
            for length, single in enumerate(each, claim.min_length):
                if is_defined_for(statement.code, length):
                    checked += _check_length(statement, length, single, folder)
            return checked
    raise EvidenceError("the certificate does not cover every length")


def _check_length(statement: Statement, n: int, certificate: object, folder: Path) -> Checked:
    if type(n) is not int or not limits.MIN_LENGTH <= n <= limits.CHECK_LENGTH:
        raise EvidenceError(f"{n!r} is not a valid length")
    if not is_defined_for(statement.code, n):
        raise EvidenceError(f"the code is not defined for n = {n}")
    if not isinstance(certificate, dict):
        raise EvidenceError("the certificate is missing")
    if certificate.get("kind") in ("invariant", "sums"):
        return _check_argument(statement, Lengths(n, False), certificate, folder)
    return check_exact(statement, n, certificate, folder)


def _check_argument(statement: Statement, lengths: Lengths, certificate: Certificate, folder: Path) -> Checked:
    if certificate["kind"] == "sums":
        return check_sums(statement, lengths, certificate, folder)
    return check_invariant(statement, lengths, certificate.get("file"), folder)


def check_count(claimed: Redundancy, least: int, result: Result) -> None:
    if result.verdict not in ("proved", "refuted") or result.evidence != "certificate":
        raise EvidenceError(f"the verdict {result.verdict} does not go with the evidence")
    if result.witness or result.files or result.substance:
        raise EvidenceError("a result on the redundancy has no witness, files or example")
    check = redundancy.check_proof if result.verdict == "proved" else redundancy.check_failure
    check(claimed, least, result.n, result.certificate, result.class_size)


def recheck(claim: Claim, result: Result, folder: Path) -> bool:
    """Raise `EvidenceError` if a stored result does not stand. False if it has nothing that can be rechecked."""
    verdict, evidence = result.verdict, result.evidence
    if isinstance(claim.statement, Redundancy) and result.decided:
        check_count(claim.statement, claim.min_length, result)
        return True
    if result.class_size is not None:
        raise EvidenceError("the result has a class size, yet decides no claim on the redundancy")
    if verdict == verdict_for(claim, counterexample=True) and evidence == "witness":
        if result.files or result.certificate:
            raise EvidenceError("the result has both a witness and a certificate")
        check_witness(claim, result.n, result.witness)
        return True
    if result.witness is not None:
        raise EvidenceError(f"the result has a witness, yet says {verdict}")
    if verdict == verdict_for(claim, counterexample=False) and evidence == "certificate":
        if set(check_certificate(claim, result.n, result.certificate, folder).files) != set(result.files):
            raise EvidenceError("the files listed are not the certificate's")
        check_substance(claim, result.n, result.substance)
        return True
    on_trust = verdict == verdict_for(claim, counterexample=False) and evidence in ("solver", "enumeration")
    undecided = verdict in ("unknown", "error") and evidence is None
    if not (on_trust or undecided) or result.files or result.certificate:
        raise EvidenceError(f"the verdict {verdict} does not go with the evidence")
    return False
