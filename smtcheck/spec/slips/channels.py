"""Slips in rules and windows. Each function yields places and causes."""

from collections.abc import Iterator
from itertools import islice, product
from math import inf

from smtcheck.spec import limits
from smtcheck.spec.constants import settled_value
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.model import ERASED, Channel, Code, ListBound, Rule
from smtcheck.spec.rules import rule_text
from smtcheck.spec.slips.wholes import Findings, Subject
from smtcheck.spec.syntax import Expr, Name, free_names, walk

_SMALL = range(1, 18)  # the lengths and positions that are tried, besides those near a number in the condition
_OPERATIONS = 300_000  # for all the conditions of a spec


def _in_turn(channel: Channel) -> Iterator[tuple[Rule, list[Rule]]]:
    """Each rule, with those that may have acted before it."""
    earlier: list[Rule] = []
    for error in channel.errors:
        for rule in error.rules:
            yield rule, earlier + list(error.rules) * ((error.most or 0) > 1)
        earlier = earlier + list(error.rules)


def _rules(subject: Subject) -> Iterator[tuple[Rule, list[Rule]]]:
    """Those that are written out."""
    return (pair for channel in subject.spec.channels for pair in _in_turn(channel) if pair[0].place)


def _reads(rule: Rule) -> int:
    return sum(len(old) for old, _ in rule.pieces)


def captured_letter(subject: Subject) -> Findings:
    """With symbols = "acgt", `c -> t` is plain enough, but `a b -> b a` is not a swap."""
    symbols = subject.spec.code.symbols
    for rule, _ in _rules(subject):
        named = {token for token in rule.text.replace("->", " ").split() if len(token) == 1 and token in symbols}
        names = sorted(name for name in named if "a" <= name <= "z" and name not in rule.letters)
        letters = sorted({*names, *rule.letters})
        if names and ord(letters[-1]) - ord(letters[0]) < len(letters) and (len(letters) > 1 or letters == ["a"]):
            cause = f"{names[0]} is named in `symbols`, so it stands for that symbol alone and not for any"
            yield rule.place, f"{cause}; choose another letter, or write {symbols.index(names[0])} for the symbol"


def idle_rule(subject: Subject) -> Findings:
    operations = _OPERATIONS
    for rule, earlier in _rules(subject):
        if all(old == new for old, new in rule.pieces):
            yield rule.place, 'this rule changes nothing; for an error that need not happen, write times = "0..1"'
        elif rule.where is not None:
            code, acts = subject.spec.code, False
            where = lower_with(code, rule.where, {name: Name(f"#{name}") for name in ("i", *rule.letters)})
            size = sum(1 for _ in walk(where))
            for values in _choices(rule, where, code, any(other.growth > 0 for other in earlier)):
                operations -= size
                if operations < 0 or (truth := settled_value(where, values)) is None:
                    break
                if truth and _changes(rule, values):
                    break
                acts |= bool(truth)
            else:
                cause = (
                    "holds only where the rule changes nothing"
                    if acts
                    else "seems never to hold, so the rule never acts"
                )
                yield rule.where.place, f"this {cause}; symbols run from 0 to {code.alphabet - 1}, and i from 1"


def _choices(rule: Rule, where: Expr, code: Code, may_grow: bool) -> Iterator[dict[str, int]]:
    """Values for the names that the condition reads."""
    names = free_names(where)
    numbers = {value for node in islice(walk(where), 200) if (value := settled_value(node, {})) is not None}
    near = {k * number + step for number in numbers for k in (1, 2) for step in (-1, 0, 1)}
    sizes = sorted({*_SMALL, *(size for size in near if size >= 1), 1024, limits.CHECK_LENGTH - 1})
    letters = [f"#{letter}" for letter in rule.letters if f"#{letter}" in names]
    for n in [size for size in sizes if size >= limits.MIN_LENGTH] if "n" in names else [sizes[-1]]:
        last = inf if may_grow or "n" not in names else n + 1 - _reads(rule)
        places = {*sizes, *(n + 1 - size for size in sizes), n // 2, n + 1} if "n" in names else sizes
        for i in sorted(i for i in places if 1 <= i <= last) if "#i" in names else [1]:
            for symbols in product(range(code.alphabet), repeat=len(letters)):
                yield {"n": n, "#i": i, **dict(zip(letters, symbols, strict=True))}


def _changes(rule: Rule, values: dict[str, int]) -> bool:
    return any(
        [values.get(f"#{item}", item) for item in old] != [values.get(f"#{item}", item) for item in new]
        for old, new in rule.pieces
    )


def missing_erasure(subject: Subject) -> Findings:
    for rule, earlier in _rules(subject):
        if any(ERASED in old for old, _ in rule.pieces):
            writers = (other for other in earlier if other is not rule)
            if not any(ERASED in new for other in writers for _, new in other.pieces):
                cause = "? is an erased symbol, and no earlier rule writes one, so this never acts"
                yield rule.place, f"{cause}; a letter stands for any symbol"


def narrow_window(subject: Subject) -> Findings:
    for channel in subject.spec.channels:
        if channel.within is None:
            continue
        code = subject.spec.code
        width = settled_value(lower_with(code, channel.within, {}), {}) or inf
        for rule, earlier in _in_turn(channel):
            if _reads(rule) > width and not any(other.growth > 0 for other in earlier):
                cause = (
                    f"`{rule_text(rule, code)}` reads {_reads(rule)} symbols, so it never acts in a window of {width}"
                )
                yield channel.within.place, cause
        growths = [(error.least, max(rule.growth for rule in error.rules)) for error in channel.errors]
        if all(growth <= 0 for _, growth in growths) and (lost := -sum(a * b for a, b in growths)) > width:
            yield channel.within.place, f"{lost} symbols must go from a window of {width}, so nothing is received"


def located_detection(subject: Subject) -> Findings:
    bounds = [claim.statement for claim in subject.spec.claims if isinstance(claim.statement, ListBound)]
    tables = next((file.listed("channel") for file in reversed(subject.files) if "channel" in file), [])
    for table in tables if bounds and all(bound.detects for bound in bounds) else ():
        if table.get("located"):
            cause = "`detects` asks only whether a codeword arrives, so it makes no use of where the window starts"
            yield table["located"].place, cause
