"""Operations on a `Reader`."""

from collections import defaultdict
from dataclasses import replace

from smtcheck.algebra.agreement import Reader


def backwards(reader: Reader) -> Reader:
    """It accepts the same strings, read in the other direction."""
    moves = frozenset((target, value, source) for source, value, target in reader.moves)
    return replace(reader, starts=reader.accepting, moves=moves, accepting=reader.starts)


def trimmed(reader: Reader) -> Reader:
    """Without the states that no accepting run passes."""
    kept = _reached(reader) & _reached(backwards(reader))
    moves = frozenset(move for move in reader.moves if move[0] in kept and move[2] in kept)
    return replace(reader, starts=reader.starts & kept, moves=moves, accepting=reader.accepting & kept)


def _reached(reader: Reader) -> frozenset[int]:
    targets = defaultdict(set)
    for source, _, target in reader.moves:
        targets[source].add(target)
    reached = latest = reader.starts
    while latest := frozenset().union(*(targets[state] for state in latest)) - reached:
        reached |= latest
    return reached
