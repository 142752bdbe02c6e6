"""The errors that turn one word into another, as the lines of a proof of a statement's `received`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

from smtcheck.coq.guides import Pieces, Transducer, rewritings, stages_of
from smtcheck.coq.parts import Action, ChannelParts
from smtcheck.coq.text import NotCoveredError, listed
from smtcheck.coq.unfolding import evaluated
from smtcheck.errors import EvidenceError
from smtcheck.spec.model import MARK, Word

Steps = tuple[str, ...]  # one tactic for each error


def _choice(k: int, count: int) -> str:
    return "right; " * k + "left; " * (k < count - 1)


def _counted(steps: Steps, is_bounded: bool) -> str:
    return "; ".join([f"exists {len(steps)}%nat" + "; split; [lia|]" * is_bounded, *steps, "reflexivity"])


def _matches(pieces: Pieces, word: Word, at: int) -> Iterator[tuple[int, Word, tuple[Word, ...]]]:
    """Where the pieces can end, if they start at `at`; what is written; and what is kept between them."""
    (old, new), end = pieces[0], at + len(pieces[0][0])
    if word[at:end] == old and len(pieces) == 1:
        yield end, new, ()
    elif word[at:end] == old:
        for later in range(end, len(word) + 1):
            for last, rest, kept in _matches(pieces[1:], word, later):
                yield last, new + word[end:later] + rest, (word[end:later], *kept)


class ErrorPath:
    def __init__(self, parts: ChannelParts, q: int, n: int) -> None:
        self._parts, self._n, self._transducer = parts, n, None
        self._rewritings = [[list(rewritings(rule, q)) for rule in rules] for rules in parts.errors]
        with suppress(NotCoveredError):  # it only cuts the search short
            self._transducer = Transducer(replace(parts, rows=tuple(replace(r, width=None) for r in parts.rows)), q)
        self._in_turn = cache(self._find)

    def between(self, word: Word, received: Word) -> list[str]:
        for k, row in enumerate(self._parts.rows):
            chosen = f"red; {_choice(k, len(self._parts.rows))}"
            if row.width is None:
                if (lines := self._in_turn(row.actions, word, received)) is not None:
                    return [chosen.removesuffix("; ") + ".", *lines]
                continue
            width = min(len(word), evaluated(row.width, {"n": self._n}))
            for start in range(len(word) - width + 1):
                u, v, w = word[:start], word[start : start + width], word[start + width :]
                before = u + (MARK,) * row.marked
                z = received[len(before) : max(0, len(received) - len(w))]
                if received == before + z + w and (lines := self._in_turn(row.actions, v, z)) is not None:
                    cut = ", ".join(map(listed, (u, v, w, z)))
                    return [f"{chosen}exists {cut}. do 3 (split; [reflexivity|]).", *lines]
        raise EvidenceError("a word of the counterexample cannot be received as it says")

    def _may_reach(self, actions: tuple[Action, ...], word: Word, target: Word) -> bool:
        stages = stages_of(actions)
        if not stages:
            return word == target
        return not (self._transducer and self._transducer.is_finite) or self._transducer.reaches(stages, word, target)

    def _find(self, actions: tuple[Action, ...], word: Word, target: Word) -> list[str] | None:
        if not actions:
            return ["reflexivity."] if word == target else None
        (error, least, most), rest = actions[0], actions[1:]
        if most is None:
            outcomes = self._anywhere(error, word, None if rest else target)
        else:
            outcomes = self._repeated(error, least, most, rest, word, target)
        for changed, steps in outcomes:
            if (lines := self._in_turn(rest, changed, target)) is not None:
                proof = _counted(steps, most is not None)
                return [f"exists {listed(changed)}. split; [{proof}|].", *lines] if rest else [f"{proof}."]
        return None

    def _repeated(
        self, error: int, least: int, most: int, rest: tuple[Action, ...], word: Word, target: Word
    ) -> Iterator[tuple[Word, Steps]]:
        if not self._may_reach((Action(error, least, most), *rest), word, target):
            return
        if least <= 0:
            yield word, ()
        places = ((at, found) for at in range(len(word) + 1) for found in self._once(error, word, at)) if most else ()
        options = {word[:at] + new + word[end:]: (at, end, proof) for at, (end, new, proof) in places}
        for changed, (at, end, proof) in options.items():
            step = f"exists {listed(changed)}; split; [{proof.format(listed(word[:at]), listed(word[end:]))}|]"
            for last, steps in self._repeated(error, least - 1, most - 1, rest, changed, target):
                yield last, (step, *steps)

    def _anywhere(self, error: int, word: Word, target: Word | None) -> Iterator[tuple[Word, Steps]]:
        """With a target, only what leads to it."""
        yield word, ()
        for at in range(len(word)):
            for end, new, proof in self._once(error, word, at):
                head = word[:at] + new
                if new != word[at:end] and (target is None or target[: len(head)] == head):
                    for tail, steps in self._anywhere(error, word[end:], target and target[len(head) :]):
                        parts = ", ".join(map(listed, (word[:end], word[end:], head, tail)))
                        once = proof.format(listed(word[:at]), "[]")
                        step = f"exists {parts}; do 2 (split; [reflexivity|]); split; [{once}|]"
                        yield head + tail, (step, *steps)

    def _once(self, error: int, word: Word, at: int) -> Iterator[tuple[int, Word, str]]:
        """Each rewriting from `at`: where it ends, what it writes, and a tactic with {} for what surrounds it."""
        rules = self._parts.errors[error]
        for k, rule in enumerate(rules):
            for values, pieces in self._rewritings[error][k]:
                for end, new, kept in _matches(pieces, word, at):
                    known = {"i": at + 1, "n": self._n, **dict(zip(rule.letters, values, strict=True))}
                    if rule.place is None or evaluated(rule.place, known):
                        chosen = ", ".join(["{}", *map(listed, kept), "{}", *map(str, values)])
                        yield end, new, f"{_choice(k, len(rules))}exists {chosen}; evidently"
