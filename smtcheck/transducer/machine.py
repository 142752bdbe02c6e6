"""A channel's stages in a chain: each reads what the one before it writes. States are made as they are reached."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from smtcheck.codes.channel import allows, window_width
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import MARK, Channel, Code, Formula, Rule
from smtcheck.spec.syntax import Name, Num, op
from smtcheck.transducer.stages import Guard, Move, StageState, reads_position, stages_of

_BEFORE, _AFTER = -1, -2


class State(NamedTuple):
    """`window` counts the window's symbols that have been read, or says that the machine is before or after it.

    `leads[k]` is how many more symbols stage k has read than the machine, where the stage needs its position.
    """

    window: int
    stages: tuple[StageState, ...] = ()
    leads: tuple[int, ...] = ()


class Edge(NamedTuple):
    """A move of the whole machine. `work` has what each stage that takes part reads, and its move."""

    written: int | None
    target: State
    guards: tuple[Guard, ...] = ()
    work: tuple[tuple[int, int | None, Move], ...] = ()


class Machine:
    """For words of length n or, with no n, of every length. A window's width must then be a constant."""

    def __init__(self, channel: Channel, code: Code, n: int | None) -> None:
        assert n is not None or not depends_on(channel.within, "n", code)
        self.channel, self.code, self.n = channel, code, n
        self.stages = [stage for error in channel.errors for stage in stages_of(error, code, n)]
        self._placed = [any(reads_position(rule, code) for rule in s.error.rules) for s in self.stages]
        self._width = None if channel.within is None else window_width(channel, code, n or 2**63)
        self._longest = None if n is None else longest_word(channel, n)
        self._opened = State(0, (StageState(),) * len(self.stages), (0,) * len(self.stages))
        self.start = self._opened if self._width is None else State(_BEFORE)
        self._edges: dict[tuple[State, int | None], list[Edge]] = {}

    def is_final(self, state: State) -> bool:
        return self._is_done(state) if self._width is None else state.window == _AFTER

    def edges(self, state: State, symbol: int | None) -> list[Edge]:
        """Those that read `symbol` or, for None, read nothing."""
        if (state, symbol) not in self._edges:
            self._edges[state, symbol] = [edge for edge in self._moves(state, symbol) if self._is_near(edge.target)]
        return self._edges[state, symbol]

    def is_open(self, guards: tuple[Guard, ...], read: int) -> bool:
        """Whether the guards hold once so many symbols have been read."""
        assert self.n is not None
        return all(allows(g.rule, dict(g.letters), read + 1 + g.offset, self.code, self.n) for g in guards)

    def _is_done(self, state: State) -> bool:
        return all(stage.is_done(own) for stage, own in zip(self.stages, state.stages, strict=True))

    def _is_near(self, state: State) -> bool:
        return self._longest is None or all(abs(lead) <= self._longest for lead in state.leads)

    def _moves(self, state: State, symbol: int | None) -> Iterator[Edge]:
        if state.window in (_BEFORE, _AFTER):
            if symbol is not None:
                yield Edge(symbol, state)
            elif state.window == _BEFORE:
                yield Edge(MARK if self.channel.located else None, self._opened)
        elif symbol is None:
            for first in range(len(self.stages)):
                yield from self._passed_on(first, None, Edge(None, state))
            if self._width is not None and self._is_done(state):
                yield from self._closings(state.window)
        elif state.window != self._width:
            for edge in self._passed_on(0, symbol, Edge(symbol, state)):
                leads = tuple(lead - placed for lead, placed in zip(edge.target.leads, self._placed, strict=True))
                yield edge._replace(target=State(state.window + (self._width is not None), edge.target.stages, leads))

    def _closings(self, read: int) -> Iterator[Edge]:
        if read == self._width:
            yield Edge(None, State(_AFTER))
        elif self.n is None:  # a word shorter than the window lies wholly in it
            yield Edge(None, State(_AFTER), (Guard(Rule((), Formula(op("==", Name("n"), Num(read)))), (), 0),))

    def _passed_on(self, k: int, symbol: int | None, so_far: Edge) -> Iterator[Edge]:
        """Stage k reads `symbol`, or nothing, and what it writes goes on to the next."""
        if k == len(self.stages):
            yield so_far
            return
        window, states, leads = so_far.target
        lead = leads[k] + (self._placed[k] and symbol is not None)
        for move in self.stages[k].moves(states[k], symbol):
            guards = (move.guard._replace(offset=move.guard.offset + leads[k]),) if move.guard else ()
            target = State(window, (*states[:k], move.state, *states[k + 1 :]), (*leads[:k], lead, *leads[k + 1 :]))
            edge = Edge(move.written, target, so_far.guards + guards, (*so_far.work, (k, symbol, move)))
            yield from [edge] if move.written is None else self._passed_on(k + 1, move.written, edge)


@lru_cache(maxsize=32)
def machine_of(channel: Channel, code: Code, n: int | None) -> Machine:
    return Machine(channel, code, n)


def longest_word(channel: Channel, n: int) -> int:
    """No word is longer, at any point on its way through the channel."""
    length = n
    for error in channel.errors:
        growth = max(0, *(rule.growth for rule in error.rules))
        length += growth * (2 * length + 1 if error.most is None else error.most)
    return length + channel.located


def received_lengths(channel: Channel, code: Code, n: int) -> set[int]:
    """Every length that a received word can have, a mark included, and perhaps others."""
    width = window_width(channel, code, n)
    lengths = {width}
    for error in channel.errors:
        changes = [(sum(len(old) for old, _ in rule.pieces), rule.growth) for rule in error.rules]
        if error.most is None:
            low, high = min(growth for _, growth in changes), max(growth for _, growth in changes)
            shortest, longest = min(lengths, default=0), max(lengths, default=-1)
            lengths = set(range(0 if low < 0 else shortest, longest + max(high, 0) * (2 * longest + 1) + 1))
            continue
        after = [lengths]
        for _ in range(error.most):
            after.append({length + growth for length in after[-1] for needed, growth in changes if length >= needed})
        lengths = set[int]().union(*after[error.least :])
    return {length + n - width + channel.located for length in lengths}
