"""Whether the LRAT checker's functions run interpreted or compiled by Numba. The source is the same either way."""

import sys
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, cast

from smtcheck.kernel import lrat_numbers, lrat_steps
from smtcheck.kernel.compiling import Compiled, may_be_cached
from smtcheck.kernel.lrat_numbers import Integers

# Interpreting this much input takes about as long as loading the machine code from the cache, and as compiling it.
LOADING_BYTES, COMPILING_BYTES = 1_000_000, 4_000_000


class Routines(NamedTuple):
    scan_text: Callable[[bytes, Integers, Integers], tuple[int, int, bool]]
    scan_binary: Callable[[bytes, Integers, Integers], tuple[int, int, bool]]
    replay: Callable[[lrat_steps.Store, int, int, Integers, int, int], tuple[int, ...]]
    compact: Callable[[Integers, Integers], None]


INTERPRETED = Routines(lrat_numbers.scan_text, lrat_numbers.scan_binary, lrat_steps.replay, lrat_steps.compact)

_bytes_seen = 0


def expect(size: int) -> None:
    """If so many more bytes are known to be coming, do not interpret the first of them in vain."""
    if _compiled_is_quicker(_bytes_seen + size):
        routines_for(size)


def routines_for(size: int) -> Routines:
    """The cheaper way to take `size` more bytes. Many small proofs in one process add up to a large one."""
    global _bytes_seen
    _bytes_seen += size
    return compiled() if _compiled_is_quicker(_bytes_seen) else INTERPRETED


def _compiled_is_quicker(size: int) -> bool:
    if size > COMPILING_BYTES:
        return True
    is_worth_a_look = "numba" in sys.modules or (size > LOADING_BYTES and may_be_cached(lrat_steps.replay))
    return is_worth_a_look and cast(Compiled, compiled().replay).is_quick()


@cache
def compiled() -> Routines:
    from numba.extending import register_jitable

    # An index out of range raises, as it does when interpreted. Nothing allocates, so references need no counting.
    options = {"boundscheck": True, "_nrt": False}
    for helper in lrat_steps.HELPERS:
        register_jitable(forceinline=True, **options)(helper)
    return Routines(*(Compiled(function, **options) for function in INTERPRETED))
