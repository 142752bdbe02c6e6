"""Which columns can follow one another: the machines of `Library/Channels.v` and `Library/Steps.v`, step for step."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from itertools import product
from typing import Any, Protocol

from smtcheck.coq.families import AFTER, BEFORE
from smtcheck.coq.parts import ChannelParts, RuleParts
from smtcheck.coq.text import NotCoveredError
from smtcheck.coq.unfolding import evaluated
from smtcheck.spec.model import Word

Stage = tuple[int, bool] | tuple[Word]  # an error's number and whether it is optional; or what is still to be read
Stages = tuple[Stage, ...]
Passage = tuple[Stages, Word, Word]
Edit = tuple[tuple[str, int], ...]  # ("delete" or "flip", the number of a position), outermost first
Order = tuple[tuple[int, int, int], ...]  # position v, plus c, is at most position w
_DONE: Stage = ((),)
_MOST_REWRITINGS = 4096


class Guide(Protocol):
    contexts: list[int]
    memory: int
    padding: int
    drift: int  # the most symbols in which the two words can be out of step or differ

    def starts(self) -> Iterable[Hashable]: ...

    def next(self, state: Any, window: Word, other: Word, context: int) -> Iterable[Hashable]: ...


def rewritings(rule: RuleParts, q: int) -> Iterator[tuple[Word, Word, Word]]:
    """The letters' values, what is read, and what is written."""
    if q ** len(rule.letters) > _MOST_REWRITINGS:
        raise NotCoveredError(f"a rule that stands for more than {_MOST_REWRITINGS} rewritings")
    for values in product(range(q), repeat=len(rule.letters)):
        letters = dict(zip(rule.letters, values, strict=True))
        if rule.where is None or evaluated(rule.where, letters):
            old, new = (tuple(letters[s] if isinstance(s, str) else s for s in side) for side in (rule.old, rule.new))
            yield values, old, new


class ChannelGuide:
    def __init__(self, parts: ChannelParts, q: int) -> None:
        self.rules = [[r[1:] for rule in rules for r in rewritings(rule, q)] for rules in parts.errors]
        self.outputs = sorted({a for rules in self.rules for _, new in rules for a in new if a < 0})
        self.contexts, self.memory = [AFTER, *range(q), *self.outputs], 0
        self.pipelines: list[Stages] = [
            tuple((k, j >= least) for k, least, most in row for j in range(most)) for row in parts.channels
        ]
        growth = [max((len(rule.new) - len(rule.old) for rule in rules), default=0) for rules in parts.errors]
        width = [max((len(rule.new) + len(rule.old) for rule in rules), default=0) for rules in parts.errors]
        self.padding = max([1, *(sum(max(0, growth[k]) * most for k, _, most in row) for row in parts.channels)])
        self.drift = 2 * max([1, *(sum(width[k] * most for k, _, most in row) for row in parts.channels)])
        self.proceed = cache(self._proceed)

    def starts(self) -> Iterable[Hashable]:
        return product([(stages, (), ()) for stages in self.pipelines], repeat=2)

    def next(self, state: tuple[Passage, Passage], window: Word, other: Word, context: int) -> Iterable[Hashable]:
        return product(self.proceed(state[0], window[0], context), self.proceed(state[1], other[0], context))

    def _proceed(self, passage: Passage, a: int, b: int) -> tuple[Passage, ...]:
        stages, written, received = passage
        options = [((), (*out, AFTER)) for out in self.ball(stages, ())] if a == AFTER else self._push(stages, (a,))
        found = []
        for rest, out in options:
            mine, theirs = written + out, (*received, b)
            shared = min(len(mine), len(theirs))
            if mine[:shared] == theirs[:shared]:
                found.append((rest, mine[shared:], theirs[shared:]))
        return tuple(dict.fromkeys(found))

    def _eat(self, stage: Stage, a: int) -> Iterator[tuple[Stage, Word]]:
        if len(stage) == 2:
            yield stage, (a,)
        for old, new in self.rules[stage[0]] if len(stage) == 2 else [(stage[0], ())]:
            if not old:
                yield _DONE, (*new, a)
            elif old[0] == a:
                yield (old[1:],), new

    def _feed(self, stage: Stage, word: Word) -> list[tuple[Stage, Word]]:
        found: list[tuple[Stage, Word]] = [(stage, ())]
        for a in word:
            found = [(after, out + more) for before, out in found for after, more in self._eat(before, a)]
        return found

    def _push(self, stages: Stages, word: Word) -> list[tuple[Stages, Word]]:
        if not stages:
            return [((), word)]
        return [
            (rest if stage == _DONE else (stage, *rest), out)
            for stage, middle in self._feed(stages[0], word)
            for rest, out in self._push(stages[1:], middle)
        ]

    def ball(self, stages: Stages, word: Word) -> list[Word]:
        """With repeats, as Coq lists it."""
        if not stages:
            return [word]
        found = []
        for stage, middle in self._feed(stages[0], word):
            if len(stage) == 2:
                lasts = [()] * stage[1] + [new for old, new in self.rules[stage[0]] if not old]
            else:
                lasts = [()] * (stage == _DONE)
            found += [received for last in lasts for received in self.ball(stages[1:], middle + last)]
        return found

    def reaches(self, stages: Stages, word: Word, received: Word) -> bool:
        passages: set[Passage] = {(stages, (), ())}
        for t in range(max(len(word), len(received)) + self.drift + 1):
            a, b = (symbols[t] if t < len(symbols) else AFTER for symbols in (word, received))
            passages = {after for before in passages for after in self.proceed(before, a, b)}
            if not passages:
                break
        return bool(passages)


class PositionGuide:
    def __init__(self, q: int, left: Edit, right: Edit, count: int, cases: list[Order]) -> None:
        self._q, self._edits, self._count, self._cases = q, (left, right), count, cases
        self.contexts, self.padding, self.drift = [0], 1, 2 * (len(left) + len(right))
        self.memory = sum(kind == "delete" for kind, _ in left)

    def starts(self) -> Iterable[Hashable]:
        return [(k, (1,) * self._count) for k in range(len(self._cases))]

    def _symbol(self, edit: Edit, places: Word, window: Word, i: int) -> int:
        if not edit:
            return window[-i]
        (kind, v), rest = edit[0], edit[1:]
        if kind == "delete":
            return self._symbol(rest, places, window, i + (i >= places[v]))
        symbol = self._symbol(rest, places, window, i)
        return self._q - 1 - symbol if i == places[v] else symbol

    def next(self, state: tuple[int, Word], window: Word, other: Word, context: int) -> Iterable[Hashable]:
        (case, before), (left, right), depth = state, self._edits, self.memory
        for places in product(*((1, 0) if p == 1 else (max(-depth - 1, p - 1),) for p in before)):
            if any(places[w] == 0 and places[v] != -depth - 1 and places[v] + c > 0 for v, c, w in self._cases[case]):
                continue
            if window[0] == AFTER:
                fits = all(p < 0 for p in places)
            else:
                early = window[depth] == BEFORE
                fits = early or self._symbol(left, places, window, -depth) == self._symbol(right, places, other, -depth)
            if fits:
                yield case, places
