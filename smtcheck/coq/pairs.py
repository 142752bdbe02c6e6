"""The automaton of `Library/Pairs.v`, explored here first, to learn which pairs of words survive its watchers."""

from collections.abc import Hashable, Iterator
from functools import cache, partial
from itertools import islice, product
from math import lcm
from typing import Any

from smtcheck.algebra.lengths import Lengths
from smtcheck.coq.guides import Guide
from smtcheck.coq.signals import AFTER, BEFORE
from smtcheck.coq.text import NotCoveredError, stacked
from smtcheck.coq.watchers import Filter, Watcher
from smtcheck.spec.model import Word

Column = tuple[int, int, int]
Note = tuple[Any, Any, Hashable]  # a watcher's registers on each word, and its state
MOST_STATES = 400_000
_MOST_SURVIVORS = 200


def _next_note(watcher: Watcher, note: Note, cells: Word, others: Word, tick: int, guess: int) -> Note | None:
    (a, new), (b, other) = (
        watcher.signal.step(w, tick, guess, old) for w, old in ((cells, note[0]), (others, note[1]))
    )
    return (new, other, watcher.take(note[2], a, b)) if watcher.permits(a, b) else None


def _frame(watchers: tuple[Watcher, ...], guide: Guide) -> tuple[int, int, int]:
    """The memory, the period and the length's period."""
    signals = [watcher.signal for watcher in watchers]
    memory = max([guide.memory, *(signal.memory for signal in signals)])
    return memory, lcm(*(signal.period for signal in signals)), lcm(*(signal.length_period for signal in signals))


class Pairs:
    """The states, numbered as they are reached. It explores no further than it is asked to."""

    def __init__(self, guide: Guide, q: int, watchers: tuple[Watcher, ...]) -> None:
        self.watchers, self._guide = watchers, guide
        self._padding = max([guide.padding, *(watcher.closing + watcher.signal.lag for watcher in watchers)])
        self.moves: list[list[tuple[Column, int]]] = []
        self.starts: frozenset[int] = frozenset()
        self._finals: list[tuple[int, tuple[Hashable, ...]]] = []  # where the words can end, and the watchers' states
        self._arrivals: dict[int, tuple[int, int, int]] = {}  # the state before, and the two symbols
        self._exploring, self._is_too_large = self._explore(q), False
        self._rejects = cache(lambda k, state, lengths: watchers[k].rejects(state, lengths))

    def _explore(self, q: int) -> Iterator[None]:
        """Pauses at each state where the words can end."""
        guide, (memory, period, length_period) = self._guide, _frame(self.watchers, self._guide)
        steps = [(cache(partial(_next_note, watcher)), watcher.signal) for watcher in self.watchers]
        guides = list(dict.fromkeys(guide.starts()))
        guide_numbers = {g: k for k, g in enumerate(guides)}

        def numbered(g: Hashable) -> int:
            if (k := guide_numbers.setdefault(g, len(guides))) == len(guides):
                guides.append(g)
            return k

        @cache
        def guided(g: int, window: Word, other: Word) -> list[tuple[int, int]]:
            return [(c, numbered(after)) for c in guide.contexts for after in guide.next(guides[g], window, other, c)]

        @cache
        def noted(notes: tuple[Note, ...], window: Word, other: Word, tick: int, guess: int) -> Any:
            found = tuple(
                step(note, window[: s.memory + 1], other[: s.memory + 1], tick % s.period, guess % s.length_period)
                for (step, s), note in zip(steps, notes, strict=True)
            )
            return None if None in found else found

        nothing, first = (BEFORE,) * memory, tuple(((), (), watcher.origin) for watcher in self.watchers)
        states = [
            (g, nothing, nothing, 0, 0, n, False, first) for g in range(len(guides)) for n in range(length_period)
        ]
        numbers, self.starts = {state: k for k, state in enumerate(states)}, frozenset(range(len(states)))
        symbols, seen_by_guide = list(product(range(q), repeat=2)), guide.memory + 1
        for k, (g, seen, seen_too, ended, tick, guess, differ, notes) in enumerate(states):
            if len(states) > MOST_STATES:
                self._is_too_large = True
                return
            self.moves.append([])
            may_end = ended < self._padding if ended else tick % length_period == guess
            for a, b in [(AFTER, AFTER)] * may_end + symbols * (ended == 0):
                window, other, now = (a, *seen), (b, *seen_too), (tick + 1) % period
                options = guided(g, window[:seen_by_guide], other[:seen_by_guide])
                if not options or (later := noted(notes, window, other, now, guess)) is None:
                    continue
                for c, after in options:
                    state = (after, window[:-1], other[:-1], ended + (a == AFTER), now, guess, differ or a != b, later)
                    if (target := numbers.setdefault(state, len(states))) == len(states):
                        states.append(state)
                        self._arrivals[target] = k, a, b
                    self.moves[k].append(((a, b, c), target))
            if ended == self._padding and differ and guide.closes(guides[g]):
                self._finals.append((k, tuple(note[2] for note in notes)))
                yield

    def survivors(self, lengths: Lengths) -> Iterator[int]:
        """The states at which surviving words end, the nearest first."""
        done = 0
        while done < len(self._finals) or next(self._exploring, True) is None:
            state, notes = self._finals[done]
            done += 1
            if not any(self._rejects(k, note, lengths) for k, note in enumerate(notes)):
                yield state
        if self._is_too_large:
            raise NotCoveredError(f"an automaton with more than {MOST_STATES} states")

    def nearest_survivors(self, lengths: Lengths) -> Iterator[int]:
        """The first, and those that a little more exploring finds."""
        enough = None
        for state in islice(self.survivors(lengths), _MOST_SURVIVORS):
            enough = enough or 4 * state + 1000
            if state > enough:
                return
            yield state

    def words_to(self, state: int) -> tuple[Word, Word]:
        columns = []
        while state in self._arrivals:
            state, a, b = self._arrivals[state]
            columns += [(a, b)] * (a != AFTER)
        return tuple(a for a, _ in reversed(columns)), tuple(b for _, b in reversed(columns))

    def reader(self, lengths: Lengths) -> tuple[str, list[Watcher]]:
        """Its text, and the watchers in it: none that rejects only what others do, since each costs Coq states."""
        finals = {notes for _, notes in self._finals}
        states = [{notes[k] for notes in finals} for k in range(len(self.watchers))]
        rejecting = {frozenset(k for k, s in enumerate(notes) if self._rejects(k, s, lengths)) for notes in finals}
        kept = set(range(len(self.watchers)))
        for k in sorted(kept, key=lambda k: -len(states[k])):
            if not isinstance(self.watchers[k], Filter) and all(found & kept != {k} for found in rejecting):
                kept.remove(k)
        watchers = tuple(self.watchers[k] for k in sorted(kept))
        texts = (f"({w.signal.lag}, {w.text(states[k], lengths)})" for k, w in zip(sorted(kept), watchers, strict=True))
        frame = " ".join(map(str, _frame(watchers, self._guide)))
        return f"Reader {frame} {self._padding} {stacked(texts)}", list(watchers)
