"""The preimages of a short word, by applying the rules backwards, last first.

Many errors that can act on each other's work give the transducer too many states, though the preimages may be few.
"""

from dataclasses import replace
from math import comb

from smtcheck.codes.channel import ball
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import ERASED, Channel, Code, Error, Rule, Word
from smtcheck.transducer.machine import longest_word, machine_of

_SYMBOLS = 2**27
_FEW_STATES = 2**8


def is_tangled(channel: Channel, code: Code, n: int) -> bool:
    """Whether the transducer may be large. Each of its stages may hold a symbol, or be waiting, or be done."""
    stages = len(machine_of(channel, code, n).stages)
    return bool(stages > 2 and (code.alphabet + 2) ** stages > _FEW_STATES)


def can_undo(channel: Channel, code: Code, n: int) -> bool:
    rules = [rule for error in channel.errors for rule in error.rules]
    if channel.within or any(depends_on(rule.where, "n", code) for rule in rules):
        return False
    length, words = longest_word(channel, n), 1
    for error in channel.errors:
        if error.most is None:
            return False
        ways = sum((length + 1) ** len(rule.pieces) * code.alphabet ** _lost(rule) for rule in error.rules)
        words *= comb(ways + error.most, error.most)
    erases = any(ERASED in new for rule in rules for _, new in rule.pieces)
    return bool(min(words, (code.alphabet + erases) ** min(length, 64)) * n <= _SYMBOLS)


def undone(received: Word, channel: Channel, code: Code, n: int) -> set[Word]:
    errors = (Error(tuple(map(_backwards, error.rules)), error.least, error.most) for error in channel.errors[::-1])
    return {word for word in ball(received, [Channel(tuple(errors))], code) if len(word) == n and ERASED not in word}


def _backwards(rule: Rule) -> Rule:
    return replace(rule, pieces=tuple((new, old) for old, new in rule.pieces))


def _lost(rule: Rule) -> int:
    """How many letters it reads and does not write."""
    return len(set(rule.letters).difference(*(new for _, new in rule.pieces)))
