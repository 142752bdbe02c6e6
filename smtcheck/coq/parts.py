"""The parts of a claim as Coq will see them: unfolded, named, and refused where the library has no meaning for them."""

from dataclasses import dataclass, replace
from functools import partial, reduce
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

from smtcheck.coq.text import NotCoveredError
from smtcheck.coq.unfolding import POSITION, Scope, as_index, base_scope, constant, sequence_of, shifted, unfold
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.model import Channel, Check, Code, Error, Formula, Pattern, Rule, Step
from smtcheck.spec.syntax import (
    Call,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    free_names,
    is_condition,
    map_children,
    op,
    substitute,
    walk,
)

PREVIOUS, EARLIER = Name("previous"), Name("earlier")
_LETTERS = "abcdefghjklmoprst"  # the statement uses the others


@dataclass(frozen=True)
class Sequence:
    """`body` gives entry i, or what a `running` sum adds there.

    If it is `recursive` it reads `PREVIOUS`; and if `deep`, the list `EARLIER` of all entries so far, the latest first.
    """

    name: str
    label: str
    kind: Literal["plain", "running", "recursive", "deep"]
    body: Expr
    guarded: bool  # it may be read before position 1, where it is 0


@dataclass(frozen=True)
class Checksum:
    name: str
    label: str
    total: Expr
    modulus: Expr | None

    def reduced(self, value: Expr) -> Expr:
        return value if self.modulus is None else op("%", value, self.modulus)

    @property
    def residue(self) -> Expr:
        return self.reduced(Call(self.name, (Name("n"), Name("x"))))


@dataclass(frozen=True)
class CodeParts:
    alphabet: int
    varied: bool  # constant words are left out
    sequences: dict[str, Sequence]  # each after those that it reads
    checks: tuple[Checksum, ...]
    conditions: tuple[Expr, ...]  # constraints and fixed residues
    defined_for: Expr | None
    scope: Scope


def code_parts(code: Code, length: int | None) -> CodeParts:
    base = base_scope(code, length)
    names = {sequence.name: f"sequence{k}" for k, sequence in enumerate(code.sequences, 1)}
    early: set[str] = set()
    reads = {label: sequence_of("x", name, partial(early.add, name)) for label, name in names.items()}
    scope = base.bind("x", word=True)[1]
    scope = replace(scope, meanings={**scope.meanings, **reads})
    checks = tuple(_checksum(f"check{k}", check, scope) for k, check in enumerate(code.checks, 1))
    conditions = [unfold(constraint.tree, scope) for constraint in code.constraints]
    for check, unfolded in zip(code.checks, checks, strict=True):
        if check.residue:
            conditions.append(op("==", unfolded.residue, unfolded.reduced(unfold(check.residue.tree, scope))))
    bodies = {sequence.name: unfold(sequence.value.tree, scope.bind("i", 1)[1]) for sequence in code.sequences}
    sequences = {name: _sequence(name, label, bodies[label], name in early) for label, name in names.items()}
    try:
        order = list(TopologicalSorter({name: _sequences_in(s.body) for name, s in sequences.items()}).static_order())
    except CycleError:
        raise NotCoveredError("sequences that depend on one another, or on entries at no fixed distance") from None
    ordered = {name: sequences[name] for name in order}
    defined_for = unfold(code.defined_for.tree, base) if code.defined_for else None
    return CodeParts(code.alphabet, code.exclude_constant, ordered, checks, tuple(conditions), defined_for, base)


def _sequences_in(expr: Expr) -> list[str]:
    return sorted({node.sequence for node in walk(expr) if isinstance(node, Symbol) and node.sequence})


def _sequence(name: str, label: str, body: Expr, read_early: bool) -> Sequence:
    def distance(expr: Expr) -> int:
        if not isinstance(expr, Symbol) or expr.sequence != name:
            return 0
        position, shift = shifted(expr.index) or ("", 0)
        return -shift if position == "i" and shift < 0 else 0

    def recursion(expr: Expr) -> Expr:
        if back := distance(expr):
            return Read(EARLIER, Num(back)) if is_deep else PREVIOUS
        return map_children(expr, recursion)

    is_deep = max(map(distance, walk(body))) > 1
    body = recursion(body)
    if is_deep:
        return Sequence(name, label, "deep", body, False)
    if PREVIOUS.name not in free_names(body):
        return Sequence(name, label, "plain", body, read_early)
    added = _without_previous(body)
    if added is not None and PREVIOUS.name not in free_names(added):
        return Sequence(name, label, "running", added, False)
    return Sequence(name, label, "recursive", body, False)


