"""Show that a statement has a value for all words, at every length that is claimed.

The automaton never evaluates what it leaves out, a modulus, or terms that cancel. A division by zero there, or an index
outside a table, must not pass for a proof. So each formula is gone through here, in the order of the plain meaning.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import inf

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.ranges import Known, Ranges, checksum_of
from smtcheck.algebra.recurrences import is_never_negative
from smtcheck.algebra.spans import between
from smtcheck.codes.checksums import modulus
from smtcheck.codes.reach import limit_passed
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_membership, lower_on_word, lower_step, lower_with
from smtcheck.spec.lowering.values import N
from smtcheck.spec.model import Channel, Check, Code, ListBound, Statement, Step
from smtcheck.spec.syntax import Agree, Apply, Expr, Name, Num, Op, Symbol, walk
from smtcheck.transducer.machine import longest_word


@lru_cache(maxsize=1024)
def doubt_about_values(statement: Statement, lengths: Lengths) -> str | None:
    """Why the statement might have no value at one of these lengths, if it might."""
    code, ranges = statement.code, Ranges(statement.code, lengths)
    try:
        if (known := where_defined(code, lengths)) is None:
            return None
        if isinstance(statement, ListBound):
            _list_has_value(statement, ranges, known)
        else:
            _step_has_value(statement, ranges, known)
    except OutOfReachError as cause:
        return str(cause)
    ends = (int(known[N].low), int(min(known[N].high, limits.CHECK_LENGTH)))
    return next(filter(None, (limit_passed(statement, n) for n in dict.fromkeys(ends))), None)


def where_defined(code: Code, lengths: Lengths) -> Known | None:
    """What `defined_for` says of n. None if it holds at none of these lengths."""
    ranges = Ranges(code, lengths)
    with _about("`defined_for`"):
        return ranges.given(lower_with(code, code.defined_for, {}), ranges.start) if code.defined_for else ranges.start


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except (OutOfReachError, InputError) as cause:
        raise OutOfReachError(f"{name} may have no value: {cause}") from None


def _list_has_value(bound: ListBound, ranges: Ranges, known: Known) -> None:
    code = bound.code
    for check in code.checks:
        _modulus_has_value(code, check, ranges, known)
    for channel in bound.channels:
        _channel_has_value(channel, code, ranges, known)
    with _about("a constraint or a fixed residue"):
        admitted = _in_turn(lower_membership(code, "x"), ranges, known)
    if admitted is not None:
        sums_have_values(code, ranges, admitted)


def sums_have_values(code: Code, ranges: Ranges, known: Known) -> None:
    for number, check in enumerate(code.checks):
        with _about(check.name):
            ranges.of(checksum_of(code, number, "x"), known)


def _step_has_value(step: Step, ranges: Ranges, known: Known) -> None:
    core = lower_step(step)
    nodes = [node for condition in core.conditions for node in walk(condition)]
    agrees = any(isinstance(node, Agree) for node in nodes)
    for check in step.code.checks:
        if agrees or check.residue:
            _modulus_has_value(step.code, check, ranges, known)
    ends = [node for _, low, high in core.ranges for end in (low, high) for node in walk(end)]
    if not any(map(_may_have_no_value, nodes + ends)):  # as in most steps, so that only the checks are left
        if agrees:
            sums_have_values(step.code, ranges, known)
        return
    with _about("the step"):
        for _, low, high in core.ranges:
            ranges.of(low, known)
            ranges.of(high, known)
        for name, low, high in core.ranges:
            if (inside := ranges.ranging(name, low, high, known)) is None:
                return
            known = inside
        _in_turn(core.conditions, ranges, known)


def _may_have_no_value(node: Expr) -> bool:
    match node:
        case Op("//" | "%" | "^", (_, Num(value))):
            return value < 1
        case Op(name):
            return name in ("/", "//", "%", "^")
    return isinstance(node, Apply) or (isinstance(node, Symbol) and node.sequence is not None)


def _in_turn(conditions: tuple[Expr, ...], ranges: Ranges, known: Known) -> Known | None:
    """Each condition needs a value only where those before it hold."""
    for condition in conditions:
        if (further := ranges.given(condition, known)) is None:
            return None
        known = further
    return known


def _modulus_has_value(code: Code, check: Check, ranges: Ranges, known: Known) -> None:
    if check.modulus is None:
        return
    with _about(f"the modulus of {check.name}"):
        if known[N].count == 1:
            modulus(code, check, int(known[N].low))
            return
        least = ranges.closely(divisor := lower_on_word(code, check.modulus, "x"), known).low
    if least < 1 and not is_never_negative(code, Op("-", (divisor, Num(1))), "n", int(known[N].low)):
        raise OutOfReachError(f"the modulus of {check.name} is not evidently positive")


def _channel_has_value(channel: Channel, code: Code, ranges: Ranges, known: Known) -> None:
    with _about("a window"):
        width = ranges.closely(lower_with(code, channel.within, {}), known).low if channel.within else 1
    if width < 1:
        raise OutOfReachError("a window does not evidently have a symbol")
    longest = inf if known[N].high == inf else longest_word(channel, int(known[N].high))
    for rule in (rule for error in channel.errors for rule in error.rules):
        if rule.where is not None:
            # A letter may be called n or i where the condition does not use it, so the letters get names of their own.
            names = {**{letter: Name(f"#{letter}") for letter in rule.letters}, "i": Name("i")}
            inside = dict(known) | {name: between(0, code.alphabet - 1) for name in names.values()}
            inside[Name("i")] = between(1, max(1, longest + 1 - len(rule.pieces[0][0])))
            with _about("the `where` of a rule"):
                ranges.of(lower_with(code, rule.where, names), inside)
