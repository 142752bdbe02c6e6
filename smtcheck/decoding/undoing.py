"""The preimages of a short word, by applying the rules backwards, last first.

Many errors that can act on each other's work give the transducer too many states, though the preimages may be few.
"""

from dataclasses import replace
from math import comb, inf

from smtcheck.codes.channel import ball
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import ERASED, Channel, Code, Rule, Word
from smtcheck.transducer.machine import longest_word, machine_of

QUICK_SYMBOLS, MOST_SYMBOLS = 2**19, 2**27
_FEW_STATES = 2**8


def is_tangled(channel: Channel, code: Code, n: int) -> bool:
    """Whether the transducer may be large. Each of its stages may hold a symbol, or be waiting, or be done."""
    stages = len(machine_of(channel, code, n).stages)
    return bool(stages > 2 and (code.alphabet + 2) ** stages > _FEW_STATES)


def undoing_cost(received: Word, channel: Channel, code: Code) -> float:
    """An estimate of the symbols that `undone` holds at once. It is infinite if the rules cannot be run backwards."""
    rules = [rule for error in channel.errors for rule in error.rules]
    if channel.within or any(error.most is None for error in channel.errors):
        return inf
    if any(depends_on(rule.where, "n", code) for rule in rules):
        return inf
    length, words = longest_word(_backwards(channel), len(received)), 1
    for error in channel.errors:
        ways = sum((length + 1) ** len(rule.pieces) * code.alphabet ** _lost(rule) for rule in error.rules)
        words *= comb(ways + (error.most or 0), ways)
    erases = any(ERASED in new for rule in rules for _, new in rule.pieces)
    return int(min(words, (code.alphabet + erases) ** min(length, 64)) * length)


def undone(received: Word, channel: Channel, code: Code, n: int) -> set[Word]:
    return {word for word in ball(received, [_backwards(channel)], code) if len(word) == n and ERASED not in word}


def _backwards(channel: Channel) -> Channel:
    def turned(rule: Rule) -> Rule:
        return replace(rule, pieces=tuple((new, old) for old, new in rule.pieces))

    return Channel(tuple(replace(error, rules=tuple(map(turned, error.rules))) for error in reversed(channel.errors)))


def _lost(rule: Rule) -> int:
    """How many letters it reads and does not write."""
    return len(set(rule.letters).difference(*(new for _, new in rule.pieces)))
