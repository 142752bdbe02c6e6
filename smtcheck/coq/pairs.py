"""The automaton of `Library/Pairs.v`, explored here first, to choose its monitors and to learn which profiles occur."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from itertools import product

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH
from smtcheck.coq.arguments import Situation, increment
from smtcheck.coq.families import AFTER, BEFORE, Family
from smtcheck.coq.guides import Guide
from smtcheck.coq.text import NotCoveredError, boolean, number, stacked
from smtcheck.spec.model import Word

Profile = tuple[int, ...]  # (u, sign, changes, peak), (u,) if that is all that is kept, or one of these two
FLAT, LOST = (0, 0), ()
Column = tuple[int, int, int]
LONG = Lengths(1000, True)  # an argument that fails even here is given up
MOST_STATES = 400_000


@dataclass(frozen=True)
class Monitor:
    family: Family
    initial: int
    stride: int
    moments: int
    cap: int

    def _fine(self, d: int, u: int, sign: int, changes: int, peak: int) -> Profile:
        if abs(u) > self.cap:
            return LOST
        return (u, sign, changes, max(peak, abs(u))) if abs(d) <= self.stride and changes < self.moments else (u,)

    def leave_zero(self, d: int, u: int) -> Profile:
        return self._fine(d, u, 1 if u > 0 else -1, 0, 0) if u else FLAT

    def advance(self, profile: Profile, d: int) -> Profile:
        match profile:
            case (u, sign, changes, peak):
                turns = (u + d) * sign < 0
                return self._fine(d, u + d, -sign if turns else sign, changes + turns, peak)
            case (u,):
                return (u + d,) if abs(u + d) <= self.cap else LOST
        return self.leave_zero(d, d) if profile == FLAT else LOST

    def exclusion(self, profile: Profile, lengths: Lengths) -> str | None:
        family = self.family
        if profile in (FLAT, LOST):
            return None
        congruences = tuple((congruence.weight, congruence.modulus) for congruence in family.congruences)
        situation = Situation(lengths, family.low, family.beyond, congruences, self.initial, profile[0], self.stride)
        return _exclusion(situation, profile[2:])

    def text(self, exclusions: list[str]) -> str:
        limits = f"{number(self.initial)} {self.stride} {self.moments} {self.cap}"
        return f"Monitor {self.family.name} {limits} {stacked(exclusions)}"


@cache
def _exclusion(situation: Situation, shape: tuple[int, ...]) -> str | None:
    if argument := situation.wrong_total():
        return f"Exclusion {number(situation.last)} 0 0 ({argument})"
    if shape and (argument := situation.enough_moments(shape[1], shape[0])):
        return f"Exclusion {number(situation.last)} {shape[1]} {shape[0]} ({argument})"
    return None


class Pairs:
    """Every state that can be reached, numbered, with its moves; and the profiles of those where the words can end."""

    def __init__(self, guide: Guide, q: int, monitors: list[Monitor], varied: bool) -> None:
        families = [monitor.family for monitor in monitors]
        offsets = {0, *(offset for family in families for offset in family.offsets)}
        self.monitors, self._varied, self._delay = monitors, varied, max(offsets)
        self._memory = max(self._delay - min(offsets), guide.memory, int(varied))
        self._padding = max([guide.padding, *(family.beyond + self._delay for family in families)])
        self.moves: list[list[tuple[Column, int]]] = []
        self.finals: dict[int, tuple[Profile, ...]] = {}
        self._explore(guide, q)

    def _explore(self, guide: Guide, q: int) -> None:
        @cache
        def signals(window: Word) -> tuple[int, ...]:
            return tuple(monitor.family.masked(lambda p: window[self._delay - p]) for monitor in self.monitors)

        @cache
        def advanced(profiles: tuple[Profile, ...], window: Word, other: Word) -> tuple[Profile, ...]:
            steps = zip(self.monitors, profiles, signals(window), signals(other), strict=True)
            return tuple(monitor.advance(profile, s - t) for monitor, profile, s, t in steps)

        @cache
        def guided(state: Hashable, window: Word, other: Word) -> list[tuple[int, Hashable]]:
            return [(c, after) for c in guide.contexts for after in guide.next(state, window, other, c)]

        def changed(window: Word) -> bool:
            return len(window) > 1 and min(window[:2]) >= 0 and window[0] != window[1]

        nothing, free = (BEFORE,) * self._memory, not self._varied
        first = tuple(monitor.leave_zero(0, monitor.initial) for monitor in self.monitors)
        states = [(g, nothing, nothing, 0, (False, free, free), first) for g in dict.fromkeys(guide.starts())]
        numbers, self.starts = {state: k for k, state in enumerate(states)}, frozenset(range(len(states)))
        symbols = list(product(range(q), repeat=2))
        for k, (g, seen, seen_too, ended, (differ, varies, varies_too), profiles) in enumerate(states):
            if len(states) > MOST_STATES:
                raise NotCoveredError(f"an automaton with more than {MOST_STATES} states")
            if ended == self._padding and differ and varies and varies_too:
                self.finals[k] = profiles
            self.moves.append([])
            for a, b in [(AFTER, AFTER)] * (ended < self._padding) + symbols * (ended == 0):
                window, other = (a, *seen), (b, *seen_too)
                flags = (differ or a != b, varies or changed(window), varies_too or changed(other))
                for c, after in guided(g, window, other):
                    state = (
                        after,
                        window[:-1],
                        other[:-1],
                        ended + (a == AFTER),
                        flags,
                        advanced(profiles, window, other),
                    )
                    if (target := numbers.setdefault(state, len(states))) == len(states):
                        states.append(state)
                    self.moves[k].append(((a, b, c), target))

    def _exclusions(self, profiles: tuple[Profile, ...], lengths: Lengths) -> tuple[int, str] | None:
        found = ((k, m.exclusion(p, lengths)) for k, (m, p) in enumerate(zip(self.monitors, profiles, strict=True)))
        return next(((k, text) for k, text in found if text), None)

    def applies(self, lengths: Lengths) -> bool:
        return all(monitor.family.low <= lengths.least + monitor.family.beyond for monitor in self.monitors)

    def survivors(self, lengths: Lengths) -> frozenset[int]:
        open_profiles = {p for p in set(self.finals.values()) if not self._exclusions(p, lengths)}
        return frozenset(k for k, profiles in self.finals.items() if profiles in open_profiles)

    def reader(self, lengths: Lengths) -> str:
        used = sorted({found for p in set(self.finals.values()) if (found := self._exclusions(p, lengths))})
        monitors = stacked(m.text([text for j, text in used if j == k]) for k, m in enumerate(self.monitors))
        return f"Reader {self._memory} {self._delay} {self._padding} {boolean(self._varied)} {monitors}"


def watched_pairs(guide: Guide, q: int, families: list[Family], varied: bool, lengths: Lengths) -> Pairs:
    """A first pass follows only the totals. Those that no check excludes say where each u must start to end at 0."""
    totals = [_total_monitor(family, guide, q) for family in families]
    first_pass = Pairs(guide, q, totals, False)
    open_profiles = [first_pass.finals[k] for k in first_pass.survivors(lengths)]
    monitors = []
    for k, monitor in enumerate(totals):
        family = monitor.family
        varying = [congruence.weight for congruence in family.congruences if increment(congruence.weight)]
        from_the_left = not any(weight.at(i=LENGTH + family.beyond + 1) for weight in varying)
        starts = {0} if from_the_left else {-profiles[k][0] for profiles in open_profiles if profiles[k] != LOST}
        monitors += [Monitor(family, start, monitor.stride, len(varying), monitor.cap) for start in sorted(starts)]
        monitors += [monitor] * (not starts)
    return Pairs(guide, q, monitors, varied)


def _total_monitor(family: Family, guide: Guide, q: int) -> Monitor:
    offsets = sorted(family.signal.offsets)
    if (q + 1) ** len(offsets) > MOST_STATES:
        raise NotCoveredError("a signal that reads so many symbols")
    inside = product(range(q), repeat=len(offsets))
    values = [family.signal.value(dict(zip(offsets, cells, strict=True)).__getitem__) for cells in inside]
    for k in range(len(offsets)):
        for cells in product(range(q), repeat=k):
            window = dict(zip(offsets, (BEFORE,) * (len(offsets) - k) + cells, strict=True))
            values.append(family.signal.value(window.__getitem__))
    stride = max(values) - min(values)
    return Monitor(family, 0, stride, 0, max(1, stride) * (guide.drift + 2) * (offsets[-1] - offsets[0] + 1))
