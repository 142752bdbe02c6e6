"""Whether, and by which errors, a channel turns one word into another; in time linear in n."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from smtcheck.spec.model import Channel, Word


@dataclass(frozen=True)
class Edit:
    """One error. `position` counts from 1 in the word sent.

    An insertion comes before that position. A transposition swaps it with the next, before the other errors act.
    """

    kind: Literal["deletion", "insertion", "substitution", "transposition"]
    position: int


class _Progress(NamedTuple):
    """`left` holds the errors not yet spent; `ahead`, the next symbols to send, as transpositions left them."""

    sent: int
    received: int
    left: Channel
    ahead: Word


def align(word: Word, received: Word, channels: Iterable[Channel]) -> tuple[Edit, ...] | None:
    """The fewest errors that explain `received`, or None if it is outside the word's error ball."""
    found = (_align(word, received, channel) for channel in channels if len(word) + channel.growth == len(received))
    return min((edits for edits in found if edits is not None), key=len, default=None)


def _align(word: Word, received: Word, channel: Channel) -> tuple[Edit, ...] | None:
    best: tuple[Edit, ...] | None = None
    layer: dict[_Progress, tuple[Edit, ...]] = {_Progress(0, 0, channel, ()): ()}
    while layer:
        following: dict[_Progress, tuple[Edit, ...]] = {}
        for state, edits in layer.items():
            exact_spent = not (state.left.deletions or state.left.insertions or state.left.burst)
            if state.sent == len(word) and exact_spent and (best is None or len(edits) < len(best)):
                best = edits
            for successor, more in _moves(word, received, state):
                following.setdefault(successor, edits + more)
        layer = following
    return best


def _spend(left: Channel, kind: str, amount: int = 1) -> Channel:
    return Channel(**vars(left) | {kind: getattr(left, kind) - amount}) if amount else left


def _moves(word: Word, received: Word, state: _Progress) -> Iterator[tuple[_Progress, tuple[Edit, ...]]]:
    if state.left.insertions and state.received < len(received):
        inserted = state._replace(received=state.received + 1, left=_spend(state.left, "insertions"))
        yield inserted, (Edit("insertion", state.sent + 1),)
    for symbol, after, swaps in _next_symbol(word, state):
        at = after.sent
        if state.left.deletions:
            yield after._replace(left=_spend(after.left, "deletions")), (*swaps, Edit("deletion", at))
        if state.received < len(received):
            wanted, after = received[state.received], after._replace(received=state.received + 1)
            if symbol == wanted:
                yield after, swaps
            elif (symbol, wanted) == (1, 0) and state.left.asymmetric:
                yield after._replace(left=_spend(after.left, "asymmetric")), (*swaps, Edit("substitution", at))
            elif state.left.substitutions:
                yield after._replace(left=_spend(after.left, "substitutions")), (*swaps, Edit("substitution", at))
    if burst := state.left.burst:
        cuts: list[tuple[_Progress, tuple[Edit, ...]]] = [(state._replace(left=_spend(state.left, "burst", burst)), ())]
        for _ in range(burst):
            cuts = [
                (after, (*edits, *swaps, Edit("deletion", after.sent)))
                for before, edits in cuts
                for _, after, swaps in _next_symbol(word, before)
            ]
        yield from cuts


def _next_symbol(word: Word, state: _Progress) -> Iterator[tuple[int, _Progress, tuple[Edit, ...]]]:
    """Any shortest series of transpositions can be ordered so that each in turn brings a symbol to the front."""
    start = state.sent + len(state.ahead)
    for distance in range(min(state.left.transpositions + 1, len(word) - state.sent)):
        window = state.ahead + word[start : max(start, state.sent + distance + 1)]
        left = _spend(state.left, "transpositions", distance)
        swaps = tuple(Edit("transposition", state.sent + k) for k in range(distance, 0, -1))
        rest = window[:distance] + window[distance + 1 :]
        yield window[distance], _Progress(state.sent + 1, state.received, left, rest), swaps