def _without_previous(body: Expr) -> Expr | None:
    match body:
        case Op("+", (left, right)) if PREVIOUS in (left, right):
            return right if left == PREVIOUS else left
        case Op("-", (left, right)) if left == PREVIOUS:
            return op("neg", right)
        case Op("+" | "-" as sign, (left, right)) if (rest := _without_previous(left)) is not None:
            return op(sign, rest, right)
    return None


def _checksum(name: str, check: Check, scope: Scope) -> Checksum:
    low, high = (as_index(unfold(end.tree, scope)) for end in (check.low, check.high))
    if low == high:
        total = unfold(check.term.tree, replace(scope, meanings={**scope.meanings, "i": low}))
    else:
        total = Fold("sum", POSITION.name, low, high, unfold(check.term.tree, scope.bind("i", constant(low))[1]))
    if isinstance(total, Fold) and total.kind == "sum":
        total = replace(total, body=_regrouped(total.body))
    return Checksum(name, check.name, total, unfold(check.modulus.tree, scope) if check.modulus else None)


def _regrouped(term: Expr) -> Expr:
    """A product with its factors that read the word, or are periodic, side by side, so that they make one signal."""

    def factors(expr: Expr) -> list[Expr]:
        return [f for arg in expr.args for f in factors(arg)] if isinstance(expr, Op) and expr.op == "*" else [expr]

    def is_signal(factor: Expr) -> bool:
        is_periodic = is_condition(factor) or (isinstance(factor, Op) and factor.op == "%")
        return is_periodic or any(isinstance(node, Read) for node in walk(factor))

    reading = list(filter(is_signal, factors(term)))
    others = [factor for factor in factors(term) if factor not in reading]
    if len(reading) < 2 or not others:
        return term
    return reduce(partial(op, "*"), [*others, reduce(partial(op, "*"), reading)])


def conjuncts(expr: Expr) -> list[Expr]:
    if isinstance(expr, Op) and expr.op == "and":
        return [part for arg in expr.args for part in conjuncts(arg)]
    return [expr]


@dataclass(frozen=True)
class RuleParts:
    letters: tuple[str, ...]
    pieces: tuple[tuple[Pattern, Pattern], ...]
    where: Expr | None  # the conditions on the letters alone
    place: Expr | None  # those that read i or n, which a proof leaves out
    source: Rule


class Action(NamedTuple):
    error: int
    least: int
    most: int | None  # none: at any number of places


@dataclass(frozen=True)
class Row:
    """One channel."""

    actions: tuple[Action, ...]
    width: Expr | None
    marked: bool


@dataclass(frozen=True)
class ChannelParts:
    errors: tuple[tuple[RuleParts, ...], ...]
    rows: tuple[Row, ...]

    @property
    def reads_length(self) -> bool:
        formulas = [*(rule.place for rules in self.errors for rule in rules), *(row.width for row in self.rows)]
        return any("n" in free_names(formula) for formula in formulas if formula)

    def named(self, name: str) -> str:
        """A relation of the statement, with its argument n if it has one."""
        return f"({name} n)" if self.reads_length else name


def channel_parts(channels: tuple[Channel, ...], scope: Scope) -> ChannelParts:
    kinds = list(dict.fromkeys(error.rules for channel in channels for error in channel.errors))
    errors = tuple(tuple(_rule(rule, scope) for rule in rules) for rules in kinds)

    def action(error: Error, channel: Channel) -> Action:
        k = kinds.index(error.rules)
        if (error.most is None or channel.within) and any(r.place and "i" in free_names(r.place) for r in errors[k]):
            raise NotCoveredError('a `where` that reads the position, within a window or with `times = "any"`')
        if error.most is None and any(not any(old for old, _ in rule.pieces) for rule in error.rules):
            raise NotCoveredError('insertions in any number (`times = "any"`)')
        return Action(k, error.least, error.most)

    def row(channel: Channel) -> Row:
        width = _settled(unfold(channel.within.tree, scope), scope) if channel.within else None
        return Row(tuple(action(error, channel) for error in channel.errors), width, channel.located)

    return ChannelParts(errors, tuple(map(row, channels)))


def _settled(expr: Expr, scope: Scope) -> Expr:
    """With the length in place of n, if there is only one."""
    expr = expr if scope.length is None else substitute(expr, "n", Num(scope.length))
    return expr if (amount := constant(expr)) is None else Num(amount)


