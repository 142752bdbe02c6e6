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


def merged(reader: Reader) -> Reader:
    """With one state for all those that accept and move alike. Merging states, whichever they are, loses no run."""
    moves = sorted(reader.moves)
    states = sorted(reader.starts.union(reader.accepting, *((source, target) for source, _, target in moves)))
    kind, count = {state: int(state in reader.accepting) for state in states}, 0
    while count < (count := len(set(kind.values()))):
        leads = defaultdict(set)
        for source, value, target in moves:
            leads[source].add((value, kind[target]))
        seen: dict[object, int] = {}
        kind = {state: seen.setdefault((kind[state], frozenset(leads[state])), len(seen)) for state in states}
    starts, accepting = (frozenset(kind[state] for state in some) for some in (reader.starts, reader.accepting))
    return replace(
        reader, starts=starts, moves=frozenset((kind[s], v, kind[t]) for s, v, t in moves), accepting=accepting
    )


def _reached(reader: Reader) -> frozenset[int]:
    targets = defaultdict(set)
    for source, _, target in reader.moves:
        targets[source].add(target)
    reached = latest = reader.starts
    while latest := frozenset().union(*(targets[state] for state in latest)) - reached:
        reached |= latest
    return reached
