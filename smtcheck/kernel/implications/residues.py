"""The rule of residues: under a constant modulus, or among finitely many values, agreement is itself finite-state.

Proof. The condition is the definition of agreement. The automaton follows it exactly by keeping the position, the
length and each running sum modulo a period.
"""

from smtcheck.algebra.agreement import Agreement
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Num, op


def implied(agreement: Agreement) -> Expr:
    if agreement.modulus is None:
        return op("==", agreement.difference, Num(0))
    if not isinstance(agreement.modulus, Num):
        raise OutOfReachError("its modulus is not a constant")
    return op("==", op("%", agreement.difference, agreement.modulus), Num(0))
