"""Words that the channel can confuse, and the crowds among them: all the short ones, and some long ones.

A *crowd* is a set of words that would break the claim if they lay in one code. Sums that separate one of its pairs
dispose of it. Sets of words are the bits of an integer.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from random import Random

import numpy as np

from smtcheck.codes.membership import defined_lengths
from smtcheck.errors import OutOfReachError
from smtcheck.solvers.discovery.families import Design
from smtcheck.solvers.discovery.screen import Profiles, suffix_sums
from smtcheck.solvers.discovery.signals import Signal
from smtcheck.solvers.enumeration.balls import Balls, distinct
from smtcheck.spec.model import Claim, ListBound, Word
from smtcheck.transducer.preimages import preimages
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column, exact_array, label_rows

Crowd = tuple[Word, ...]
_MOST_WORDS, _MOST_ROWS, _MOST_RECEIVED = 6_600, 2**22, 2**17
_LONG, _SEEDS = (18, 26, 36), 32  # the lengths of the long words, and the most received words in a sample
_AT_ONCE = 2**15  # pairs
_MOST_STEPS = 300_000  # in looking for a crowd; if they run out, the proof will decide


def short_samples(claim: Claim) -> Iterator["Sample"]:
    """At a few lengths, up to the longest that is cheap."""
    code = claim.statement.code
    cheap = list(takewhile(lambda n: code.alphabet**n <= _MOST_WORDS, defined_lengths(code, claim.min_length)))
    for n in cheap[::-2][:3][::-1]:
        with suppress(OutOfReachError):
            yield _with_whole_balls(_bound(claim), np.indices((code.alphabet,) * n, np.int8).reshape(n, -1))


def long_sample(claim: Claim, seed: int) -> "Sample | None":
    lengths = defined_lengths(claim.statement.code, max(_LONG[seed % len(_LONG)], claim.min_length))
    with suppress(OutOfReachError):
        if (n := next(lengths, None)) and n <= 2 * max(_LONG):
            return _around_random_words(_bound(claim), n, Random(seed))
    return None


def _bound(claim: Claim) -> ListBound:
    assert isinstance(claim.statement, ListBound)
    return claim.statement


def _with_whole_balls(bound: ListBound, words: Column) -> "Sample":
    balls, shift = Balls(bound.channels, bound.code, len(words)), words.shape[1].bit_length()
    sent = _numbers(words, balls)
    rows = distinct(balls.rows(sent, shift, 256), _MOST_ROWS)
    senders, (names, received) = (rows & (1 << shift) - 1).astype(np.int32), np.unique(rows >> shift, False, True)
    if bound.detects:  # only codewords count as received, and each by its own number
        own = {name + balls.radix ** len(words): k for k, name in enumerate(sent.tolist())}
        received = np.array([own.get(name, -1) for name in names.tolist()], np.int64)[received]
        return Sample(bound, words, senders[received >= 0], received[received >= 0])
    is_shared = np.bincount(received) > bound.size
    return Sample(bound, words, senders[is_shared[received]], (np.cumsum(is_shared) - 1)[received[is_shared[received]]])


def _around_random_words(bound: ListBound, n: int, random: Random) -> "Sample":
    """The senders of a few received words. Some of those have long runs, and some long stretches of period two."""
    code, numbered, rows = bound.code, dict[Word, int](), list[tuple[int, int]]()
    balls, most = Balls(bound.channels, code, n), _MOST_WORDS // (16 if bound.reads > 1 or bound.detects else 4)
    for seed in takewhile(lambda _: len(numbered) < most, range(_SEEDS)):
        word, period, chance = list[int](), random.choice((1, 2)), random.choice((0, 0, 0.4, 0.7))
        for k in range(n):
            word.append(word[-period] if k > 1 and random.random() < chance else random.randrange(code.alphabet))
        if len(ball := distinct(balls.rows(_numbers(np.array([word]).T, balls), 0, 1), _MOST_ROWS)):
            received = balls.word(int(ball[random.randrange(len(ball))]))
            senders = list(islice(preimages(received, bound.channels, code, n), 8 * most))
            senders = random.sample(senders, min(len(senders), most))
            senders += [received] * (bound.detects and len(received) == n and min(received) >= 0)
            rows += [(numbered.setdefault(sender, len(numbered)), seed) for sender in senders]
    if not rows:
        raise OutOfReachError("nothing is received")
    words = np.array(list(numbered), np.int8).T
    if bound.reads > 1 or bound.detects:
        return _with_whole_balls(bound, words)
    return Sample(bound, words, *np.array(rows).T)


def _numbers(words: Column, balls: Balls) -> Column:
    powers = exact_array([balls.radix**k for k in range(len(words) + 1)])[:-1]
    return np.asarray(powers @ words.astype(powers.dtype))


class Sample:
    def __init__(self, bound: ListBound, words: Column, senders: Column, received: Column) -> None:
        """The words are columns. The word `senders[k]` can be received as the word numbered `received[k]`."""
        self._bound, self._words, count = bound, words, words.shape[1]
        if received.max(initial=0) > _MOST_RECEIVED:
            raise OutOfReachError("there are too many received words")
        admitted, residues = Residues(bound.code, len(words)).of_rows(words.T)
        self._classes = np.where(admitted, label_rows(residues, count)[0], -1 - np.arange(count)).astype(np.int16)
        sources = _as_sets(received, senders, max(count, int(received.max(initial=0)) + 1))
        near = sources[:count] if bound.detects else [0] * count
        for word, sender in () if bound.detects else zip(received.tolist(), senders.tolist(), strict=True):
            near[sender] |= sources[word]
        packed = np.frombuffer(b"".join(row.to_bytes(count // 8 + 1, "little") for row in near), np.uint8)
        first, second = np.unpackbits(packed.reshape(count, -1), axis=1, bitorder="little").view(bool).nonzero()
        is_pair = (first != second if bound.detects else first < second) & (
            self._classes[first] == self._classes[second]
        )
        self._pairs = np.array([first[is_pair], second[is_pair]], np.int16)
        self._balls = _as_sets(senders, received, count) if bound.size > 1 or bound.reads > 1 else []
        self._with_equal_totals: tuple[tuple[Signal, ...], Column] = ((), self._pairs)

    def crowds(self, design: Design, totals: Sequence[Signal], most: int) -> list[Crowd]:
        """Some that neither the design nor the plain sums of the signals in `totals` dispose of."""
        if self._with_equal_totals[0] != tuple(totals) and totals:
            self._with_equal_totals = tuple(totals), self._equal(self._pairs, totals)
        pairs = self._with_equal_totals[1] if totals else self._pairs
        pairs = self._equal(pairs, [sums.signal for sums in design if sums.signal.is_local])
        tables = [suffix_sums(sums.signal, self._words, self._bound.code.alphabet) for sums in design if pairs.size]
        left = [pairs[:, :0]]
        for start in range(0, pairs.shape[1], _AT_ONCE):
            some = pairs[:, start : start + _AT_ONCE]
            for sums, table in zip(design, tables, strict=True):
                profiles = Profiles(table.take(some[0], axis=1) - table.take(some[1], axis=1), sums.signal.is_local)
                some = some[:, ~profiles.separated_by(sums.weights)]
            left.append(some)
        pairs = np.concatenate(left, axis=1)
        pairs = pairs[:, np.random.default_rng(0).permutation(pairs.shape[1])]
        found = self._grown(pairs) if self._balls else (pair.tolist() for pair in pairs.T)
        return [tuple(tuple(self._words[:, k].tolist()) for k in crowd) for crowd in islice(found, most)]

    def _equal(self, pairs: Column, signals: Sequence[Signal]) -> Column:
        totals = [signal.values(self._words, self._bound.code.alphabet).sum(axis=0) for signal in signals]
        labels = label_rows(totals, len(self._classes))[0].astype(np.int16)
        return pairs.compress(labels.take(pairs[0]) == labels.take(pairs[1]), axis=1)

    def _grown(self, pairs: Column) -> Iterator[list[int]]:
        """At most one crowd for each pair, which holds its first two words."""
        later, balls, steps = _as_sets(pairs[0], pairs[1], len(self._classes)), self._balls, iter(range(_MOST_STEPS))

        def grown(crowd: list[int], shared: int, others: int) -> list[int] | None:
            if next(steps, None) is None or not shared or (reads > 1 and shared.bit_count() < reads):
                return None
            if len(crowd) > self._bound.size:
                return crowd
            while others:
                k = others.bit_length() - 1
                others ^= 1 << k
                if found := grown([*crowd, k], shared & balls[k], others & later[k]):
                    return found
            return None

        reads = self._bound.reads
        for j, k in zip(*pairs[:, :_MOST_STEPS].tolist(), strict=True):
            if found := grown([j, k], balls[j] & balls[k], later[j] & later[k]):
                yield found


def _as_sets(owners: Column, members: Column, count: int) -> list[int]:
    table = np.zeros((count, int(members.max(initial=0)) // 8 + 1), np.uint8)
    np.bitwise_or.at(table, (owners, members >> 3), (1 << (members & 7)).astype(np.uint8))
    return [int.from_bytes(row.tobytes(), "little") for row in table]
