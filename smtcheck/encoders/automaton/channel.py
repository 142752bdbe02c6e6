"""Words that the channel can turn into the same received word.

The received word is a track of its own. Each word sent is followed backwards through the channel's transducer, from a
final state at position n to the start state at position 0. A path's *lag* is how many more symbols it has read than
written, so it tells where on the track the path writes next. A *place* is a state with a lag. There is a register for
each place, which says whether some path that agrees with the symbols seen so far has come to it.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from smtcheck.encoders.automaton.circuit import TRUE, Bit
from smtcheck.encoders.automaton.tracks import FARTHEST, ORIGIN, Tracks
from smtcheck.errors import OutOfReachError
from smtcheck.transducer.stages import Guard
from smtcheck.transducer.table import Transducer

_PLACE_LIMIT = 2_000
# A stream that is true if the guard holds once i symbols, less the given number, have been read. It may be true anyway.
GuardStream: TypeAlias = Callable[[Guard, int], Bit]


class _Place(NamedTuple):
    state: int
    lag: int


class _Move(NamedTuple):
    """The edges from one place back to another that have the same guards, and all read or all do not."""

    source: _Place
    target: _Place
    reads: bool
    guards: tuple[Guard, ...]
    pairs: frozenset[tuple[int | None, int | None]]  # read, written


class _Paths(NamedTuple):
    """Paths that end with one lag. A move comes after every move that leads to it without reading."""

    starts: tuple[_Place, ...]
    moves: tuple[_Move, ...]
    end: _Place


class Received(NamedTuple):
    """The word that a track holds. For each lag in `chosen` whose bit is true, it lies at lag + lead + 1..n + lead."""

    name: str
    chosen: dict[int, Bit]
    lead: dict[int, int]


def share_received_words(
    tracks: Tracks, senders: dict[str, list[Transducer]], count: int, guard_stream: GuardStream
) -> list[Received]:
    """Add the words, and keep the runs in which all of them can be received as each of `count` different words."""
    machine, circuit = tracks.machine, tracks.machine.circuit
    paths = {word: [part for table in tables for part in _paths(table)] for word, tables in senders.items()}
    every = [part for parts in paths.values() for part in parts]
    lags = sorted(set.intersection(*({part.end.lag for part in parts} for parts in paths.values())))
    # Each track is shifted so that no path writes on it to the left of the position being read.
    lead = {lag: max(_lead(part) for part in every if part.end.lag == lag) for lag in lags}
    written = {symbol for part in every for move in part.moves for _, symbol in move.pairs if symbol is not None}
    symbols = sorted(written | set(range(tracks.alphabet)))
    received: list[Received] = []
    for number in range(count):
        choice = [machine.register("received length", start=None) for _ in range(max(len(lags) - 1, 0).bit_length())]
        track = Received(f"#received{number}", {lag: circuit.spells(choice, k) for k, lag in enumerate(lags)}, lead)
        tracks.add_word(track.name, symbols)
        for word, parts in paths.items():
            if not received:
                tracks.add_word(word)
            going_on = [_follow(tracks, word, part, track, guard_stream) for part in parts if part.end.lag in lead]
            machine.rules.append(circuit.either(*going_on, _between_ends(tracks) ^ 1))
        received.append(track)
    for first, second in pairwise(received):
        _keep_in_order(tracks, first, second)
    return received


def _between_ends(tracks: Tracks) -> Bit:
    return tracks.machine.circuit.either(tracks.inside, tracks.at(ORIGIN, 0))


def _follow(tracks: Tracks, word: str, paths: _Paths, track: Received, guard_stream: GuardStream) -> Bit:
    """The stream: some path has read position i or, at position 0, has come to its end."""
    machine, circuit = tracks.machine, tracks.machine.circuit
    after_reading = sorted({move.target for move in paths.moves if move.reads})
    registers = {place: machine.register(f"{word}: {place}") for place in after_reading}
    before: dict[_Place, list[Bit]] = defaultdict(list, {place: [bit] for place, bit in registers.items()})
    after: dict[_Place, list[Bit]] = defaultdict(list)
    for place in paths.starts:
        before[place].append(circuit.both(tracks.at("n", 0), track.chosen[paths.end.lag]))
    for move in paths.moves:
        fits = _fits(tracks, word, move, track.name, track.lead[paths.end.lag])
        guards = (guard_stream(guard, move.reads) for guard in move.guards)
        (after if move.reads else before)[move.target].append(
            circuit.both(circuit.any(before[move.source]), fits, *guards)
        )
    for place, bit in registers.items():
        machine.next[bit] = circuit.both(tracks.inside, circuit.any(after[place]))
    ended = circuit.both(tracks.at(ORIGIN, 0), circuit.any(before[paths.end]))
    return circuit.either(ended, *(machine.next[bit] for bit in registers.values()))


def _fits(tracks: Tracks, word: str, move: _Move, received: str, lead: int) -> Bit:
    """The stream: one of the move's edges reads and writes what the tracks hold."""
    circuit = tracks.machine.circuit

    def among(symbols: set[int | None], name: str, offset: int) -> Bit:
        if None in symbols or symbols.issuperset(tracks.symbols[name]):
            return TRUE
        return circuit.any(bit for form, bit in tracks.symbol(name, offset).items() if form.constant in symbols)

    outputs: dict[int | None, set[int | None]] = defaultdict(set)
    for read, written in move.pairs:
        outputs[read].add(written)
    inputs: dict[Bit, set[int | None]] = defaultdict(set)
    for read in sorted(outputs, key=lambda symbol: symbol or 0):
        inputs[among(outputs[read], received, lead + move.source.lag)].add(read)
    return circuit.any(circuit.both(among(reads, word, 0), bit) for bit, reads in inputs.items())


