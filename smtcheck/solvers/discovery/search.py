"""The cheapest design that disposes of every crowd: a set cover, whose crowds are learnt as they are needed.

A *design* is some sums on a few signals, and its cost is the power of n in the product of their moduli. The search
covers the crowds that it knows, asks the samples for crowds that this cover misses, and goes on with those too. A
failed proof teaches it one more. Plain sums cost nothing, so it first assumes them all, and then picks a few.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, count, groupby, islice, product

import numpy as np

from smtcheck.solvers.discovery.families import Design, Family, Sums, families
from smtcheck.solvers.discovery.sample import Crowd, Sample, long_sample, short_samples
from smtcheck.solvers.discovery.screen import Profiles, separates, suffix_sums
from smtcheck.solvers.discovery.signals import Signal
from smtcheck.spec.model import Claim
from smtcheck.vectors.columns import Column

_MOST_COST = 21
_CROWDS_AT_ONCE = 8
_STEPS, _FAILURES = 3_000, 3  # for one cost in one family, and proofs that may fail in one family
_MOST_SAMPLES = 24


class Search:
    def __init__(self, claims: Sequence[Claim], effort: float = 1) -> None:
        self._claims, self._q, self._effort = claims, claims[0].statement.code.alphabet, effort
        self._short = chain.from_iterable(map(short_samples, claims))
        self._families, self._seeds = families(self._q), count()
        self._samples: list[Sample] = []
        self._crowds: list[Crowd] = []
        self._tables: list[_Table] = []
        self._running: dict[_Table, Iterator[Design | None]] = {}
        self._offered: dict[frozenset[Sums], _Table] = {}
        self._given_up: set[frozenset[Sums]] = set()
        self.stage = "listing short words"

    def step(self, limit: int | None) -> Design | bool:
        """A design that passes the screen and costs less than the limit, or else whether there is more to try.

        A step is short, so that the caller can keep an eye on the clock.
        """
        if sample := next(self._short, None):
            self._samples.append(sample)
            return True
        # Until some code is in hand, a failure is no reason to leave a family.
        patience = _FAILURES * self._effort * (4 if limit is None else 1)
        most = _MOST_COST if limit is None else limit - 1
        table = next((table for table in self._tables if table.cost <= most and table.failures < patience), None)
        if table is None:
            if most >= 0 and (family := next(self._families, None)):
                self._tables.append(_Table(family, self._q))
                return True
            return False
        self.stage = f"{table.family.name}, at {table.cost} log n"
        for design in self._running.setdefault(table, self._designs(table)):
            return True if design is None else design
        del self._running[table]
        table.cost += 1
        return True

    def failed(self, design: Design, crowd: Crowd | None) -> None:
        """The proof failed, perhaps on this crowd. If that teaches nothing, other plain sums would not help either."""
        table = self._offered[frozenset(design)]
        table.failures += 1
        self._running.pop(table, None)
        self._crowds += [crowd] if crowd else []
        if not crowd or separates(design, crowd, self._q):
            self._given_up.add(frozenset(sums for sums in design if sums.weights.degree))

    def hardest(self) -> tuple[Crowd, bool] | None:
        """The known crowd that the fewest sums dispose of, and whether any do."""
        if not self._tables or not self._crowds:
            return None
        counts = self._tables[-1].of(self._crowds).sum(axis=0)
        return self._crowds[int(counts.argmin())], bool(counts.min())

    def _designs(self, table: "_Table") -> Iterator[Design | None]:
        family, is_free = table.family, table.degrees == 0
        assumed = [int(k) for k in np.flatnonzero(is_free) if table.options[k].signal.is_local]
        steps = iter(range(int(_STEPS * self._effort)))
        for paid in self._covers(table, [], assumed, ~is_free, table.cost, family.most_weighted, steps):
            if paid is None or frozenset(table.options[k] for k in paid) in self._given_up:
                yield None
                continue
            # It is rare that a few plain sums will do if the first few choices of them do not.
            for slots in range(family.most_plain + 1):
                for chosen in self._covers(table, paid, [], is_free, 0, slots, islice(steps, _STEPS // 30)):
                    design = tuple(table.options[k] for k in chosen or ())
                    if chosen is None or frozenset(design) in self._offered:
                        yield None
                    else:
                        self._offered[frozenset(design)] = table
                        yield design

    def _missed(self, design: Design, totals: list[Signal]) -> Iterator[list[Crowd]]:
        """From each sample in turn. The more signals a design has, the more easily it passes by luck."""
        for sample in self._samples:
            yield sample.crowds(design, totals, _CROWDS_AT_ONCE)
        for _, claim in product(range(0 if totals else 3 * len(design) - 1), self._claims):
            if fresh := long_sample(claim, next(self._seeds)):
                missed = fresh.crowds(design, totals, _CROWDS_AT_ONCE)
                self._samples += [fresh] * bool(missed and len(self._samples) < _MOST_SAMPLES)
                yield missed

    def _covers(
        self,
        table: "_Table",
        chosen: list[int],
        assumed: list[int],
        allowed: Column,
        cost: int,
        slots: int,
        steps: Iterator[int],
    ) -> Iterator[list[int] | None]:
        """Ways to add at most `slots` of the allowed options, for at most this cost. None marks a step."""
        allowed = allowed & (table.costs <= cost) & (slots > 0)
        while next(steps, None) is not None:
            yield None
            separated = table.of(self._crowds)
            left = ~separated[chosen + assumed].any(axis=0)
            if not left.any():
                totals = [table.options[k].signal for k in assumed]
                for missed in self._missed(tuple(table.options[k] for k in chosen), totals):
                    self._crowds += missed
                    yield None
                    if missed:
                        break
                else:
                    yield chosen
                    return
                continue
            options = np.flatnonzero(allowed)
            separated = separated[options][:, left]
            # An option that leaves nothing to spend must finish the cover by itself.
            is_last = (table.costs[options] + table.costs[options].min(initial=cost) > cost) | (slots == 1)
            can_serve = ~is_last | separated.all(axis=1)
            options, separated = options[can_serve], separated[can_serve]
            (useful,) = separated[:, separated.sum(axis=0).argmin()].nonzero()
            if not len(useful):
                return
            best = int(options[useful[separated[useful].sum(axis=1).argmax()]])
            others = allowed & (table.signals != table.signals[best])
            if table.degrees[best] and not table.costs[best]:  # several of these would pass by luck
                others &= table.costs > 0
            rest = cost - int(table.costs[best])
            yield from self._covers(table, [*chosen, best], assumed, others, rest, slots - 1, steps)
            allowed[best] = False


class _Table:
    """For each choice of sums in a family, and each crowd, whether those sums dispose of it."""

    def __init__(self, family: Family, q: int) -> None:
        self.family, self._q = family, q
        self.cost = 0  # the family has no more designs below this
        self.failures = 0  # of proofs
        self.options = [Sums(signal, weights) for weights in family.weights for signal in family.signals]
        self.costs = np.array([sum(sums.weights.powers) for sums in self.options])
        self.degrees = np.array([sums.weights.degree for sums in self.options])
        self.signals = np.tile(np.arange(len(family.signals)), len(family.weights))
        self._known = np.zeros((len(self.options), 0), bool)

    def of(self, crowds: Sequence[Crowd]) -> Column:
        """The list only grows from one call to the next."""
        for _, alike in groupby(crowds[self._known.shape[1] :], np.shape):
            self._known = np.hstack([self._known, self._separated(np.array(list(alike), np.int8))])
        return self._known

    def _separated(self, crowds: Column) -> Column:
        many, size, n = crowds.shape
        words, signals = crowds.reshape(-1, n).T, self.family.signals
        sums = np.zeros((n + max(signal.tail for signal in signals), len(signals), many, size), np.int16)
        for k, signal in enumerate(signals):
            sums[-n - signal.tail :, k] = suffix_sums(signal, words, self._q).reshape(-1, many, size)
        first, second = np.triu_indices(size, 1)
        is_local = np.array([signal.is_local for signal in signals])[:, None, None]
        profiles = Profiles(sums[..., first] - sums[..., second], is_local)
        return np.vstack([profiles.separated_by(weights).any(axis=-1) for weights in self.family.weights])
