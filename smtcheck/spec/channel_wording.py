"""A channel in words. A rule of a familiar shape has a name, and any other is written out with its condition."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import TypeAlias

from smtcheck.spec.model import ERASED, Channel, Code, Error, Formula, Rule
from smtcheck.spec.printing import expression_text
from smtcheck.spec.rules import GAP, parse_rule, rule_text
from smtcheck.spec.syntax import free_names

Part: TypeAlias = str | Rule | Formula  # of a phrase; each format writes rules and formulas in its own way

# shape: (name, what follows the name and its plural ending)
_NAMES = {
    parse_rule(text, Code()).shape: words
    for text, words in {
        "a ->": ("deletion", ""),
        "-> a": ("insertion", ""),
        "a -> b": ("substitution", ""),
        "a -> ?": ("erasure", ""),
        "1 -> 0": ("asymmetric error", " ({1} to {0})"),
        "0 -> 1": ("asymmetric error", " ({0} to {1})"),
        "a b -> b a": ("adjacent transposition", ""),
        "a ... b -> b ... a": ("exchange", " of two symbols at any distance"),
    }.items()
}


def familiar_name(rule: Rule) -> tuple[str, str] | None:
    """The name of the rule's shape, whatever its condition, and the words that follow it."""
    (old, new), *others = rule.shape
    if rule.shape not in _NAMES and not others and old == tuple(ascii_lowercase[: len(old)]):
        if not new:
            return "burst", f" of {len(old)} adjacent deletions"
        if new == old * 2:
            return "duplication", f" of {len(old)} adjacent symbols" if len(old) > 1 else " of one symbol"
    return _NAMES.get(rule.shape)


def restate_channel(channel: Channel, code: Code) -> str:
    return "".join(_text(part, code) for part in channel_parts(channel, code))


def rule_sides(rule: Rule, code: Code) -> list[str]:
    return [side.strip() or "nothing" for side in rule_text(rule, code).split("->")]


def _text(part: Part, code: Code) -> str:
    if isinstance(part, Rule):
        return " -> ".join(rule_sides(part, code))
    return expression_text(part.tree) if isinstance(part, Formula) else part


def channel_parts(channel: Channel, code: Code) -> Iterator[Part]:
    if channel.within is not None:
        yield from (
            "inside one window of ",
            channel.within,
            " adjacent symbols (or the whole word, if that is shorter)",
        )
        yield f", whose start the receiver is {'told' if channel.located else 'not told'}, "
    for number, error in enumerate(channel.errors):
        yield ", then " * bool(number)
        yield from _error(error, code)


def _error(error: Error, code: Code) -> Iterator[Part]:
    plural = "s" * (error.most != 1)
    if len(error.rules) == 1:
        is_one_burst = error.least == error.most == 1 and _name(error.rules[0], code)[0] == "burst"
        yield "exactly one " if is_one_burst else f"{_count(error)} "
        yield from _rule(error.rules[0], code, plural)
    else:
        yield f"{_count(error)} error{plural} [{'each ' * bool(plural)}"
        for number, rule in enumerate(error.rules):
            yield "" if not number else " or " if number == len(error.rules) - 1 else ", "
            yield "an " if _name(rule, code)[0][0] in "aeiou" else "a "
            yield from _rule(rule, code, "")
        yield "]"
    if error.most is None:
        yield " at once, at places that do not overlap"


def _count(error: Error) -> str:
    if error.most is None:
        return "any number of"
    if error.least == error.most:
        return f"exactly {error.most}"
    return f"from {error.least} to {error.most}" if error.least else f"at most {error.most}"


def _name(rule: Rule, code: Code) -> tuple[str, str]:
    """A condition reads the rule's letters, so the rule must then be written out."""
    name, rest = (rule.where is None and familiar_name(rule)) or ("rewriting", "")
    return name, rest.format(*(code.symbols or "01"))


def _rule(rule: Rule, code: Code, plural: str) -> Iterator[Part]:
    name, rest = _name(rule, code)
    yield name + plural + rest
    if name == "rewriting":
        yield from (" (", rule, ")") if rule.where is None else (" (", rule, ", where ", rule.where, ")")


def conventions(channels: Sequence[Channel], code: Code) -> list[str]:
    """Sentences on how these channels' rules are read, each only where it makes a difference."""
    errors = [error for channel in channels for error in channel.errors]
    written = [rule for error in errors for rule in error.rules if _name(rule, code)[0] == "rewriting"]
    forced = [rule for error in errors if error.least for rule in error.rules]
    letter = "A letter in a rule" + " that names no symbol" * bool(code.symbols)
    sentences = {
        f"{letter} is any symbol, the same wherever it recurs, and two letters may be equal.": any(
            rule.letters for rule in written
        ),
        f"A gap ({GAP}) is any stretch, perhaps empty, and is kept.": any(len(rule.pieces) > 1 for rule in written),
        "In a condition, i is where the rule starts, in the whole word as it then stands.": any(
            rule.where and "i" in free_names(rule.where.tree) for rule in written
        ),
        "An erased symbol reads ?, and only a rule that names ? acts on it.": any(
            ERASED in old + new for error in errors for rule in error.rules for old, new in rule.pieces
        ),
        "An error that happens to change nothing still counts.": any(map(_may_change_nothing, forced)),
        "Where an error must occur and cannot, nothing is received.": any(rule in written for rule in forced),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def _may_change_nothing(rule: Rule) -> bool:
    return rule.growth == 0 and all(
        before == after or (ERASED not in (before, after) and str in (type(before), type(after)))
        for old, new in rule.pieces
        for before, after in zip(old, new, strict=False)
    )
