"""Checks in the form of `Library/Checks.v`: polynomial weights on signals, grouped by signal and range.

Nothing here is trusted. Coq unfolds the data, and finds the statement's own checks or else fails.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.coq.parts import CodeParts
from smtcheck.coq.signals import Anchor, Signal, is_read, masked, signal_of, sparse
from smtcheck.coq.terms import Term, Terms, length_term
from smtcheck.coq.text import NotCoveredError, common_denominator, number, polynomial, stacked
from smtcheck.coq.unfolding import constant, linear_form
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, free_names, map_children, op, substitute

_I, _N = Name("i"), Name("n")


@dataclass(frozen=True)
class Agreement:
    """Two codewords have the same `total`, modulo `modulus` if there is one. The tactic `proof` shows it."""

    total: Expr
    modulus: Expr | None
    proof: str


@dataclass(frozen=True)
class Span:
    """The positions `stride` * i, for i from `low` to n / `stride` + `beyond`."""

    low: int
    beyond: int
    stride: int

    @property
    def base(self) -> Expr:
        return _I if self.stride == 1 else op("*", Num(self.stride), _I)


def span_of(fold: Fold) -> tuple[Span, Expr]:
    """The range, and the body with i for its variable."""
    low, (parts, beyond) = constant(fold.low), linear_form(fold.high)
    stride = next(map(_stride_of, parts), None) if list(parts.values()) == [1] else None
    if low is None or low < 0 or stride is None:
        raise NotCoveredError("a range that does not run from a constant to n, or to n / k, plus a constant")
    return Span(low, beyond, stride), substitute(fold.body, fold.variable, _I)


def _stride_of(expr: Expr) -> int | None:
    match expr:
        case Op("/" | "//", (Name("n"), right)) if (stride := constant(right) or 0) > 1:
            return stride
    return 1 if expr == _N else None


def as_sum(total: Expr, code: CodeParts) -> Fold | None:
    if isinstance(total, Symbol) and (sequence := code.sequences[total.sequence or ""]).kind == "running":
        return Fold("sum", "i", Num(1), total.index, sequence.body)
    return total if isinstance(total, Fold) and total.kind == "sum" else None


@dataclass(frozen=True)
class Congruence:
    text: str
    weight: Polynomial
    modulus: Polynomial  # zero if there is none
    proof: str


@dataclass(frozen=True)
class Family:
    name: str
    signal: Signal
    low: int
    beyond: int
    congruences: tuple[Congruence, ...] = ()

    @property
    def inside(self) -> Signal:
        return masked(0, Anchor(False, self.low), Anchor(True, self.beyond), self.signal)

    @property
    def definition(self) -> str:
        checks = stacked(congruence.text for congruence in self.congruences)
        return (
            f"Definition {self.name} := Family {self.signal.text}\n  {number(self.low)} {number(self.beyond)} {checks}."
        )

    @property
    def agreement(self) -> str:
        """Proves the hypothesis `by_NAME`, which says that the words obey the congruences."""
        each = "".join(f"  apply Forall_cons; [{congruence.proof}|].\n" for congruence in self.congruences)
        return f"assert (by_{self.name} : agree n x x' {self.name}).\n{{{each[1:]}  apply Forall_nil. }}"


def family_of(check: Agreement, fold: Fold, code: CodeParts) -> Family:
    """The family of this check alone."""
    span, body = span_of(fold)
    reader = Terms(code, span.base)
    term = reader.term(_shortened(body, span.stride))
    if len(reader.signals) != 1:
        raise NotCoveredError("a term that is not one polynomial weight times one signal")
    (source,) = reader.signals
    weight, scale, tail = term.slope, 1, "None"
    if isinstance(source, Symbol) and (sequence := code.sequences[source.sequence or ""]).kind == "running":
        if span.low != 1 or source.index != _I or span.stride > 1:
            raise NotCoveredError("a running sum that is not read at each position from 1 on")
        source, weight = sequence.body, term.slope.summed(POSITION, LENGTH + span.beyond)
        scale = common_denominator(weight)
        weight, tail = weight * scale, f"(Some ({polynomial(weight * scale)}, {scale}))"
    if span.stride > 1 and "n" in free_names(source):
        raise NotCoveredError("a signal that reads n, in a sum up to n / k")
    modulus, divisor = divisor_of(check.modulus and _shortened(check.modulus, span.stride), code)
    text, signal = f"(Check {term.text} {divisor} {tail})", signal_of(source, code, span.base)
    weight, bound = weight * modulus.denominator, modulus.offset * (scale * term.denominator)
    if span.stride == 1:
        proof = f"refine (plain_check _ _ _ _ _ _ _ _ _); [computed | {check.proof}]"
        return Family("", signal, span.low, span.beyond, (Congruence(f"as_congruence {text}", weight, bound, proof),))
    k = span.stride
    wide = [part.at(i=POSITION * Fraction(1, k), n=LENGTH * Fraction(1, k)) for part in (weight, bound)]
    factor = lcm(*map(common_denominator, wide))
    weight, bound = (part * factor for part in wide)
    data = f"{text} {k} {factor} {signal.text} {span.low} {number(span.beyond)}"
    proof = f"refine (strided_check {data} _ n x x' _ _ _); [computed | arithmetic | {check.proof}]"
    congruence = Congruence(f"({polynomial(weight)}, {polynomial(bound)})", weight, bound, proof)
    return Family("", sparse(0, k, signal), k * (span.low - 1) + 1, k * span.beyond, (congruence,))


def divisor_of(modulus: Expr | None, code: CodeParts) -> tuple[Term, str]:
    if modulus is None:
        return Term("", lift(0)), "None"
    term = length_term(modulus, code)
    return term, f"(Some {term.text})"


def _shortened(expr: Expr, stride: int) -> Expr:
    """With n in place of n / stride."""
    if stride == 1 or is_read(expr):
        return expr
    if expr == _N:
        raise NotCoveredError("a weight or a modulus that reads n itself, in a sum up to n / k")
    return _N if _stride_of(expr) == stride else map_children(expr, lambda child: _shortened(child, stride))


def merged(families: list[Family]) -> list[Family]:
    found: dict[tuple[Signal, int, int], Family] = {}
    for family in families:
        key = family.signal, family.low, family.beyond
        known = found.get(key) or replace(family, name=f"family{len(found) + 1}", congruences=())
        found[key] = replace(known, congruences=known.congruences + family.congruences)
    return list(found.values())
