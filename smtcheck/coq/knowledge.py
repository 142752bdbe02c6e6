"""What is known of two words of one code, and the watchers that could use it against a given pair."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import accumulate, product

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.coq import formulas
from smtcheck.coq.families import Agreement, Congruence, Family, Span, as_sum, divisor_of, family_of, merged, span_of
from smtcheck.coq.methods import MOST_MODULUS, Tally, methods_for, whole
from smtcheck.coq.parts import CodeParts, conjuncts
from smtcheck.coq.signals import (
    SYMBOL,
    Anchor,
    Signal,
    anchor_of,
    joined,
    masked,
    phase,
    reads_word,
    signal_of,
    sparse,
)
from smtcheck.coq.terms import Terms
from smtcheck.coq.text import NotCoveredError, number
from smtcheck.coq.unfolding import LENGTH, POSITION, constant, evaluated, linear_form, shifted
from smtcheck.coq.watchers import (
    Carries,
    Clocked,
    EqualAt,
    Everywhere,
    Inversions,
    Signs,
    Somewhere,
    Watcher,
    by_method,
    situation_of,
)
from smtcheck.spec.model import Word
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Read, Symbol, free_names, map_children, op, substitute, walk

_X = Name("x")
_VARIES = Fold(
    "any", "i", Num(1), op("-", LENGTH, Num(1)), op("!=", Read(_X, POSITION), Read(_X, op("+", POSITION, Num(1))))
)
# Rough costs, beside those of `methods_for`. The cheapest watcher that separates a pair is taken.
_PLAIN, _CONSTRAINT, _CLOCK, _PERIODIC = 2, 3, 4, 7


class Knowledge:
    """`members`: the words are codewords, and do not merely agree on the checks."""

    def __init__(self, code: CodeParts, members: bool) -> None:
        self._code, self._q = code, code.alphabet
        self._fixed: list[tuple[int, Watcher]] = []
        self._families: list[Family] = []
        self._quadratics: list[Clocked] = []
        self.left_out: list[str] = []
        for k, check in enumerate(code.checks):
            proof = f"check_number same {k}%nat"
            self._attempt(f"the check {check.label}", self._check, Agreement(check.total, check.modulus, proof))
        if members and code.varied:
            self._constraint(_VARIES, *(f"(proj2 (variesb_spec n x{p}) ltac:(apply member{p}))" for p in ("", "'")))
        for test, path in _paths(op("and", *code.conditions), "MET") if members and code.conditions else ():
            proofs = (path.replace("MET", f"(ltac:(apply member{p}) : meets n x{p} = true)") for p in ("", "'"))
            self._attempt("a constraint or a fixed residue", self._constraint, test, *proofs)
        for test, path in _paths(code.defined_for, "defined") if code.defined_for else ():
            self._attempt("`defined_for`", self._constraint, test, path, path)
        self._families = merged(self._families)

    def _attempt(self, label: str, learn: Callable[..., None], *args: object) -> None:
        try:
            learn(*args)
        except NotCoveredError as cause:
            self.left_out.append(f"{cause.missing}, as in {label}")

    def _check(self, check: Agreement) -> None:
        if check.modulus is None and isinstance(check.total, Op) and check.total.op == "%":
            check = replace(check, total=check.total.args[0], modulus=check.total.args[1])
        fold = as_sum(check.total, self._code)
        if fold is None or constant(fold.high) is not None:
            value = check.total if check.modulus is None else op("%", check.total, check.modulus)
            at, signal = self._at_one_end(value)
            tactic = f"apply equal_at_faithful; {check.proof}."
            watcher = EqualAt(masked(0, at, at, signal), 1, 0, f"equal_at {at.text} {signal.text}", tactic)
            self._fixed.append((0, watcher))
        elif not (self._inversions(check, fold) or self._quadratic(check, fold)):
            try:
                self._require_multiple(span_of(fold)[0].stride)
                self._families.append(family_of(check, fold, self._code))
            except NotCoveredError:
                if not self._positive_weights(check, fold):
                    raise

    def _require_multiple(self, k: int) -> None:
        length, condition = self._code.scope.length, self._code.defined_for
        known = [1] if length is None else [length]
        for test in conjuncts(condition) if condition else ():
            match test:
                case Op("==", (Op("%", (Name("n"), Num(m))), Num(0))):
                    known.append(m)
        if all(multiple % k for multiple in known):
            raise NotCoveredError(f"a sum up to n / {k}, unless `defined_for` says that n % {k} == 0")

    def _at_one_end(self, expr: Expr) -> tuple[Anchor, Signal]:
        try:
            return Anchor(True, 0), signal_of(substitute(expr, "n", POSITION), self._code)
        except NotCoveredError:
            return Anchor(False, 0), signal_of(expr, self._code, None)

    def _constraint(self, test: Expr, proof: str, other: str) -> None:
        """The proofs show that the test succeeds on each word."""
        if self._fixes_a_sum(test, proof, other):
            return
        kind: type[Watcher] = Everywhere
        if isinstance(test, Fold) and test.kind == "any" and constant(test.high) is None:
            span, body = span_of(test)
            if span.stride > 1:
                raise NotCoveredError("`any` over a range up to n / k")
            signal = signal_of(_as_test(body), self._code)
            start, end, kind, show = Anchor(False, span.low), Anchor(True, span.beyond), Somewhere, "at_some _ _ _ {}"
            data = f"somewhere {signal.text} {span.low} {number(span.beyond)}"
        else:
            start, end, signal, show = self._everywhere(test)
            data = f"everywhere {start.text} {end.text} {signal.text}"
        proofs = " | ".join(
            f"exact ({show.replace('{}', text).replace('WORD', x)})" for text, x in ((proof, "x"), (other, "x'"))
        )
        opening = start.distance if kind is Somewhere else 1
        inside = masked(int(kind is Everywhere), start, end, signal)
        tactic = f"apply {data.split()[0]}_faithful; [{proofs}]."
        self._fixed.append((_CONSTRAINT, kind(inside, opening, end.distance * end.from_end, data, tactic)))

    def _everywhere(self, test: Expr) -> tuple[Anchor, Anchor, Signal, str]:
        """Where the signal must be 1, and a proof of that with {} for the proof of the test."""
        if not isinstance(test, Fold) or test.kind != "all":
            at, signal = self._at_one_end(_as_test(test))
            return at, at, signal, f"at_one (signal_at {signal.text} n WORD) (spot n {at.text}) _ {{}} eq_refl"
        start, end = anchor_of(test.low), anchor_of(test.high)
        if start and end:
            signal = signal_of(_as_test(substitute(test.body, test.variable, POSITION)), self._code)
            return start, end, signal, "at_every _ _ _ {}"
        span, body = span_of(test)
        k, signal = span.stride, signal_of(_as_test(body), self._code, span.base)
        show = f"at_multiples {k} {span.low} {number(span.beyond)} {signal.text} n WORD eq_refl (at_every _ _ _ {{}})"
        return Anchor(False, k * span.low), Anchor(True, k * span.beyond), sparse(1, k, signal), show

    def _fixes_a_sum(self, test: Expr, proof: str, other: str) -> bool:
        """A constraint such as `wt(x) % 2 == 0` is a check on which all codewords agree."""
        if not isinstance(test, Op) or test.op != "==" or reads_word(test.args[1], self._code):
            return False
        total, why = test.args[0], f"exact (same_value {proof} {other})"
        if isinstance(total, Op) and total.op == "*" and constant(total.args[0]):
            total, why = total.args[1], f"exact (same_multiple {proof} {other} eq_refl)"
        fold = as_sum(total.args[0] if isinstance(total, Op) and total.op == "%" else total, self._code)
        if fold is None or constant(fold.high) is not None:
            return False
        self._check(Agreement(total, None, why))
        return True

    def _inversions(self, check: Agreement, fold: Fold) -> bool:
        inner, outer = fold.body, Name(fold.variable)
        if (
            not isinstance(inner, Fold)
            or inner.kind != "sum"
            or fold.variable not in free_names(op("+", inner.low, inner.high))
        ):
            return False
        later, earlier = (op("+", outer, Num(1)), LENGTH), (Num(1), op("-", outer, Num(1)))
        order = [outer, Name(inner.variable)][:: 1 if (inner.low, inner.high) == later else -1]
        symbols: dict[Expr, Expr] = {Read(_X, position): Name(f"#{k}") for k, position in enumerate(order)}
        formula, modulus = _replaced(inner.body, symbols), constant(check.modulus or Num(0))
        end = Anchor(True, 0), Anchor(True, -((inner.low, inner.high) == later))
        if (inner.low, inner.high) not in (later, earlier) or fold.low != Num(1) or anchor_of(fold.high) not in end:
            raise NotCoveredError("a double sum that is not over the pairs of positions i < j")
        if not free_names(formula) <= {"#0", "#1"} or any(isinstance(node, Symbol | Fold) for node in walk(formula)):
            raise NotCoveredError("a sum over pairs of positions that reads more than their two symbols")
        if not modulus or modulus > MOST_MODULUS:
            raise NotCoveredError("a sum over pairs of positions, unless its modulus is a small constant")
        table = [[0] * (self._q + 1) for _ in range(self._q + 1)]
        for a, b in product(range(self._q), repeat=2):
            table[a + 1][b + 1] = evaluated(formula, {"#0": a, "#1": b})
        function = formulas.value(substitute(substitute(formula, "#0", Name("first")), "#1", Name("second")))
        rewrite = "by_first_position" if fold.high == LENGTH else "by_first_but_last"
        rewrite = f"rewrite <- !{rewrite}; " * ((inner.low, inner.high) == later)
        signal = masked(0, Anchor(False, 1), end[0], joined("raised", [SYMBOL], lambda _, symbol: symbol + 1))
        data = f"inversions {self._q} {modulus} (fun first second => {function})"
        tactic = f"apply inversions_faithful; [reflexivity | exact word | exact word' | {rewrite}{check.proof}]."
        self._fixed.append((_PERIODIC, Inversions(signal, 1, 0, data, tactic, modulus, tuple(map(tuple, table)))))
        return True

    def _running_sums(self, body: Expr) -> set[Symbol]:
        reads = {node for node in walk(body) if isinstance(node, Symbol)}
        return {read for read in reads if self._code.sequences[read.sequence or ""].kind == "running"}

    def _quadratic(self, check: Agreement, fold: Fold) -> bool:
        """A check that sums a quadratic in a running sum."""
        span, body = span_of(fold)
        reads = self._running_sums(body)
        if len(reads) != 1 or (read := reads.pop()).index != POSITION or (span.low, span.stride) != (1, 1):
            return False
        if not reads_word(read, self._code) or not free_names(_replaced(body, {read: Num(0)})) <= {"n"}:
            return False
        term = Terms(self._code).term(_replaced(body, {read: POSITION}))
        if term.offset.degree_in_i != 2 or any(term.offset.coefficient(k).constant is None for k in (1, 2)):
            return False
        modulus, divisor = divisor_of(check.modulus, self._code)
        family = Family("", signal_of(self._code.sequences[read.sequence or ""].body, self._code), 1, span.beyond)
        data = f"(Check {term.text} {divisor} None)"
        self._quadratics.append(
            Clocked(family.inside, 1, span.beyond, data, check.proof, family, family, term, modulus, 0, 0)
        )
        return True

    def _positive_weights(self, check: Agreement, fold: Fold) -> bool:
        span, body = span_of(fold)
        if check.modulus is not None or span.stride > 1 or not isinstance(body, Op) or body.op != "*":
            return False
        weight, source = sorted(body.args, key=lambda factor: reads_word(factor, self._code))
        if not _is_positive(weight, span):
            return False
        signal = signal_of(source, self._code)
        inside = masked(0, Anchor(False, span.low), Anchor(True, span.beyond), signal)
        data, w = f"{signal.text} {span.low} {number(span.beyond)}", f"(fun i => {formulas.value(weight)})"
        balanced = f"refine (equal_sums {data} n x x' {w} _ _ ltac:({check.proof}) _); weight_times_signal"
        tactic = f"apply (signs_faithful {data} n x x' {w}); [{balanced} | intros; positive_weight]."
        self._fixed.append((_PLAIN, Signs(inside, span.low, span.beyond, f"signs {data}", tactic)))
        match weight:
            case Op("^", (Num(base), exponent)) if base > 1 and (power := shifted(exponent)) and power[0] == "i":
                tactic = (
                    f"apply (carries_faithful {data} n x x' {base} {number(power[1])}); [{balanced} | reflexivity]."
                )
                carries = Carries(inside, span.low, span.beyond, f"carries {data} {base}", tactic, base)
                self._fixed.append((_PLAIN - 1, carries))
        return True

    def candidates(self, word: Word, other: Word, lengths: Lengths, drift: int) -> list[tuple[int, Watcher]]:
        """Watchers that are just large enough to follow the two words, each with its cost."""
        found = list(self._fixed)
        for family in self._families:
            last, situation = len(word) + family.beyond, situation_of(family, lengths)
            values, others = (list(family.inside.on(x, last).values()) for x in (word, other))
            steps = [a - b for a, b in zip(values, others, strict=True)]
            remembers = 2 * ("Recur" in family.signal.text)
            for cost, method in methods_for(steps, situation, (drift + 2) * (family.signal.memory + 1)):
                found.append((cost + remembers * (cost > 0), by_method(family, method)))
            peak = max(map(abs, accumulate(steps, initial=0)))
            for clock in self._quadratics:
                if clock.signal == family.inside and peak <= drift * max([0, *values, *others]):
                    sized = replace(clock, family=family, source=family, top=max([0, *values, *others]), peak=peak)
                    found.append((_CLOCK, sized))
            for k, congruence in enumerate(family.congruences):
                modulus = whole(congruence.modulus, situation) or 0
                if 1 < modulus <= MOST_MODULUS and whole(congruence.weight, situation) is None:
                    found.append((_PERIODIC, _periodic(family, k, modulus)))
        return found


def _periodic(family: Family, k: int, modulus: int) -> Watcher:
    """Under a constant modulus, the weight can be made part of the signal."""
    weight = _spelt(family.congruences[k].weight)
    periodic = phase(weight, modulus)
    name = f"(weighted {family.name} {periodic.text.removeprefix('(Phase ')}"
    signal = joined(name, [family.signal, periodic], lambda _, value, factor: value * factor)
    made = Family(name, signal, family.low, family.beyond, (Congruence("", lift(1), lift(modulus), ""),))
    agreement = f"refine (weighted_agree LENGTHS _ {k} _ _ n x x' _ covered by_{family.name}); computed"
    return by_method(made, Tally(0, 1, modulus), family, agreement)


def _spelt(value: Polynomial) -> Expr:
    monomials: list[list[Expr]] = [[Num(int(c)), *[POSITION] * a, *[LENGTH] * b] for (a, b), c in value.terms]
    return reduce(partial(op, "+"), (reduce(partial(op, "*"), factors) for factors in monomials))


def _is_positive(weight: Expr, span: Span) -> bool:
    """As the tactic `positive_weight` sees it."""

    def least(expr: Expr) -> int | None:
        parts, amount = linear_form(expr)
        i, n = parts.pop(POSITION, 0), parts.pop(LENGTH, 0)
        return None if parts or n < 0 or i + n < 0 else amount + (i + n) * span.low - n * span.beyond

    match weight:
        case Op("^", (base, exponent)):
            return _is_positive(base, span) and (lowest := least(exponent)) is not None and lowest >= 0
        case Op("*" | "+", args) if all(_is_positive(arg, span) for arg in args):
            return True
    return not (isinstance(weight, Op) and weight.op == "*") and (least(weight) or 0) > 0


def _replaced(expr: Expr, parts: dict[Expr, Expr]) -> Expr:
    return parts.get(expr) or map_children(expr, lambda child: _replaced(child, parts))


def _as_test(expr: Expr) -> Expr:
    """With the value 1 or 0, as a statement's test has."""
    return op("and", expr)


def _paths(test: Expr, proof: str) -> Iterator[tuple[Expr, str]]:
    """Each conjunct, with a proof of it."""
    if not isinstance(test, Op) or test.op != "and":
        yield test, proof
        return
    for k, arg in enumerate(test.args):
        before = reduce(lambda text, _: f"(former {text})", test.args[k + 1 :], proof)
        yield from _paths(arg, f"(latter {before})" if k else before)
