"""Certificates that the exact CNF of a statement has no model. The formula is rebuilt here, never taken on trust.

{"kind": "lrat", "stem": S, "lemmas": B} names one refutation. B says whether the formula also defines the gates that
the solver proved on the way.
"""

from pathlib import Path
from typing import Any

from smtcheck.encoders.cnf import exact_instance
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.refutation import Checked, check_refutation
from smtcheck.results import Certificate
from smtcheck.spec import limits
from smtcheck.spec.model import Statement


def check_exact(statement: Statement, n: int, certificate: Certificate, folder: Path) -> Checked:
    """Raise `EvidenceError` unless the certificate shows that the statement holds at length n."""
    if type(n) is not int or not limits.MIN_LENGTH <= n <= limits.CHECK_LENGTH:
        raise EvidenceError("an exact certificate is for one valid length")
    kind = _field(certificate, "kind", str)
    if kind != "lrat":
        raise EvidenceError(f"{kind!r} is not a kind of exact certificate")
    try:
        instance = exact_instance(statement, n)
        cnf = instance.with_lemmas[0] if _field(certificate, "lemmas", bool) else instance.cnf
    except OutOfReachError as cause:
        raise EvidenceError(f"the formula cannot be rebuilt: {cause}") from None
    return check_refutation(cnf, folder, _field(certificate, "stem", str))


def _field(table: object, key: str, kind: type) -> Any:
    if not isinstance(table, dict) or not isinstance(table.get(key), kind):
        raise EvidenceError(f"the certificate has no valid {key!r}")
    return table[key]
