"""A constraint that is an equation or a congruence serves as a check: any two codewords agree on it.

If both words have a = b, or a = b modulo m, then a - b is the same for both, or the same modulo m. The machine can
often follow that where it cannot follow the constraint itself, as for `2*wt(x) == n`.
"""

from collections.abc import Iterator
from contextlib import suppress

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.linear import denominator, linear, written
from smtcheck.algebra.moments import as_moment
from smtcheck.encoders.automaton.builder import Builder
from smtcheck.encoders.automaton.conditions import conditions_of, conjuncts
from smtcheck.encoders.automaton.simplify import on_word, reads_words
from smtcheck.encoders.automaton.system import EXACT
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Op, op


def assume_equations_as_checks(builder: Builder, first: str, second: str) -> None:
    """Both words must be codewords."""
    for number, condition in enumerate(conditions_of(builder.code)):
        parts = () if condition.is_residue else builder.unfit_parts(number, condition.on(first))
        for count, (value, modulus) in enumerate(found for part in parts for found in _equations(builder, part)):
            agreement = Agreement(
                builder.code, builder.lengths, -1, (first, second), (value, on_word(value, second)), modulus
            )
            _assume(builder, condition.name, (number, "equation", count), agreement)


def _equations(builder: Builder, condition: Expr) -> Iterator[tuple[Expr, Expr | None]]:
    """Each a - b, less the terms that are the same for all words, with its modulus."""
    with suppress(OutOfReachError):
        for part in conjuncts(builder.simplified(condition)):
            if isinstance(part, Op) and part.op == "==":
                divisors = [side.args[1] for side in part.args if isinstance(side, Op) and side.op == "%"]
                modulus = next(filter(builder.is_a_modulus, divisors), None)
                gap = linear(op("-", *(_unreduced(side, modulus) for side in part.args)))
                varying = {term: k for term, k in gap.items() if reads_words(term)}
                if varying and denominator(gap) == 1:
                    yield written(varying), modulus


def _unreduced(side: Expr, modulus: Expr | None) -> Expr:
    return side.args[0] if isinstance(side, Op) and side.op == "%" and side.args[1] == modulus else side


def _assume(builder: Builder, name: str, key: tuple[int, str, int], agreement: Agreement) -> None:
    """In the first way that applies: by a profile, by parts, or as it stands."""
    with suppress(OutOfReachError):
        if as_moment(agreement.difference).weight.degree_in_i:
            builder.assume_multiple(name, agreement.words, agreement.difference, builder.modulus_of(agreement))
            return
    for rule in EXACT:
        with suppress(OutOfReachError):
            builder.assume_implied(name, (key, rule), agreement, rule)
            return
