"""A quick test that two or three words may share a received word. It may say yes wrongly, but never no.

If they do share one, keep the places of it that are not insertions for any of them. Each word then loses the same
number d of symbols, and what is left agrees in every column but those that a substitution or transposition touched.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from smtcheck.spec.model import Channel
from smtcheck.vectors.columns import Column

STATES = 400


def mismatch_budgets(channels: Sequence[Channel], words: int) -> list[int]:
    """For each d, how many columns may disagree if the words are to lose d symbols or more."""
    needs: dict[int, int] = {}
    for acting in combinations_with_replacement(channels, words):
        if len({channel.growth for channel in acting}) == 1:
            lost = sum(channel.insertions for channel in acting) - acting[0].growth
            changed = sum(c.substitutions + c.asymmetric + 2 * c.transpositions for c in acting)
            needs[lost] = max(needs.get(lost, 0), changed)
    return [max(changed for d, changed in needs.items() if d >= least) for least in range(max(needs) + 1)]


def alignment_table(channels: Sequence[Channel], words: int) -> Column:
    """A row for each state of an alignment: the symbols that each word has lost, and the columns that disagreed.

    The row holds the three losses; the rows that it follows from by each loss, and by a mismatch; and whether it is
    final. Row 0 stands for a state that does not exist, and is the only row if there would be too many.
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
