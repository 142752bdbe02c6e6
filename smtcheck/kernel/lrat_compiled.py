"""Whether the LRAT checker's functions run interpreted or compiled by Numba. The source is the same either way."""

import sys
from array import array
from collections.abc import Callable
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import NamedTuple

from smtcheck.kernel import lrat_numbers, lrat_steps
from smtcheck.kernel.lrat_numbers import Integers

# Interpreting this much input takes about as long as loading Numba's cache or, on a first run, as filling it.
_CACHE_IS_FILLED = any(Path(__file__).parent.glob("__pycache__/lrat_steps.*.nbi"))
INTERPRETED_BYTES = 500_000 if _CACHE_IS_FILLED else 2_500_000


class Routines(NamedTuple):
    scan_text: Callable[[bytes, Integers, Integers], tuple[int, int, bool]]
    scan_binary: Callable[[bytes, Integers, Integers], tuple[int, int, bool]]
    replay: Callable[[lrat_steps.Store, int, int, Integers, int, int], tuple[int, ...]]
    compact: Callable[[Integers, Integers], None]


INTERPRETED = Routines(lrat_numbers.scan_text, lrat_numbers.scan_binary, lrat_steps.replay, lrat_steps.compact)

_bytes_seen = 0


def expect(size: int) -> None:
    """If so many more bytes are known to be coming, do not interpret the first of them in vain."""
    if _bytes_seen + size > INTERPRETED_BYTES:
        routines_for(size)


def routines_for(size: int) -> Routines:
    """The cheaper way to take `size` more bytes. Many small proofs in one process add up to a large one."""
    global _bytes_seen
    _bytes_seen += size
    return compiled() if _bytes_seen > INTERPRETED_BYTES or "numba" in sys.modules else INTERPRETED


@cache
def compiled() -> Routines:
    import numba
    from numba.extending import register_jitable

    # An index out of range raises, as it does when interpreted. Nothing allocates, so references need no counting.
    options = {"boundscheck": True, "_nrt": False}
    for helper in lrat_steps.HELPERS:
        register_jitable(forceinline=True, **options)(helper)
    sample = array("q", [0])
    block, integers, integer = numba.typeof(b""), numba.typeof(sample), numba.int64
    store = numba.typeof(lrat_steps.Store(*[sample] * len(lrat_steps.Store._fields)))
    scanner = (block, integers, integers)
    signatures = (scanner, scanner, (store, integer, integer, integers, integer, integer), (integers, integers))

    def build(cached: bool) -> Routines:
        pairs = zip(INTERPRETED, signatures, strict=True)
        return Routines(*(numba.njit(signature, cache=cached, **options)(function) for function, signature in pairs))

    try:
        return build(cached=True)
    except (RuntimeError, OSError, EOFError, UnpicklingError):  # nowhere to keep a cache, or a damaged one
        return build(cached=False)