def _keep_in_order(tracks: Tracks, first: Received, second: Received) -> None:
    """Different received words can be numbered by their lags and, where those are equal, in increasing order."""
    circuit = tracks.machine.circuit
    cases = []
    for lag, chosen in first.chosen.items():
        lead = first.lead[lag]
        on_the_word = circuit.both(tracks.up_to("n", lead), tracks.up_to(ORIGIN, lead + lag) ^ 1)
        cases.append(circuit.both(chosen, second.chosen[lag], on_the_word))
    longer = circuit.any(circuit.both(s, t) for a, s in first.chosen.items() for b, t in second.chosen.items() if a < b)
    tracks.require_smaller(first.name, second.name, circuit.any(cases), unless=longer)


def _lead(paths: _Paths) -> int:
    writing = (move for move in paths.moves if any(written is not None for _, written in move.pairs))
    return max([0, *(-move.source.lag for move in writing)])


@lru_cache(maxsize=16)
def _paths(transducer: Transducer) -> tuple[_Paths, ...]:
    """Its paths, backwards, in one group for each lag that they can end with."""
    arriving: dict[int, dict[tuple[int, bool, bool, frozenset[Guard]], set[tuple[int | None, int | None]]]]
    arriving = defaultdict(lambda: defaultdict(set))
    for state, edges in enumerate(transducer.edges):
        for read, written, guards, target in edges:
            arriving[target][state, read is not None, written is not None, guards].add((read, written))
    starts = [_Place(state, 0) for state in sorted(transducer.finals)]
    places, moves = list(starts), []
    for place in places:
        for (state, reads, writes, guards), pairs in arriving[place.state].items():
            earlier = _Place(state, place.lag + reads - writes)
            moves.append(_Move(place, earlier, reads, tuple(sorted(guards, key=repr)), frozenset(pairs)))
            places += [earlier] * (earlier not in places)
        if abs(place.lag) > FARTHEST:
            raise OutOfReachError(f"the channel can shift a symbol by more than the limit of {FARTHEST} positions")
        if len(places) > _PLACE_LIMIT:
            raise OutOfReachError(f"following the channel takes more than the limit of {_PLACE_LIMIT} states")
    return tuple(_leading_to(end, starts, _in_order(moves)) for end in sorted(places) if end.state == 0)


def _in_order(moves: list[_Move]) -> list[_Move]:
    sources: dict[_Place, list[_Place]] = defaultdict(list)
    for move in moves:
        sources[move.target] += [move.source] * (not move.reads)
    rank = {place: k for k, place in enumerate(TopologicalSorter(sources).static_order())}
    return sorted(moves, key=lambda move: (move.reads, rank.get(move.source, -1)))


def _leading_to(end: _Place, starts: Sequence[_Place], moves: list[_Move]) -> _Paths:
    useful = {end}
    while new := {move.source for move in moves if move.target in useful} - useful:
        useful |= new
    return _Paths(
        tuple(place for place in starts if place in useful), tuple(m for m in moves if m.target in useful), end
    )
