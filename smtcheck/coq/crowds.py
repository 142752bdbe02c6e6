"""The table of the pairs that survive, and whether several words can all survive in pairs (`Library/Lists.v`)."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations, product

from smtcheck.coq.pairs import MOST_STATES, Column, Pairs
from smtcheck.coq.signals import AFTER
from smtcheck.coq.text import NotCoveredError, boolean, listed, stacked
from smtcheck.spec.model import Word

_MOST_ROWS, _MOST_COLUMNS = 5000, 5000


@dataclass(frozen=True)
class Table:
    """A deterministic automaton that starts in row 0, if it has one."""

    accepts: list[bool]
    moves: list[dict[Column, int]]

    @property
    def text(self) -> str:
        rows = (listed((*column, target + 1) for column, target in sorted(moves.items())) for moves in self.moves)
        return stacked(f"({boolean(accepts)}, {row})" for accepts, row in zip(self.accepts, rows, strict=True))


def table_of(pairs: Pairs, survivors: frozenset[int]) -> Table:
    sources = defaultdict(list)
    for state, moves in enumerate(pairs.moves):
        for _, target in moves:
            sources[target].append(state)
    alive, waiting = set(survivors), list(survivors)
    while waiting:
        fresh = set(sources[waiting.pop()]) - alive
        alive |= fresh
        waiting += fresh
    subsets = [pairs.starts & alive] * bool(survivors)
    numbers, rows = dict.fromkeys(subsets, 0), list[dict[Column, int]]()
    for subset in subsets:
        if len(subsets) > MOST_STATES // 4:
            raise NotCoveredError("so many kinds of pairs that the rules do not exclude")
        targets = defaultdict(set)
        for column, target in (move for state in subset for move in pairs.moves[state] if move[1] in alive):
            targets[column].add(target)
        rows.append({})
        for column in sorted(targets):
            following = frozenset(targets[column])
            rows[-1][column] = numbers.setdefault(following, len(subsets))
            subsets += [following] * (rows[-1][column] == len(subsets))
    return _smallest(Table([not subset.isdisjoint(survivors) for subset in subsets], rows))


def _smallest(table: Table) -> Table:
    """Split the rows into classes until rows of one class move alike."""
    classes = [int(accepts != table.accepts[0]) for accepts in table.accepts]
    count = 0
    while count < len(set(classes)):
        count = len(set(classes))
        seen: dict[object, int] = {}
        classes = [
            seen.setdefault((own, *((column, classes[target]) for column, target in moves.items())), len(seen))
            for own, moves in zip(classes, table.moves, strict=True)
        ]
    examples = list({own: k for k, own in enumerate(classes)}.values())
    moves = [{column: classes[target] for column, target in table.moves[k].items()} for k in examples]
    return Table([table.accepts[k] for k in examples], moves)


def smallest_excluded_crowd(table: Table, q: int, contexts: list[int], most: int) -> int | list[Word]:
    """The least number of words, up to `most`, that cannot all survive in pairs; or else as many words that do."""
    if not table.moves:
        return 2
    words = _surviving(table, q, contexts, 2) or []
    for crowd in range(3, most + 1):
        if len(table.moves) > _MOST_ROWS or q**crowd * len(contexts) > _MOST_COLUMNS:
            break
        if (more := _surviving(table, q, contexts, crowd)) is None:
            return crowd
        words = more or words
    return words


def _surviving(table: Table, q: int, contexts: list[int], crowd: int) -> list[Word] | None:
    """The shortest such words; or the empty list if the search is too long."""
    cells = [*product(range(q), repeat=crowd), (AFTER,) * crowd]
    columns = [(column, [(a, b, c) for a, b in combinations(column, 2)]) for column in cells for c in contexts]
    states = [(0,) * len(columns[0][1])]
    arrivals: dict[Word, tuple[Word, Word] | None] = {states[0]: None}
    for state in states:
        if len(states) > MOST_STATES:
            return []
        if all(table.accepts[k] for k in state):
            read = []
            while arrival := arrivals[state]:
                state = arrival[0]
                read += [arrival[1]] * (AFTER not in arrival[1])
            return list(zip(*reversed(read), strict=True))
        rows = [table.moves[k] for k in state]
        for symbols, column in columns:
            if column[0] in rows[0]:
                target = tuple(row.get(pair, -1) for row, pair in zip(rows, column, strict=True))
                if -1 not in target and target not in arrivals:
                    arrivals[target] = state, symbols
                    states.append(target)
    return None