def _rule(rule: Rule, scope: Scope) -> RuleParts:
    if len(rule.letters) > len(_LETTERS):
        raise NotCoveredError(f"rules with more than {len(_LETTERS)} letters")
    names = dict(zip(rule.letters, _LETTERS, strict=False))
    meanings = {**scope.meanings, **{letter: Name(name) for letter, name in names.items()}, "i": POSITION}
    scope = replace(scope, meanings=meanings, least={**scope.least, **dict.fromkeys([*names.values(), "i", "u"], 0)})
    conditions = conjuncts(_settled(unfold(rule.where.tree, scope), scope)) if rule.where else []
    plain = [condition for condition in conditions if free_names(condition) <= set(names.values())]
    others = [condition for condition in conditions if condition not in plain]

    def spelt(side: Pattern) -> Pattern:
        return tuple(names[item] if isinstance(item, str) else item for item in side)

    where, place = (op("and", *tests) if tests else None for tests in (plain, others))
    pieces = tuple((spelt(old), spelt(new)) for old, new in rule.pieces)
    return RuleParts(tuple(names.values()), pieces, where, place, rule)


@dataclass(frozen=True)
class StepParts:
    words: tuple[str, ...]
    variables: tuple[tuple[str, Expr, Expr], ...]
    premises: tuple[Expr, ...]
    conclusion: Expr | None
    renamed: dict[str, str]  # the spec's name for each word and variable that Coq calls otherwise


def step_parts(step: Step, code: CodeParts) -> StepParts:
    scope, names = code.scope, {}
    for label in (*step.words, *(variable.name for variable in step.variables)):
        names[label], scope = scope.bind(label, word=label in step.words)
    scope = scope.define(step.definitions)
    formulas = [*step.premises, *filter(None, [step.conclusion]), *(d.body for d in step.definitions)]
    called = {node.name for formula in formulas for node in walk(formula.tree) if isinstance(node, Call | Name)}
    if any(sequence.label in called for sequence in code.sequences.values()):
        raise NotCoveredError("a step that reads a sequence")

    def unfolded(formula: Formula) -> Expr:
        return unfold(formula.tree, scope)

    return StepParts(
        tuple(names[word] for word in step.words),
        tuple((names[v.name], unfolded(v.low), unfolded(v.high)) for v in step.variables),
        tuple(map(unfolded, step.premises)),
        unfolded(step.conclusion) if step.conclusion else None,
        {name: label for label, name in names.items() if name != label},
    )


def power_of_two(bits: Expr, scope: Scope) -> tuple[Expr, Expr]:
    """2^bits as a quotient (upper, lower) of products, if bits is a sum of whole multiples of logarithms and of 1."""
    factors: list[tuple[Expr, int]] = []

    def whole(expr: Expr) -> int | None:
        try:
            return constant(unfold(expr, scope))
        except (NotCoveredError, UndefinedError):  # such as log2(n) at n = 6
            return None

    def never_negative(expr: Expr) -> bool:
        match expr:
            case Op("+" | "*" | "/", args) if all(map(never_negative, args)):
                return True
            case Op("^", (base, _)):
                return never_negative(base)
        least = scope.least_value(unfold(expr, scope))
        return least is not None and least >= 0

    def is_fraction(node: Expr) -> bool:
        """Whether it may be one. Coq would round it down."""
        return isinstance(node, Op) and (node.op == "/" or (node.op == "^" and not never_negative(node.args[1])))

    def add(expr: Expr, times: int) -> None:
        match expr:
            case Op("+" | "-" as sign, (left, right)):
                add(left, times)
                add(right, times if sign == "+" else -times)
            case Op("*", (left, right)) if (factor := whole(left)) is not None:
                add(right, times * factor)
            case Op("*", (left, right)) if (factor := whole(right)) is not None:
                add(left, times * factor)
            case Call("log2", (Op("/", (top, bottom)),)) if "log2" not in scope.meanings:
                if not (never_negative(bottom) or never_negative(top)):  # two negative factors would turn <= round
                    raise NotCoveredError("a logarithm of a quotient whose two parts may be negative")
                add(op("-", Call("log2", (top,)), Call("log2", (bottom,))), times)
            case Call("log2", (inner,)) if "log2" not in scope.meanings:
                if any(map(is_fraction, walk(inner))):
                    raise NotCoveredError("a fraction, or an exponent that may be negative, deep inside a logarithm")
                try:
                    factors.append((unfold(inner, scope), times))
                except UndefinedError:
                    raise NotCoveredError("a logarithm of a number that is not whole") from None
            case _ if (amount := whole(expr)) is not None:
                factors.append((Num(2), times * amount))
            case _:
                raise NotCoveredError("a redundancy that is not a sum of whole multiples of logarithms and of 1")

    def product(sign: int) -> Expr:
        powers = [base if k == sign else op("^", base, Num(k * sign)) for base, k in factors if k * sign > 0]
        return reduce(partial(op, "*"), powers) if powers else Num(1)

    add(bits, 1)
    return product(1), product(-1)
