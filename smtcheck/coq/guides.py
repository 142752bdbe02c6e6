"""Which columns can follow one another: the machines of `Library/Channels.v` and `Library/Steps.v`, step for step."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple, Protocol

from smtcheck.coq.parts import Action, ChannelParts, Row, RuleParts
from smtcheck.coq.signals import AFTER, BEFORE
from smtcheck.coq.text import NotCoveredError
from smtcheck.coq.unfolding import constant, evaluated
from smtcheck.spec.model import MARK, Word

Edit = tuple[tuple[str, int], ...]  # ("delete" or "flip", the number of a position), outermost first
Order = tuple[tuple[int, int, int], ...]  # position v, plus c, is at most position w
Pieces = tuple[tuple[Word, Word], ...]
_MOST_REWRITINGS = 4096


class Guide(Protocol):
    contexts: list[int]
    memory: int
    padding: int
    drift: int  # the most symbols in which the two words can be out of step or differ

    def starts(self) -> Iterable[Hashable]: ...

    def next(self, state: Any, window: Word, other: Word, context: int) -> Iterable[Hashable]: ...

    def closes(self, state: Any) -> bool: ...


def rewritings(rule: RuleParts, q: int) -> Iterator[tuple[Word, Pieces]]:
    """The letters' values, and for each piece what is read and what is written."""
    if q ** len(rule.letters) > _MOST_REWRITINGS:
        raise NotCoveredError(f"a rule that stands for more than {_MOST_REWRITINGS} rewritings")
    for values in product(range(q), repeat=len(rule.letters)):
        letters: dict[str, int] = dict(zip(rule.letters, values, strict=True))
        if rule.where is None or evaluated(rule.where, letters):
            sides = [tuple(letters[s] if isinstance(s, str) else s for s in side) for p in rule.pieces for side in p]
            yield values, tuple(zip(sides[::2], sides[1::2], strict=True))


class Stage(NamedTuple):
    """It must read `rest`. Then its `error`, if it has one, acts once, or at most once, or anywhere."""

    rest: Word = ()
    error: int | None = None
    optional: bool = False
    many: bool = False


Stages = tuple[Stage, ...]
_DONE = Stage()


class Course(NamedTuple):
    """The stages act on all that is left, on the next `width` symbols, or on a window that is still `ahead`."""

    stages: Stages = ()
    width: int | None = None
    full: bool = False
    ahead: bool = False
    mark: Word = ()


Passage = tuple[Course, Word, Word]


def stages_of(actions: Iterable[Action]) -> Stages:
    return tuple(
        Stage((), k, j >= least, most is None) for k, least, most in actions for j in range(1 if most is None else most)
    )


def _course(row: Row) -> Course:
    if row.width is None:
        return Course(stages_of(row.actions))
    if (width := constant(row.width)) is None:
        raise NotCoveredError("a window whose width depends on n, in a proof for every n")
    return Course(stages_of(row.actions), width, False, True, (MARK,) * row.marked)


