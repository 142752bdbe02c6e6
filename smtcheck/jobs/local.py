"""Answer questions on this machine's cores.

A worker that has done a claim once answers most of its other lengths from a cache. So a worker stays with its claim,
then takes one that nobody has begun, and helps with another's only when there is nothing else to do.
"""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from smtcheck.jobs.answers import Answer, answer, settle
from smtcheck.jobs.plan import Options, Question
from smtcheck.jobs.process import Worker, wait_for
from smtcheck.spec.model import Length

_unpacked = lru_cache(maxsize=4)(pickle.loads)


def _answer(claim: bytes, n: Length, options: Options, folder: Path, cores: int) -> Answer:
    """Runs in a worker. Its caches find a claim at once if it is the same object at each length."""
    return answer(Question(_unpacked(claim), n), options, folder, cores)


@dataclass
class _Seat:
    worker: Worker
    question: Question | None = None  # the one being answered, or else the last
    cores: int = 0
    packed: bytes = b""  # the question's claim

    @property
    def claim_id(self) -> str | None:
        return None if self.question is None else self.question.claim.id


class LocalPool:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._seats: list[_Seat] = []

    def warm_up(self, questions: int) -> None:
        while len(self._seats) < min(self._options.cores, questions):
            self._seats.append(_Seat(Worker(self._options.memory)))
            self._seats[-1].worker.start()

    def close(self) -> None:
        for seat in self._seats:
            seat.worker.stop()

    def answers(self, questions: Sequence[Question], folder: Path) -> Iterator[list[tuple[Question, Answer]]]:
        """Yield what has finished, several times a second even if that is nothing."""
        self.warm_up(len(questions))
        waiting: dict[str, deque[Question]] = {}
        for question in questions:
            waiting.setdefault(question.claim.id, deque()).append(question)
        while busy := self._assign(waiting, folder):
            wait_for(seat.worker for seat in busy)
            for seat in busy:
                reply = seat.worker.poll()
                if seat.question is not None and reply is not None:
                    yield [(seat.question, settle(seat.question, self._options, reply))]
            yield []

    def _assign(self, waiting: dict[str, deque[Question]], folder: Path) -> list[_Seat]:
        idle = [seat for seat in self._seats if not seat.worker.busy]
        for seat in sorted(idle, key=lambda seat: seat.claim_id not in waiting):
            if not waiting:
                break
            spare = self._options.cores - sum(other.cores for other in self._seats if other.worker.busy)
            seat.cores = max(1, spare // sum(map(len, waiting.values())))
            claim_id = self._next_claim(seat, waiting)
            question = waiting[claim_id].popleft()
            if seat.question is None or question.claim is not seat.question.claim:
                seat.packed = pickle.dumps(question.claim)
            seat.question, options = question, self._options
            if not waiting[claim_id]:
                del waiting[claim_id]
            seat.worker.submit(_answer, seat.packed, question.n, options, folder, seat.cores, seconds=options.timeout)
        return [seat for seat in self._seats if seat.worker.busy]

    def _next_claim(self, seat: _Seat, waiting: dict[str, deque[Question]]) -> str:
        if seat.claim_id is not None and seat.claim_id in waiting:
            return seat.claim_id
        begun = {other.claim_id for other in self._seats}
        fresh = next((claim_id for claim_id in waiting if claim_id not in begun), None)
        return fresh if fresh is not None else max(waiting, key=lambda claim_id: len(waiting[claim_id]))
