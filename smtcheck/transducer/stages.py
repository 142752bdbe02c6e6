"""One pass over a word, in which some places that do not overlap are rewritten.

A rule becomes a list of instructions, each of which reads at most one symbol and writes at most one. A letter that must
be written before it is read is guessed, and the guess is checked when it is read.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product, zip_longest
from typing import NamedTuple

from smtcheck.codes.channel import allows
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import ERASED, Code, Error, Rule

Letters = tuple[tuple[str, int], ...]


class Guard(NamedTuple):
    """The rule's `where` holds of these letters, with i at `offset` from the next position to be read."""

    rule: Rule
    letters: Letters
    offset: int


class StageState(NamedTuple):
    """So many `places` are begun. If `rule` is not None, the last is at its instruction `step`, knowing `letters`."""

    places: int = 0
    rule: int | None = None
    step: int = 0
    letters: Letters = ()
    filled: bool = False  # something has been inserted since the last symbol was read


class Move(NamedTuple):
    written: int | None
    state: StageState
    guard: Guard | None = None
    rule: Rule | None = None  # the one at work, if any
    begins: bool = False


class _Instruction(NamedTuple):
    read: int | str | None
    write: int | str | None
    after_gap: bool = False  # any number of symbols may be copied first
    tests: bool = False  # `where` is judged here


@dataclass(frozen=True)
class Stage:
    """From `least` to `most` places are rewritten; with no `most`, any number, and each gap at most once."""

    error: Error
    least: int
    most: int | None
    code: Code
    n: int | None

    def is_done(self, state: StageState) -> bool:
        return state.rule is None and state.places >= self.least

    def moves(self, state: StageState, symbol: int | None) -> Iterator[Move]:
        """The moves that read `symbol` or, for None, read nothing."""
        copies = state.rule is None or _program(self.error.rules[state.rule])[state.step].after_gap
        if copies and symbol is not None:
            yield Move(symbol, state._replace(filled=False))
        if state.rule is not None:
            yield from self._instruction(state, state.rule, symbol)
        elif self.most is None or state.places < self.most:
            for number in range(len(self.error.rules)):
                begun = state._replace(places=0 if self.most is None else state.places + 1)
                yield from (move._replace(begins=True) for move in self._instruction(begun, number, symbol))

    def _instruction(self, state: StageState, number: int, symbol: int | None) -> Iterator[Move]:
        rule, known = self.error.rules[number], dict(state.letters)
        program = _program(rule)
        read, write, _, tests = program[state.step]
        inserts = self.most is None and all(instruction.read is None for instruction in program)
        if (read is None) != (symbol is None) or (inserts and state.filled):
            return
        if isinstance(read, str) and symbol is not None:
            if symbol == ERASED or known.setdefault(read, symbol) != symbol:
                return
        elif read != symbol:
            return
        tested = _tested(rule) if tests else ()
        guessed = [item for item in dict.fromkeys((write, *tested)) if isinstance(item, str) and item not in known]
        behind = sum(instruction.read is not None for instruction in program[: state.step])
        for values in product(range(self.code.alphabet), repeat=len(guessed)):
            letters = known | dict(zip(guessed, values, strict=True))
            guard = Guard(rule, tuple((name, letters[name]) for name in tested), -behind) if tests else None
            if guard and not self._is_open(rule):
                if not allows(rule, letters, 0, self.code, self.n or 0):
                    continue
                guard = None
            needed = _needed(rule, state.step + 1)
            kept = tuple(sorted(pair for pair in letters.items() if pair[0] in needed))
            last = state.step + 1 == len(program)
            after = (
                StageState(state.places, filled=inserts)
                if last
                else StageState(state.places, number, state.step + 1, kept)
            )
            yield Move(letters[write] if isinstance(write, str) else write, after, guard, rule)

    def _is_open(self, rule: Rule) -> bool:
        """Whether the letters do not settle `where`."""
        return reads_position(rule, self.code) or (self.n is None and depends_on(rule.where, "n", self.code))


def reads_position(rule: Rule, code: Code) -> bool:
    return depends_on(rule.where, "i", code)


def stages_of(error: Error, code: Code, n: int | None) -> list[Stage]:
    if error.most is None or (error.most > 1 and _one_pass_is_enough(error)):
        return [Stage(error, error.least, error.most, code, n)]
    return [Stage(error, int(count < error.least), 1, code, n) for count in range(error.most)]


def _one_pass_is_enough(error: Error) -> bool:
    """Whether rewriting what an earlier rewriting wrote gives nothing new. It saves states, and may always say no."""
    if any(rule.where is not None or len(rule.pieces) > 1 for rule in error.rules):
        return False
    match [rule.pieces[0] for rule in error.rules]:
        case [((_,), ())] | [((), (_,))]:  # one symbol goes, or one comes
            return True
        case [((old,), (new,))]:  # the new symbol cannot be rewritten, or could have been written at once
            return new == ERASED != old or error.least == 0
    return False


@cache
def _program(rule: Rule) -> tuple[_Instruction, ...]:
    """Each symbol is written as soon as it is known, but no sooner than the one in its place is read."""
    program: list[_Instruction] = []
    for number, (old, new) in enumerate(rule.pieces):
        writes: list[int | str | None] = []
        for item in new:
            ready = old.index(item) if isinstance(item, str) and item in old else 0
            writes += [None] * (ready - len(writes)) + [item]
        piece = [_Instruction(read, write) for read, write in zip_longest(old, writes)]
        if number > 0:
            piece[0] = piece[0]._replace(after_gap=True)
        elif rule.where is not None:
            last_read = max(len(old) - 1, 0)
            piece[last_read] = piece[last_read]._replace(tests=True)
        program += piece
    return tuple(program)


@cache
def _tested(rule: Rule) -> tuple[str, ...]:
    return tuple(letter for letter in rule.letters if depends_on(rule.where, letter, Code()))


@cache
def _needed(rule: Rule, step: int) -> frozenset[int | str | None]:
    """What the instructions from `step` on mention. Other letters are forgotten."""
    return frozenset(
        item for read, write, _, tests in _program(rule)[step:] for item in (read, write, *_tested(rule) * tests)
    )
