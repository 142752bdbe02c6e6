from smtcheck.algebra.agreement import Agreement
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr


def implied(agreement: Agreement) -> Expr:
    raise OutOfReachError(f"the rule does not apply to {agreement.code.checks[agreement.check].name}")
