"""What became of each symbol of a word under a series of rewritings, worked out from the rules' patterns."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import groupby, zip_longest

from smtcheck.codes.channel import window_width
from smtcheck.codes.words import word_text
from smtcheck.report.text import listed
from smtcheck.spec.channel_wording import familiar_name
from smtcheck.spec.model import ERASED, MARK, Channel, Code, Pattern, Rule, Word
from smtcheck.transducer.walks import Rewriting, align

# What can happen to one symbol, whatever the rule.
MARKS = {"D": "deletion", "I": "insertion", "S": "substitution", "T": "transposition", "E": "erasure"}
_MOST_NAMED = 12


@dataclass(eq=False)
class Slot:
    """A place in the word, which stays in its row when its symbol is deleted."""

    position: int  # in the word sent; an inserted symbol has that of the next one
    sent: int | None
    now: int | None
    marks: str = ""


@dataclass
class Trace:
    slots: list[Slot]
    errors: list[tuple[int, str, str]] = field(default_factory=list)  # as they act: (3, "deletion at", "3")
    window: range = range(0)  # positions in the word sent

    def text(self) -> str:
        """From left to right, unless the order matters because two errors meet."""
        meet = any(len(slot.marks) > 1 for slot in self.slots)
        errors = (self.errors if meet else sorted(self.errors))[:_MOST_NAMED]
        texts = []
        for what, alike in groupby(errors, key=lambda error: error[1]):
            places = [place for _, _, place in alike]
            if meet or len(places) == 1 or what.split()[0] not in MARKS.values() or not places[0].isdigit():
                texts += [f"{what} {place}" for place in places]
            else:
                texts.append(f"{what.replace(' ', 's ', 1)} {listed(places)}")
        texts += [f"{len(self.errors) - _MOST_NAMED} more errors"] * (len(self.errors) > _MOST_NAMED)
        window = f", in the window {_span(self.window)}" if self.window else ""
        return ((", then " if meet else ", ").join(texts) or "no error") + window


def traced(word: Word, rewritings: Iterable[Rewriting], code: Code) -> Trace:
    trace = Trace([Slot(position, symbol, symbol) for position, symbol in enumerate(word, 1)])
    for rewriting in rewritings:
        _apply(trace, rewriting, code)
    return trace


def explained(word: Word, received: Word, channels: Iterable[Channel], code: Code) -> Trace | None:
    """By the fewest rewritings of any one channel; None if no channel gives the received word."""
    found = [(steps, c) for c in channels if (steps := align(word, received, [c], code)) is not None]
    if not found:
        return None
    steps, channel = min(found, key=lambda pair: len(pair[0]))
    if channel.within is None or not (steps or channel.located):
        return traced(word, steps, code)
    width = window_width(channel, code, len(word))
    if channel.located:
        start = received.index(MARK)
    else:  # the last start that a receiver who was told it would accept
        told = [replace(channel, located=True)]
        starts = range(min(len(word) - width, *(step.position - 1 for step in steps)), -1, -1)
        tried = ((k, align(word, (*received[:k], MARK, *received[k:]), told, code)) for k in starts)
        start, steps = next((k, fitting) for k, fitting in tried if fitting is not None)
    return replace(traced(word, steps, code), window=range(start + 1, start + width + 1))


def _apply(trace: Trace, rewriting: Rewriting, code: Code) -> None:
    pieces = rewriting.rule.pieces
    before, after = (Counter(item for piece in pieces for item in piece[side]) for side in (0, 1))
    is_permutation = before == after and all(len(old) == len(new) for old, new in pieces)
    name, _ = familiar_name(rewriting.rule) or ("", "")
    moved: list[int] = []
    for (old, new), (start, written) in zip(pieces, _places(rewriting), strict=True):
        start += rewriting.position - 1
        live = [slot for slot in trace.slots if slot.now is not None]
        read = live[start : start + len(old)]
        was = tuple(slot.now for slot in read if slot.now is not None)
        last = live[start - 1] if start else None
        changed = []
        for left, right in _pairs(old, new):
            symbol = None if right is None else written[right]
            if left is None:
                position = last.position + (last.sent is not None) if last else 1
                slot = Slot(position, None, None)
                trace.slots.insert(trace.slots.index(last) + 1 if last else 0, slot)
            else:
                slot = read[left]
            if symbol != slot.now:
                mark = "T" if is_permutation else "E" if symbol == ERASED else "S"
                slot.now, slot.marks = symbol, slot.marks + ("I" if left is None else "D" if right is None else mark)
                changed.append(slot)
            last = slot
        if is_permutation and name:
            moved += [slot.position for slot in changed]
        elif changed:
            where = _span([slot.position for slot in read or changed])
            change = " to ".join(word_text(side, code) or "nothing" for side in (was, written))
            if name in ("burst", "duplication"):
                what = f"{'deletion' if name == 'burst' else name} of"
            elif len(changed) == 1:
                mark = changed[0].marks[-1]
                what, where = f"{MARKS[mark]} {'before' if mark == 'I' else 'at'}", str(changed[0].position)
            else:
                what = f"{change} {'at' if read else 'before'}"
            trace.errors.append((changed[0].position, what, where))
    if moved:
        trace.errors.append((moved[0], f"{name.removeprefix('adjacent ')} of", f"{moved[0]} and {moved[-1]}"))


def _pairs(old: Pattern, new: Pattern) -> Iterator[tuple[int | None, int | None]]:
    """Which item of `new` each item of `old` becomes, by index. None stands opposite one that goes or comes."""
    blocks = [("", 0, len(old), 0, len(new))] if len(old) == len(new) else SequenceMatcher(None, old, new).get_opcodes()
    for _, low, high, first, end in blocks:
        yield from zip_longest(range(low, high), range(first, end))


def _places(rewriting: Rewriting) -> list[tuple[int, Word]]:
    """For each piece of the rule: where it starts once those before it have acted, and what it writes."""

    def search(rule: Rule, read: int, written: int, letters: dict[int | str, int]) -> Iterator[list[tuple[int, Word]]]:
        (old, new), *rest = rule.pieces
        end, stop, letters = read + len(old), written + len(new), dict(letters)
        found = rewriting.old[read:end] + rewriting.new[written:stop]
        wanted = (letters.setdefault(k, s) if isinstance(k, str) else k for k, s in zip(old + new, found, strict=False))
        if len(found) < len(old + new) or tuple(wanted) != found:
            return
        here = (written, rewriting.new[written:stop])
        if not rest and end == len(rewriting.old):
            yield [here]
        for kept in range(len(rewriting.old) - end + 1) if rest else ():
            if rewriting.old[end : end + kept] != rewriting.new[stop : stop + kept]:
                return
            yield from ([here, *later] for later in search(Rule(tuple(rest)), end + kept, stop + kept, letters))

    return next(search(rewriting.rule, 0, 0, {}))


def _span(positions: Sequence[int]) -> str:
    return str(positions[0]) if positions[0] == positions[-1] else f"{positions[0]}..{positions[-1]}"