class Transducer:
    """Follows one word through the channels."""

    def __init__(self, parts: ChannelParts, q: int) -> None:
        if any(len(rule.pieces) > 1 for rules in parts.errors for rule in rules):
            raise NotCoveredError("rules with a gap (`...`), other than in a refutation")
        self.rules = [[r[0] for rule in rules for _, r in rewritings(rule, q)] for rules in parts.errors]
        self.courses = [_course(row) for row in parts.rows]
        self.outputs = sorted({a for rules in self.rules for _, new in rules for a in new if a < 0})
        self.outputs += [MARK] * any(row.marked for row in parts.rows)
        self.cells = [AFTER, *range(q), *self.outputs]
        growths = [{len(new) - len(old) for old, new in rules} | {0} for rules in self.rules]
        widths = [max((len(new) + len(old) for old, new in rules), default=0) for rules in self.rules]
        self.is_finite = not any(s.many and growths[s.error or 0] != {0} for c in self.courses for s in c.stages)
        rows = [([stage.error or 0 for stage in course.stages], len(course.mark)) for course in self.courses]
        self.padding = max([1, *(sum(max(growths[k]) for k in row) + mark for row, mark in rows)])
        self.drift = 2 * max([1, *(sum(widths[k] for k in row) for row, _ in rows)])
        self.proceed, self._step = cache(self._proceed), cache(self._stepped)

    def starts(self) -> list[Passage]:
        return [(course, (), ()) for course in self.courses]

    def _proceed(self, passage: Passage, a: int, b: int) -> tuple[Passage, ...]:
        course, written, received = passage
        options = [(Course(), (*out, AFTER)) for out in self._endings(course)] if a == AFTER else self._step(course, a)
        found = []
        for rest, out in options:
            mine, theirs = written + out, (*received, b)
            shared = min(len(mine), len(theirs))
            if mine[:shared] == theirs[:shared] and (a != AFTER or set(theirs[shared:]) <= {AFTER}):
                found.append((rest, mine[shared:], theirs[shared:]))
        return tuple(dict.fromkeys(found))

    def _stepped(self, course: Course, a: int) -> list[tuple[Course, Word]]:
        if course.width == 0:
            found = [(Course(), (*out, a)) for out in self._ball(course.stages, ())]
        else:
            width = None if course.width is None else course.width - 1
            found = [(Course(stages, width, course.full), out) for stages, out in self._push(course.stages, (a,))]
        waiting: list[tuple[Course, Word]] = [(course._replace(full=True), (a,))] * course.ahead
        return waiting + [(rest, course.mark + out) for rest, out in found]

    def _endings(self, course: Course) -> list[Word]:
        return [] if course.full and course.width else [course.mark + out for out in self._ball(course.stages, ())]

    def _eat(self, stage: Stage, a: int) -> Iterator[tuple[Stage, Word]]:
        if stage.rest:
            yield from [(stage._replace(rest=stage.rest[1:]), ())] * (stage.rest[0] == a)
            return
        yield stage, (a,)
        for old, new in () if stage.error is None else self.rules[stage.error]:
            if not old:
                yield _DONE, (*new, a)
            elif old[0] == a:
                yield (stage if stage.many else _DONE)._replace(rest=old[1:]), new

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

    def _ball(self, stages: Stages, word: Word) -> list[Word]:
        if not stages:
            return [word]
        found = []
        for stage, middle in self._feed(stages[0], word):
            if stage.error is None or stage.many:
                lasts: list[Word] = [()] * (not stage.rest)
            else:
                lasts = [()] * stage.optional + [new for old, new in self.rules[stage.error] if not old]
            found += [received for last in lasts for received in self._ball(stages[1:], middle + last)]
        return found

    def receivable(self, word: Word) -> list[Word]:
        """With repeats, as Coq lists it."""
        found: list[tuple[Course, Word]] = [(course, ()) for course in self.courses]
        for a in word:
            found = [(after, out + more) for before, out in found for after, more in self._step(before, a)]
        return [out + last for course, out in found for last in self._endings(course)]

    def reaches(self, stages: Stages, word: Word, received: Word) -> bool:
        passages: set[Passage] = {(Course(stages), (), ())}
        for t in range(max(len(word), len(received)) + self.drift + 1):
            a, b = (symbols[t] if t < len(symbols) else AFTER for symbols in (word, received))
            passages = {after for before in passages for after in self.proceed(before, a, b)}
            if not passages:
                break
        return bool(passages)


class ListGuide:
    """Both words may be received as the context."""

    def __init__(self, channel: Transducer) -> None:
        self._channel, self.contexts = channel, channel.cells
        self.memory, self.padding, self.drift = 0, channel.padding, channel.drift

    def starts(self) -> Iterable[Hashable]:
        return product(self._channel.starts(), repeat=2)

    def next(self, state: Any, window: Word, other: Word, context: int) -> Iterable[Hashable]:
        proceed = self._channel.proceed
        return product(proceed(state[0], window[0], context), proceed(state[1], other[0], context))

    def closes(self, state: Any) -> bool:
        return True


class DetectionGuide(ListGuide):
    """The first word may be received as the second."""

    def __init__(self, channel: Transducer) -> None:
        super().__init__(channel)
        self.contexts = [0]

    def starts(self) -> Iterable[Hashable]:
        return self._channel.starts()

    def next(self, state: Any, window: Word, other: Word, context: int) -> Iterable[Hashable]:
        return self._channel.proceed(state, window[0], other[0])


class ReadsGuide(ListGuide):
    """Both words may be received as each of `count` distinct words. It notes which of those are alike so far."""

    def __init__(self, channel: Transducer, count: int) -> None:
        super().__init__(channel)
        self.contexts, self.count, self._one = [0], count, ListGuide(channel)

    def starts(self) -> Iterable[Hashable]:
        alike = (True,) * (self.count * (self.count - 1) // 2)
        return ((reads, alike) for reads in product(self._one.starts(), repeat=self.count))

    def next(self, state: Any, window: Word, other: Word, context: int) -> Iterable[Hashable]:
        cells, (reads, alike) = self._channel.cells, state
        for chosen in product(*([(b, g) for b in cells for g in self._one.next(r, window, other, b)] for r in reads)):
            same = (a == b for (a, _), (b, _) in combinations(chosen, 2))
            yield tuple(g for _, g in chosen), tuple(a and b for a, b in zip(alike, same, strict=True))

    def closes(self, state: Any) -> bool:
        drained = (c == Course() and set(written) <= {AFTER} for (c, written, _), _ in state[0])
        return not (all(drained) and any(state[1]))


class PositionGuide:
    def __init__(self, q: int, left: Edit, right: Edit, count: int, cases: list[Order]) -> None:
        self._q, self._edits, self._count, self._cases = q, (left, right), count, cases
        self.contexts, self.padding, self.drift = [0], 1, 2 * (len(left) + len(right))
        self.memory = sum(kind == "delete" for kind, _ in left)

    def starts(self) -> Iterable[Hashable]:
        return [(k, (1,) * self._count) for k in range(len(self._cases))]

    def closes(self, state: Any) -> bool:
        return True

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
