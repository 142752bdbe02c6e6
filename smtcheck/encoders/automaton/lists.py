"""The machine for a claim about a channel: distinct words of one code that share received words."""

from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.builder import Builder
from smtcheck.encoders.automaton.channel import share_received_words
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import depends_on, lower_with
from smtcheck.spec.model import Channel, ListBound
from smtcheck.spec.syntax import Expr, Name, Num, op
from smtcheck.transducer.stages import Guard, reads_position
from smtcheck.transducer.table import Transducer, transducer_of


def add_list_bound(builder: Builder, bound: ListBound) -> None:
    senders = bound.senders[-builder.shape.words :]
    words = builder.system.words = [f"x{k + 1}" for k in range(len(senders))]
    tables = {
        word: [_transducer(builder, c) for c in _kept(builder, own, bound.reads)]
        for word, own in zip(words, senders, strict=True)
    }
    builder.system.received = share_received_words(builder.tracks, tables, bound.reads, partial(_guard, builder, bound))
    # Distinct words that pass through the same channels can be numbered in increasing order.
    for pair in pairwise(words[:-1] if bound.detects else words):
        builder.tracks.require_smaller(*pair)
    for word in words[:-1] if bound.detects else ():
        builder.machine.require(builder.machine.ever(builder.tracks.differ(word, words[-1]), f"{word} is changed"))
    for word, number in product(words, range(len(conditions_of(builder.code)))):
        builder.assume_condition(number, word)
    for first, second in combinations(words, 2):
        builder.assume_agreement(range(len(builder.code.checks)), first, second)


def _kept(builder: Builder, channels: tuple[Channel, ...], reads: int) -> list[Channel]:
    """The channels, without the windows that the machine cannot follow: errors in a window are errors in the word."""
    lost = {}
    for channel in channels:
        varies = depends_on(channel.within, "n", builder.code)
        builder.system.wants_length |= varies
        if varies and builder.shape.length is None:
            lost[channel] = "its width depends on n"
        elif channel.within is not None and not builder.shape.windows:
            lost[channel] = "it takes too many states"
    for channel, why in lost.items():
        builder.system.left_out["the window"] = why
        if channel.located and reads > 1:  # without the mark, several received words become one
            raise OutOfReachError(f"the reads are counted by where the window lies, and {why}")
    # Words that share a marked word must still meet, so if one channel loses its mark, all do.
    marks = not any(channel.located for channel in lost)
    return [Channel(c.errors) if c in lost else replace(c, located=c.located and marks) for c in channels]


def _transducer(builder: Builder, channel: Channel) -> Transducer:
    code, length = builder.code, builder.shape.length
    if any(error.most is None and rule.growth for error in channel.errors for rule in error.rules):
        raise OutOfReachError("the channel may change the length any number of times, which is not finite-state")
    varies = depends_on(channel.within, "n", code)
    rules = (rule for error in channel.errors for rule in error.rules)
    varies |= any(depends_on(rule.where, "n", code) and not reads_position(rule, code) for rule in rules)
    builder.system.wants_length |= varies
    try:
        return transducer_of(channel, code, length if varies else None)
    except InputError as cause:
        raise OutOfReachError(f"the channel may have no value: {cause}") from None


def _guard(builder: Builder, bound: ListBound, guard: Guard, unread: int) -> Bit:
    if not guard.rule.pieces and (bound.reads == 1 or not any(channel.located for channel in bound.channels)):
        # The word is shorter than the window. It saves states, and loses little, to ask only that the word ends here.
        return builder.tracks.at("n", 0)
    where = guard.rule.where
    assert where is not None
    names: dict[str, Expr] = {letter: Num(symbol) for letter, symbol in guard.letters}
    names["i"] = op("+", Name(HERE), Num(1 - unread + guard.offset))
    condition = lower_with(builder.code, where, names)
    return builder.machine.circuit.all(builder.what_fits(f"the condition {where.text}", where, condition, live=True))
