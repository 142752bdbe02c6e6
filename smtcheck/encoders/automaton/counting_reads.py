"""Count the received words that several words share, with one small machine instead of a track for each.

Each word is followed backwards through its channels' transducers. A *path* is the state that it has come to, and the
symbols that it has written. Once every path of every word has written something, the paths are sorted by the first of
those symbols, which is then forgotten. Each such *branch* stands for one ending of the received word, so different
branches lead to different received words. Branches with the same paths have the same future. So the machine needs
only to count how many there are of each kind, and only up to the number of reads.

The guards of edges are taken to hold, which can only raise the count. Without guards the count is exact.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache, reduce
from itertools import product
from typing import TypeAlias

from smtcheck.algebra.agreement import Reader
from smtcheck.algebra.moments import HERE
from smtcheck.algebra.readers import merged, trimmed
from smtcheck.encoders.automaton.tracks import FARTHEST
from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Word
from smtcheck.spec.syntax import Expr, Name, Num, Symbol, op
from smtcheck.transducer.table import Transducer

_MOST_PATHS, _MOST_BRANCHES, _MOST_MOVES = 100_000, 500_000, 20_000  # a few seconds of work
_Paths: TypeAlias = frozenset[tuple[tuple[int, int], Word]]  # a transducer's number and state, and what is written
_Tables: TypeAlias = tuple[tuple[Transducer, ...], ...]  # for each word
_Branch: TypeAlias = tuple[_Paths, ...]  # for each word


def sharing(senders: Mapping[str, Sequence[Transducer]], alphabet: int, reads: int) -> Reader | None:
    """It accepts words that share at least so many received words. None if no small machine is found."""
    if (found := _small_machine(tuple(map(tuple, senders.values())), alphabet, reads)) is None:
        return None
    symbols: list[Expr] = [Symbol(word, None, Name(HERE)) for word in senders]
    column = reduce(lambda high, low: op("+", op("*", Num(alphabet), high), low), symbols)
    return Reader(column, 1, 0, found.starts, found.moves, found.accepting)


class _Sender:
    def __init__(self, tables: Sequence[Transducer]) -> None:
        self._arriving = defaultdict(list)
        for k, table in enumerate(tables):
            for state, edges in enumerate(table.edges):
                for read, written, _, target in edges:
                    self._arriving[(k, target), read].append(((k, state), () if written is None else (written,)))
        self.start = self._closed(frozenset(((k, s), ()) for k, table in enumerate(tables) for s in table.finals))

    def after(self, paths: _Paths, symbol: int) -> _Paths:
        return self._closed(self._moved(paths, symbol))

    def _moved(self, paths: _Paths, read: int | None) -> _Paths:
        return frozenset((s, text + more) for state, text in paths for s, more in self._arriving[state, read])

    def _closed(self, paths: _Paths) -> _Paths:
        """With the edges that read nothing, which form no cycle."""
        if len(paths) > _MOST_PATHS // 10:
            raise OutOfReachError("there are too many paths")
        return paths | self._closed(self._moved(paths, None)) if paths else paths


def _branches(branch: _Branch) -> Iterator[_Branch]:
    """A path is dropped once some word has no path that agrees with it as far as both have written."""
    texts = [{text for _, text in paths} for paths in branch]
    shared = set[Word]().union(*texts)
    for own in texts:
        begun = {part for text in own for part in _beginnings(text)}
        shared = {text for text in shared if text in begun or not own.isdisjoint(_beginnings(text))}
    if any(len(text) > FARTHEST for text in shared):
        raise OutOfReachError("the paths drift too far apart")
    branch = tuple(frozenset(path for path in paths if path[1] in shared) for paths in branch)
    if not all(branch):
        return
    if () in shared:
        yield branch
        return
    for first in sorted({text[0] for text in shared}):
        yield from _branches(tuple(frozenset((s, t[1:]) for s, t in paths if t[0] == first) for paths in branch))


def _beginnings(text: Word) -> Iterator[Word]:
    return (text[:k] for k in range(len(text) + 1))


def _endings(branch: _Branch) -> int:
    """How many received words it gives, if the words end here."""
    return len(set.intersection(*({text for (_, state), text in paths if state == 0} for paths in branch)))


@lru_cache(maxsize=16)
def _small_machine(tables: _Tables, alphabet: int, reads: int) -> Reader | None:
    try:
        found = merged(trimmed(_counting(tables, alphabet, reads)))
    except OutOfReachError:
        return None
    return found if len(found.moves) <= _MOST_MOVES else None


def _counting(tables: _Tables, alphabet: int, reads: int) -> Reader:
    senders, paths_followed, branches_followed = list(map(_Sender, tables)), 0, 0

    @cache
    def following(branch: _Branch, column: Word) -> list[_Branch]:
        nonlocal paths_followed
        moved = tuple(map(_Sender.after, senders, branch, column))
        if (paths_followed := paths_followed + sum(map(len, moved))) > _MOST_PATHS:
            raise OutOfReachError("there are too many paths")
        return list(_branches(moved))

    # A state is a set of branches, each with its count.
    states = [frozenset([(tuple(sender.start for sender in senders), 1)])]
    numbers, moves = {states[0]: 0}, set()
    for source, state in enumerate(states):
        for value, column in enumerate(product(range(alphabet), repeat=len(senders))):
            counts = Counter[_Branch]()
            for branch, count in state:
                for later in following(branch, column):
                    counts[later] = min(counts[later] + count, reads)
            target = frozenset(counts.items())
            moves.add((source, value, numbers.setdefault(target, len(states))))
            states += [target] * (numbers[target] == len(states))
            if (branches_followed := branches_followed + 1 + len(state) + len(target)) > _MOST_BRANCHES:
                raise OutOfReachError("there are too many branches")
    enough = (k for k, state in enumerate(states) if sum(count * _endings(branch) for branch, count in state) >= reads)
    return Reader(Num(0), 1, 0, frozenset([0]), frozenset(moves), frozenset(enough))
