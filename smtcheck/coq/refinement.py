"""Choose the watchers. Start with none, look at the shortest words that survive, and add one that separates them."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

from smtcheck.algebra.lengths import Lengths
from smtcheck.coq.crowds import Table, smallest_excluded_crowd, table_of
from smtcheck.coq.guides import Guide
from smtcheck.coq.knowledge import Knowledge
from smtcheck.coq.pairs import Pairs
from smtcheck.coq.watchers import Watcher
from smtcheck.spec.model import Word

_MOST_ROUNDS = 100


@dataclass(frozen=True)
class Found:
    """No `crowd` words survive in pairs."""

    reader: str
    watchers: list[Watcher]
    table: Table
    crowd: int


class Refinement:
    def __init__(self, guide: Guide, q: int, knowledge: Knowledge, list_size: int) -> None:
        self._guide, self._q, self._knowledge, self._size = guide, q, knowledge, list_size
        self._best = Pairs(guide, q, ())  # the last that served for every length from some point on
        self._crowd = cache(self._smallest_crowd)
        self.survivors: list[Word] = []  # if the last search failed

    def _smallest_crowd(self, pairs: Pairs, survivors: frozenset[int]) -> tuple[Table, int | list[Word]]:
        table = table_of(pairs, survivors)
        return table, smallest_excluded_crowd(table, self._q, self._guide.contexts, self._size + 1)

    def search(self, lengths: Lengths) -> Found | None:
        pairs, self.survivors = self._best, []
        for _ in range(_MOST_ROUNDS):
            if self._size > 1:
                table, crowd = self._crowd(pairs, frozenset(pairs.survivors(lengths)))
                groups = [] if isinstance(crowd, int) else [crowd]
            else:
                table, crowd = Table([], []), 2
                groups = [list(pairs.words_to(state)) for state in pairs.nearest_survivors(lengths)]
            if isinstance(crowd, int) and not groups:
                self._best = pairs if lengths.onwards else self._best
                return Found(*pairs.reader(lengths), table, crowd)
            watchers = pairs.watchers
            for words in groups:
                if any(w.separates(words[0], words[1], lengths) for w in watchers if w not in pairs.watchers):
                    continue
                if (more := self._refined(watchers, words, lengths)) is None:
                    self.survivors = words
                    return None
                watchers = more
            pairs = Pairs(self._guide, self._q, watchers)
        return None

    def _refined(
        self, watchers: tuple[Watcher, ...], words: list[Word], lengths: Lengths
    ) -> tuple[Watcher, ...] | None:
        options = [
            (cost, candidate, pair)
            for pair in combinations(words, 2)
            for cost, candidate in self._knowledge.candidates(*pair, lengths, self._guide.drift)
        ]
        for _, candidate, pair in sorted(options, key=lambda option: option[0]):
            if candidate in watchers or not candidate.separates(*pair, lengths):
                continue
            for k, known in enumerate(watchers):
                if (wider := known.widened(candidate)) and wider != known and wider.separates(*pair, lengths):
                    return (*watchers[:k], wider, *watchers[k + 1 :])
            return (*watchers, candidate)
        return None
