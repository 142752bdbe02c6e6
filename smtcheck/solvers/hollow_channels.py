"""Channels whose rules act, and which still could not break the claim for any code. These are warnings, not proofs."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, product
from random import Random

from smtcheck.codes.membership import is_admitted
from smtcheck.codes.words import parse_word
from smtcheck.errors import OutOfReachError
from smtcheck.results import Substance, Witness
from smtcheck.spec.model import ERASED, MARK, ListBound, Word
from smtcheck.transducer.machine import Machine, State, machine_of, received_lengths
from smtcheck.transducer.walks import can_err

_EVERY_WORD_UP_TO = 2048
_STEPS = 400_000
_Place = tuple[Machine, int, State]  # with so many symbols read


def hollow_channel(bound: ListBound, n: int, example: Witness | None) -> Substance | None:
    """None if some word can be received in the way that the claim is about."""
    code, search = bound.code, _Search(bound, n)
    how = "as another word of its length, with no erasure" if bound.detects else "as another word"
    how = f"in {bound.reads} different ways" if bound.reads > 1 else how
    known = [parse_word(text, code) for text in example.codewords] if example else []
    try:
        if code.alphabet**n <= _EVERY_WORD_UP_TO:
            words = (word for word in product(range(code.alphabet), repeat=n) if is_admitted(code, word))
            is_live = any(map(search.is_at_risk, chain(known, words)))
        else:
            is_live, samples = any(map(search.can_change, search.machines)), chain(_samples(code.alphabet, n), known)
            if is_live and bound.reads > 1 and not any(map(search.is_at_risk, samples)):
                raise OutOfReachError("there are too many words to try")
    except OutOfReachError:
        return Substance("unchecked", f"the search for a word that can be received {how} gave up")
    return None if is_live else Substance("vacuous", f"at this n no codeword can be received {how}")


def _samples(q: int, n: int) -> Iterator[Word]:
    for run in (1, 2, 3):
        yield tuple(i // run % q for i in range(n))
    yield tuple(Random(0).choices(range(q), k=n))
    yield from ((symbol,) * n for symbol in range(q))


class _Search:
    def __init__(self, bound: ListBound, n: int) -> None:
        self._bound, self._n, self._steps = bound, n, _STEPS
        fitting = (c for c in bound.channels if not bound.detects or n in received_lengths(c, bound.code, n))
        self.machines = [machine_of(channel, bound.code, n) for channel in fitting]

    def _moves(self, place: _Place, symbol: int | None) -> Iterator[tuple[int | None, _Place]]:
        """What is written and where it leads. An erased word cannot pass for a codeword."""
        machine, read, state = place
        self._steps -= 1
        if self._steps < 0:
            raise OutOfReachError("the search is too long")
        for edge in machine.edges(state, symbol):
            if not (self._bound.detects and edge.written == ERASED) and machine.is_open(edge.guards, read):
                yield edge.written, (machine, read + (symbol is not None), edge.target)

    def _is_final(self, place: _Place) -> bool:
        machine, read, state = place
        return read == self._n and machine.is_final(state)

    def can_change(self, machine: Machine) -> bool:
        """Whether some word can be received as another; for `detects`, as one of the same length.

        `lag` is how many more symbols have been read than written. `ahead` has the symbols that only one of the two
        words has so far, and is None once the words differ.
        """
        if self._n + machine.channel.located not in received_lengths(machine.channel, machine.code, self._n):
            return can_err([machine.channel], machine.code, self._n)
        pending: list[tuple[_Place, int, Word | None]] = [((machine, 0, machine.start), 0, ())]
        seen = set(pending)
        while pending:
            place, lag, ahead = pending.pop()
            if self._is_final(place) and ahead != () and not (self._bound.detects and lag):
                return True
            for symbol in (None, *range(machine.code.alphabet * (place[1] < self._n))):
                for written, target in self._moves(place, symbol):
                    sent = (*(ahead or ()) * (lag > 0), *[symbol] * (symbol is not None))
                    got = (*(ahead or ()) * (lag < 0), *[written] * (written not in (None, MARK)))
                    agree = ahead is not None and sent[: len(got)] == got[: len(sent)]
                    rest = tuple(s for s in sent[len(got) :] + got[len(sent) :] if s is not None) if agree else None
                    node = (target, lag + (symbol is not None) - (written not in (None, MARK)), rest)
                    if node not in seen:
                        seen.add(node)
                        pending.append(node)
        return False

    def is_at_risk(self, word: Word) -> bool:
        received, reads = self._received(word), self._bound.reads
        if reads > 1:
            return len(list(islice(received, reads))) == reads
        unmarked = (tuple(symbol for symbol in other if symbol != MARK) for other in received)
        return any(other != word and (len(other) == len(word) or not self._bound.detects) for other in unmarked)

    def _received(self, word: Word) -> Iterator[Word]:
        """Each once, and one at a time, since a ball may be too large to list."""
        pending: list[tuple[Word, Iterable[_Place]]] = [((), [(m, 0, m.start) for m in self.machines])]
        while pending:
            prefix, starts = pending.pop()
            places, seen, after = list(starts), set(starts), dict[int, dict[_Place, None]]()
            for place in places:
                for symbol in (None, *word[place[1] : place[1] + 1]):
                    for written, target in self._moves(place, symbol):
                        if written is not None:
                            after.setdefault(written, {})[target] = None
                        elif target not in seen:
                            seen.add(target)
                            places.append(target)
            if any(map(self._is_final, places)):
                yield prefix
            pending += (((*prefix, written), targets) for written, targets in after.items())
