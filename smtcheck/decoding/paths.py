"""Among the paths of a graph of preimages, find those with given sums. This serves every channel.

Each edge adds an amount, its *gain*, to each sum. Working from the end, a vertex lists the sums with which a prefix
must arrive there, as long as they are few. After the last error there is just one, so a wrong guess at the errors is
dropped in one step, and not after n.
"""

from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np

from smtcheck.decoding.windows import Window
from smtcheck.errors import OutOfReachError
from smtcheck.transducer.preimages import Graph, require_narrow

LISTED_SYMBOLS = 2**25
BLIND_STEPS = 2**23
_LISTED_SUMS = 2**19  # over all vertices, or else one for each
_Sums: TypeAlias = tuple[int, ...]
_Edges: TypeAlias = list[list[tuple[int, int, _Sums]]]  # from each vertex: the symbol, the target and the gains


def matching_paths(graph: Graph, wanted: Sequence[tuple[Window, int]]) -> list[bytes]:
    if not graph[0][0]:
        return []
    n, windows = len(graph), [window for window, _ in wanted]
    moduli = [window.modulus for window in windows]

    def added(sums: _Sums, gains: _Sums, sign: int = 1) -> _Sums:
        return tuple((s + sign * g) % m if m else s + sign * g for s, g, m in zip(sums, gains, moduli, strict=True))

    # A sum may have terms beyond the ends of the word, where the symbols are 0.
    before = max([0, *(1 - window.span.start - window.ahead for window in windows)])
    after = max([0, *(window.span.stop - 1 + window.ahead - n for window in windows)])
    last = [[(symbol, 0) for symbol, _ in row] for row in graph[-1]]
    edges = _with_gains([[[(0, 0)]]] * before + [*graph[:-1], last] + [[[(0, 0)]]] * after, 1 - before, windows)

    needed: list[dict[_Sums, int] | None] = [None] * len(edges)  # with how many paths go on from each sum
    is_forced = [True] * len(edges)  # one path goes on from here
    for vertex in reversed(range(len(edges))):
        row = edges[vertex]
        is_forced[vertex] = not row or (len(row) == 1 and is_forced[row[0][1]])
        sums = {} if row else {tuple(total for _, total in wanted): 1}
        for _, target, gains in row:
            if (later := needed[target]) is None:
                break
            for arrival, count in later.items():
                key = added(arrival, gains, -1)
                sums[key] = min(sums.get(key, 0) + count, LISTED_SYMBOLS)
        else:
            needed[vertex] = sums if len(sums) <= 1 + _LISTED_SUMS // len(edges) else None
    _require_few_blind_steps(edges, needed)

    found: list[bytes] = []
    endings: dict[int, bytes] = {}  # a word that passes through this forced vertex
    word, start = bytearray(before + n + after), (0,) * len(windows)
    pending = [(0, edge, start) for edge in edges[0]]
    while pending:
        position, (word[position], vertex, gains), earlier = pending.pop()
        sums_here, fit = added(earlier, gains), needed[vertex]
        if fit is not None and sums_here not in fit:
            continue
        if fit is not None and (len(found) + fit[sums_here]) * n > LISTED_SYMBOLS:
            raise OutOfReachError(f"the candidates pass the limit of {LISTED_SYMBOLS} symbols in all")
        if not is_forced[vertex]:
            pending += ((position + 1, edge, sums_here) for edge in edges[vertex])
            continue
        passed = []
        while edges[vertex] and vertex not in endings:
            passed.append(vertex)
            position += 1
            word[position], vertex, _ = edges[vertex][0]
        word[position + 1 :] = endings.get(vertex, b"")[position + 1 :]
        endings.update(dict.fromkeys(passed, bytes(word)))
        found.append(bytes(word[before : before + n]))
    return found


def _with_gains(graph: Graph, first: int, windows: Sequence[Window]) -> _Edges:
    """Vertices are split by their last few symbols, as many as a term reads, and are numbered through the layers."""
    reach = max([0, *(window.behind + window.ahead for window in windows)])
    rows: list[list[tuple[int, int]]] = []
    positions, stretches, layer = [], [], {(0, (0,) * reach): 0}
    for position, leaving in enumerate(graph, first):
        later, offset = dict[tuple[int, tuple[int, ...]], int](), len(rows) + len(layer)
        for vertex, recent in layer:
            rows.append([])
            for symbol, target in leaving[vertex]:
                stretches.append(stretch := (*recent, symbol))
                positions.append(position)
                rows[-1].append((symbol, offset + later.setdefault((target, stretch[1:]), len(later))))
        require_narrow(len(later), len(graph))
        layer = later
    places, symbols = np.array(positions), np.fromiter(chain(*stretches), np.int8).reshape(-1, reach + 1)

    def gains_of(window: Window) -> list[int]:
        return list(window.terms(places - window.ahead, lambda k: symbols[:, reach - window.ahead + k]).tolist())

    gains = zip(*map(gains_of, windows), strict=True)
    return [[(symbol, target, next(gains, ())) for symbol, target in row] for row in rows] + [[] for _ in layer]


def _require_few_blind_steps(edges: _Edges, needed: Sequence[object]) -> None:
    """A step is blind if it starts at a vertex whose sums are not listed."""
    prefixes, steps = [1] + [0] * len(edges), 0
    for vertex, row in enumerate(edges):
        if needed[vertex] is None:
            steps += prefixes[vertex] * len(row)
            if steps > BLIND_STEPS:
                raise OutOfReachError(f"the placements of the errors pass the limit of {BLIND_STEPS}")
            for _, target, _ in row:
                prefixes[target] += prefixes[vertex]
