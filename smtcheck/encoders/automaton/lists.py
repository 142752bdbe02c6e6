"""The machine for a claim about a channel: distinct words of one code that share received words."""

from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.builder import Builder
from smtcheck.encoders.automaton.channel import share_received_words
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.counting_reads import sharing
from smtcheck.encoders.automaton.equations import assume_equations_as_checks
from smtcheck.encoders.automaton.readers import accepts
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import depends_on, lower_with
from smtcheck.spec.model import Channel, ListBound
from smtcheck.spec.syntax import Expr, Name, Num, op
from smtcheck.transducer.stages import Guard, reads_position
from smtcheck.transducer.table import Transducer, transducer_of

_MOST_TRACKS = 2  # more received words than this are counted, where that is possible


def add_list_bound(builder: Builder, bound: ListBound) -> None:
    senders = bound.senders[-builder.shape.words :]
    words = builder.system.words = [f"x{k + 1}" for k in range(len(senders))]
    tables = {
        word: [_transducer(builder, c) for c in _kept(builder, own, bound.reads)]
        for word, own in zip(words, senders, strict=True)
    }
    reads = min(builder.shape.reads or bound.reads, bound.reads)
    counting = sharing(tables, builder.code.alphabet, reads) if _is_best_counted(bound, tables, reads) else None
    count = 1 if counting else reads  # one received word stays on a track, for examples to show
    builder.system.received = share_received_words(builder.tracks, tables, count, partial(_guard, builder, bound))
    if counting:
        builder.machine.require(accepts(builder.compiler, counting))
    # Distinct words that pass through the same channels can be numbered in increasing order.
    for pair in pairwise(words[:-1] if bound.detects else words):
        builder.tracks.require_smaller(*pair)
    for word in words[:-1] if bound.detects else ():
        builder.machine.require(builder.machine.ever(builder.tracks.differ(word, words[-1]), f"{word} is changed"))
    for word, number in product(
        words[:1] if builder.shape.first_only else words, range(len(conditions_of(builder.code)))
    ):
        builder.assume_condition(number, word)
    for first, second in combinations(words, 2):
        builder.assume_agreement(range(len(builder.code.checks)), first, second)
        assume_equations_as_checks(builder, first, second)


def _is_best_counted(bound: ListBound, tables: dict[str, list[Transducer]], reads: int) -> bool:
    """The count ignores guards. That costs little for a window's own guard, unless the window is marked."""
    edges = (edge for own in tables.values() for table in own for leaving in table.edges for edge in leaving)
    is_marked = any(channel.located for channel in bound.channels)
    return reads > _MOST_TRACKS and not any(g.rule.pieces or is_marked for edge in edges for g in edge.guards)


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
