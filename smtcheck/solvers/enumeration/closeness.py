"""A quick test that two or three words may share a received word. It may say yes wrongly, but never no.

Each rewriting by a rule can be told as some symbols inserted or deleted, and some changed. If the words do share a
received word, keep the places of it that were inserted for none of them. Each word then loses the same number d of
symbols, and what is left agrees in every column but those that were changed for some word. Windows and `where` only
forbid rewritings, so the test may ignore them.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import product

import numpy as np

from smtcheck.spec.model import Channel, Pattern, Rule
from smtcheck.vectors.columns import Column

STATES = 400
_LOSSES = 32  # no word that is listed has more symbols to lose

# For each pair (growth in length, symbols inserted) that can occur, the most symbols changed.
Effects = dict[tuple[int, int], int]


def _either(effects: Iterable[tuple[tuple[int, int], int]]) -> Effects:
    return dict(sorted(effects))  # the last of a key stays


def _both(first: Effects, second: Effects) -> Effects:
    pairs = product(first.items(), second.items())
    return _either(((a[0] + b[0], a[1] + b[1]), one + other) for (a, one), (b, other) in pairs)


def _changed(old: Pattern, new: Pattern) -> int:
    """The fewest, if the symbols that come or go are adjacent."""
    short, long = sorted((old, new), key=len)
    cuts = (long[:k] + long[k + len(long) - len(short) :] for k in range(len(short) + 1))
    return min(sum(a != b for a, b in zip(short, cut, strict=True)) for cut in cuts)


def _effect(rule: Rule) -> tuple[tuple[int, int], int]:
    inserted = sum(max(len(new) - len(old), 0) for old, new in rule.pieces)
    return (rule.growth, inserted), sum(_changed(old, new) for old, new in rule.pieces)


def mismatch_budgets(channels: Sequence[Channel], words: int) -> list[int]:
    """For each d, how many columns may disagree if the words are to lose d symbols or more. Empty if d is unbounded."""
    union: Effects = {}
    for channel in channels:
        effects: Effects = {(0, 0): 0}
        for error in channel.errors:
            for count in range(error.most or 0):
                effects = _both(effects, _either([*map(_effect, error.rules), *[((0, 0), 0)] * (count >= error.least)]))
                if any(inserted - min(growth, 0) > _LOSSES for growth, inserted in effects):
                    return []
            if error.most is None:
                return []
        union = _either([*union.items(), *effects.items()])
    needs = []
    for growth in {growth for growth, _ in union}:
        together = reduce(_both, [{key: changed for key, changed in union.items() if key[0] == growth}] * words)
        needs += [(inserted - growth, changed) for (_, inserted), changed in together.items()]
    return [max(changed for d, changed in needs if d >= least) for least in range(max(needs)[0] + 1)]


def alignment_table(channels: Sequence[Channel], words: int) -> Column:
    """A row for each state of an alignment: the symbols that each word has lost, and the columns that disagreed.

    The row holds the three losses; the rows that it follows from by each loss, and by a mismatch; and whether it is
    final. Row 0 stands for a state that does not exist, and is the only row if the test is of no use.
    """
    budgets = mismatch_budgets(channels, words)
    rows: dict[tuple[int, ...], int] = {}
    table = [[0] * 8]
    for losses in product(range(len(budgets)), repeat=words):
        lost = max(losses)
        for changed in range(budgets[lost] + 1):
            state = (*losses, *[0] * (3 - words), changed)
            earlier = [rows.get((*state[:k], state[k] - 1, *state[k + 1 :]), 0) for k in range(4)]
            final = min(losses) == lost and changed == budgets[lost] and changed not in budgets[lost + 1 :]
            rows[state] = len(table)
            table.append([*state[:3], *earlier, final])
            if len(table) > STATES:
                return np.zeros((1, 8), np.uint64)
    return np.array(table, np.uint64)
