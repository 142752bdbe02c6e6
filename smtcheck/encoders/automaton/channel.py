"""Several words that the channel can turn into one received word.

The received word is a track of its own, aligned on the right. For each sent word, a register for each way of having
spent errors says whether that way explains the symbols read so far.
"""

from collections.abc import Iterator
from typing import NamedTuple

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.encoders.automaton.values import Form
from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Channel

RECEIVED = "#received"
_WAYS_LIMIT = 200


class _Spent(NamedTuple):
    deletions: int = 0
    insertions: int = 0
    burst: int = 0
    substitutions: int = 0
    asymmetric: int = 0
    swap: int = 0  # 1: halfway through the transposition; 2: it is done


def share_a_received_word(tracks: Tracks, words: list[str], channels: tuple[Channel, ...]) -> None:
    machine, circuit = tracks.machine, tracks.machine.circuit
    if any(channel.transpositions > 1 for channel in channels):
        raise OutOfReachError("the channel has more than one transposition")
    growths = sorted({channel.growth for channel in channels})
    choice = [machine.register("received length", start=None) for _ in range((len(growths) - 1).bit_length())]
    lead = {growth: max(c.insertions for c in channels if c.growth == growth) for growth in growths}
    tracks.add_word(RECEIVED, padded=False)
    for word in words:
        tracks.add_word(word)
        alive, finished = [], []
        for channel in channels:
            start = circuit.spells(choice, growths.index(channel.growth))
            for spent, bit in _follow(tracks, word, channel, lead[channel.growth], start).items():
                alive.append(machine.next[bit])
                # Insertions not yet spent fall before position 1, where anything may be inserted.
                if (spent.deletions, spent.burst) == (channel.deletions, channel.burst) and spent.swap != 1:
                    finished.append(bit)
        machine.rules.append(circuit.any(alive))
        machine.final.append(circuit.any(finished))


def _follow(tracks: Tracks, word: str, channel: Channel, lead: int, start: Bit) -> dict[_Spent, Bit]:
    machine, circuit = tracks.machine, tracks.machine.circuit
    arrivals: dict[_Spent, list[tuple[_Spent, Bit]]] = {_Spent(): []}
    pending = [_Spent()]
    for spent in pending:
        for after, condition in _moves(tracks, word, channel, lead, spent):
            if after not in arrivals:
                pending.append(after)
            arrivals.setdefault(after, []).append((spent, condition))
        if len(arrivals) > _WAYS_LIMIT:
            raise OutOfReachError("the channel makes too many errors")
    ways = {spent: machine.register(f"{word}: {spent}", FALSE if any(spent) else start) for spent in sorted(arrivals)}
    for spent, bit in ways.items():
        moved = circuit.any(circuit.both(ways[source], condition) for source, condition in arrivals[spent])
        machine.next[bit] = circuit.choose(tracks.inside, moved, bit)
    return ways


def _moves(tracks: Tracks, word: str, channel: Channel, lead: int, spent: _Spent) -> Iterator[tuple[_Spent, Bit]]:
    """The ways to account for position i, after any insertions just to its right."""
    circuit = tracks.machine.circuit
    swaps = [(2, 1)] if spent.swap == 1 else [(spent.swap, 0)]
    if spent.swap == 0 and channel.transpositions:
        swaps.append((1, -1))
    for swap, offset in swaps:
        for insertions in range(spent.insertions, channel.insertions + 1):
            now = spent._replace(swap=swap, insertions=insertions)
            if now.burst < channel.burst:
                yield now._replace(burst=now.burst + 1), TRUE
            if 0 < now.burst < channel.burst:
                continue
            if now.deletions < channel.deletions:
                yield now._replace(deletions=now.deletions + 1), TRUE
            sent = tracks.symbol(word, offset)
            received = tracks.symbol(RECEIVED, lead + now.deletions + now.burst - now.insertions)
            yield now, circuit.any(circuit.both(sent[form], received[form]) for form in sent)
            if now.asymmetric < channel.asymmetric:
                yield now._replace(asymmetric=now.asymmetric + 1), circuit.both(sent[Form(1)], received[Form(0)])
            if now.substitutions < channel.substitutions:
                yield now._replace(substitutions=now.substitutions + 1), TRUE
