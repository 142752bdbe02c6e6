"""Share a search among threads. The work is in NumPy or compiled code, which release the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import TypeVar

THREADS = 8  # each has buffers of its own, so this bounds the memory
Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def first_answer(
    search: Callable[[Piece], Answer | None], pieces: Iterable[Piece], cores: int, finished: Event | None = None
) -> Answer | None:
    """The answer for the earliest piece that has one, so the outcome does not depend on timing.

    `finished` is set once the outcome is known, for long searches to give up on.
    """
    threads = min(cores, THREADS)
    if threads <= 1:
        return next((answer for answer in map(search, pieces) if answer is not None), None)
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Answer | None]] = deque()
    try:
        for piece in pieces:
            pending.append(pool.submit(search, piece))
            if len(pending) > 2 * threads and (answer := pending.popleft().result()) is not None:
                return answer
        return next((answer for future in pending if (answer := future.result()) is not None), None)
    finally:
        if finished is not None:
            finished.set()
        pool.shutdown(cancel_futures=True)
