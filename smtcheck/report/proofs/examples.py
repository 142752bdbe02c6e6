"""Words for each shape, by a small seeded search among short words. The kernel replays whatever is shown."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import combinations, islice, product
from random import Random
from typing import Any

from smtcheck.algebra.facts import profile_of
from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues, word_scope
from smtcheck.codes.evaluate import base_scope
from smtcheck.codes.membership import is_admitted, is_defined_for
from smtcheck.codes.steps import unmet_condition, variable_ranges
from smtcheck.codes.words import word_text
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.kernel.witness import received_word, replay
from smtcheck.report.proofs.argument import PAIR, Argument
from smtcheck.results import Witness
from smtcheck.spec.model import Code, ListBound, Step, Word
from smtcheck.spec.restate import own_trees, used_definitions
from smtcheck.spec.syntax import Call, Expr, Op, walk
from smtcheck.transducer.preimages import preimages

_LONGEST, _LENGTHS_TRIED = 16, 5
_FEW_WORDS = 64  # the search starts where there are this many
_ROUNDS, _PAIRS, _NEIGHBOURS = 40, 3_000, 32  # at each length: received words, pairs, and words behind each
_TRIALS = 3_000  # evaluations of a step
_WORDS = 60_000  # sent and received, in all
_MOST_CHOICES = 64  # the length times the alphabet, on which the number of received words depends


@dataclass(frozen=True)
class Example:
    witness: Witness
    sums: tuple[int, ...]
    rank: tuple[int, ...]


def examples_of(argument: Argument) -> list[Example | None]:
    """For each shape, the best that is found: it has no earlier shape, and reaches the limits of its own."""
    search, code, least = _Search(argument), argument.assumed.code, argument.lengths.least
    is_step = isinstance(argument.assumed, Step)
    start = 3 if is_step else next(n for n in range(3, _LONGEST) if code.alphabet**n >= _FEW_WORDS)
    start = max(start, least) if least <= _LONGEST - _LENGTHS_TRIED else start
    lengths = range(start, _LONGEST + 1) if argument.lengths.onwards else [least]
    longest = max(min(_LONGEST, _MOST_CHOICES // code.alphabet), 3)
    with suppress(InputError, OutOfReachError):  # a formula need not have a value at lengths that are not claimed
        for n in islice((n for n in lengths if n <= longest and is_defined_for(code, n)), _LENGTHS_TRIED):
            if search.finishes_at(n):
                break
    return search.best


def signal_scope(code: Code, n: int) -> dict[str, Any]:
    """With each sequence as a function of a word, as in a step."""
    scope_of = lru_cache(maxsize=8)(partial(word_scope, code))
    return base_scope(code, n) | {s.name: lambda w, name=s.name: scope_of(w)[name] for s in code.sequences}


class _Search:
    def __init__(self, argument: Argument) -> None:
        self._statement, self._signals = argument.assumed, argument.signals
        self.cases = argument.shapes
        self.best: list[Example | None] = [None] * len(self.cases)
        self._ranks, self._ball = cache(self._ranked), cache(self._received)
        self._trials, self._words = _TRIALS, _WORDS

    @property
    def is_done(self) -> bool:
        pairs = zip(self.best, self.cases, strict=True)
        return all(found and found.rank == (1, *dict(case.limits).values()) for found, (_, case) in pairs)

    def finishes_at(self, n: int) -> bool:
        statement = self._statement
        candidates = self._steps(statement, n) if isinstance(statement, Step) else self._pairs(statement, n)
        for words, sums in candidates:
            better = [(at, u, rank) for at, u, rank in self._ranks(sums) if not (b := self.best[at]) or rank > b.rank]
            if better and (witness := self._witness(words, n)):
                for at, u, rank in better:
                    self.best[at] = Example(witness, u, rank)
                if self.is_done:
                    return True
        return False

    def _ranked(self, sums: tuple[tuple[int, ...], ...]) -> list[tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """Each case that these sums, one for each signal, fall under."""
        found: list[tuple[int, tuple[int, ...], tuple[int, ...]]] = []
        cases = ((sums[self._signals.index(signal)], case) for signal, case in self.cases)
        for at, (u, case) in enumerate(cases):
            if any(u) and case.covers(profile := profile_of(u)):
                found.append((at, u, (not found, *(getattr(profile, name) for name, _ in case.limits))))
        return found

    def _received(self, word: Word) -> set[Word]:
        assert isinstance(self._statement, ListBound)
        received = ball(word, self._statement.channels, self._statement.code)
        self._words -= len(received)
        return received

    def _pairs(self, bound: ListBound, n: int) -> Iterator[tuple[tuple[Word, ...], tuple[tuple[int, ...], ...]]]:
        code, chance, scope, left = bound.code, Random(n), signal_scope(bound.code, n), _PAIRS
        is_split = any(check.modulus is None or check.modulus.text for check in code.checks)

        @cache
        def summary(word: Word) -> tuple[object, list[list[int]]] | None:
            """u is a difference of the two words' own sums, so each word is measured once, against a fixed one."""
            if not is_admitted(code, word):
                return None
            against = dict(zip(PAIR, (word, (0,) * n), strict=True))
            return is_split and residues(code, word), [signal.sums(scope, against) for signal in self._signals]

        for _ in range(_ROUNDS):
            sent = tuple(chance.randrange(code.alphabet) for _ in range(n))
            if min(left, self._words) < 0 or not summary(sent) or not (outputs := sorted(self._ball(sent))):
                continue
            if bound.detects:
                whole = [word for word in outputs if len(word) == n and min(word) >= 0]
                pairs = [(sent, word) for word in chance.sample(whole, min(len(whole), _NEIGHBOURS))]
            else:
                behind = list(islice(preimages(chance.choice(outputs), bound.channels, code, n), _PAIRS))
                self._words -= len(behind)
                pairs = list(combinations(chance.sample(behind, min(len(behind), _NEIGHBOURS)), 2))
            left -= len(pairs)
            for pair in pairs:
                first, second = map(summary, pair)
                if first and second and first[0] == second[0]:
                    own = zip(first[1], second[1], strict=True)
                    yield pair, tuple(tuple(map(int.__sub__, a, b)) for a, b in own)

    def _steps(self, step: Step, n: int) -> Iterator[tuple[tuple[Word, ...], tuple[tuple[int, ...], ...]]]:
        if _agreement_only_in_premises(step):
            scope, symbols = signal_scope(step.code, n), product(range(step.code.alphabet), repeat=n * len(step.words))
            for flat in islice(symbols, _PAIRS * (self._trials > 0)):
                words = tuple(flat[at : at + n] for at in range(0, len(flat), n))
                named = dict(zip(step.words, words, strict=True))
                yield words, tuple(tuple(signal.sums(scope, named)) for signal in self._signals)

    def _witness(self, words: tuple[Word, ...], n: int) -> Witness | None:
        statement, code = self._statement, self._statement.code
        texts = tuple(word_text(word, code) for word in words)
        if isinstance(statement, Step):
            ranges = variable_ranges(statement, n)
            for chosen in islice(product(*ranges.values()), max(self._trials, 0)):
                values, self._trials = dict(zip(ranges, chosen, strict=True)), self._trials - 1
                if unmet_condition(statement, n, words, values) is None:
                    return Witness(n, texts, received_word(statement, n, list(words), values), values)
            return None
        shared = sorted(self._ball(words[0]) & ({words[1]} if statement.detects else self._ball(words[1])))
        if len(reads := tuple(word_text(word, code) for word in shared[: statement.reads])) < statement.reads:
            return None
        witness = Witness(n, texts, reads[0].replace("|", ""), reads=reads)
        try:
            replay(replace(statement, size=1), witness)
        except EvidenceError:
            return None
        return witness


def _agreement_only_in_premises(step: Step) -> bool:
    """Elsewhere, as under `not`, a code with fewer checks would change what the step says."""

    def stray(tree: Expr, is_premise: bool) -> bool:
        if is_premise and isinstance(tree, Op) and tree.op == "and":
            return any(stray(part, is_premise) for part in tree.args)
        calls = (node for node in walk(tree) if isinstance(node, Call) and node.name in ("agree", "codewords"))
        return any(not is_premise or call is not tree for call in calls)

    others = [definition.body for definition in used_definitions(step, own_trees(step))] + [step.conclusion]
    return not any(stray(p.tree, True) for p in step.premises) and not any(stray(f.tree, False) for f in others if f)
