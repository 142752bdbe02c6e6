"""What a spec may repeat from the files that it extends.

A file's titles, places and notes describe its own code, channel and statements. Once a later file changes one of those,
they would credit a paper with a result about something else, so they are left out.
"""

from collections.abc import Sequence as Ordered
from dataclasses import replace

from smtcheck.errors import InputError
from smtcheck.spec.extending.sameness import same_channels, same_code, statement_meaning
from smtcheck.spec.files.document import Entry
from smtcheck.spec.model import Channel, Claim, Code, Redundancy
from smtcheck.spec.readers.claims import is_under, read_claims
from smtcheck.spec.readers.code import read_code

_UNSAID = dict.fromkeys(("title", "place", "note", "consequence", "caveat", "repair"), "") | {"headline": False}


class Inheritance:
    """`files` runs from the file that is extended to the one that extends it. If `overridden`, the last is `--set`."""

    def __init__(self, files: Ordered[Entry], code: Code, channels: tuple[Channel, ...], overridden: bool) -> None:
        self._files = files
        self._same_family = {files[-1]}  # the files that have the final code, but for the overrides
        self.faithful: list[Entry] = []  # the files that have the final code and channel
        for count, file in enumerate(files[:-1], 1):
            try:
                earlier, its_channels = read_code(files[:count])
                if same_code(earlier, code) and same_channels((earlier, its_channels), (code, channels)):
                    self.faithful.append(file)
                if same_code(read_code([*files[:count], files[-1]])[0] if overridden else earlier, code):
                    self._same_family.add(file)
            except (InputError, RecursionError):
                continue  # it has no code until a later file completes it
        self.faithful.append(files[-1])
        self._same_family.update(files[-2:] if overridden else ())
        self._authors = {table.get("id").strip(): file for file in files for table in file.listed("claim")}
        self._altered: set[str] = set()

    def claims(self, claims: Ordered[Claim]) -> tuple[Claim, ...]:
        """A bound on the redundancy is a figure for one code, so it is not claimed of another."""
        kept = {
            claim.id: claim
            for claim in claims
            if self._authors[claim.id] in self._same_family or not isinstance(claim.statement, Redundancy)
        }
        for file in self.faithful[:-1]:
            self._altered |= self._altered_claims(file, kept)
        for name, claim in kept.items():
            if self._authors[name] not in self.faithful or name in self._altered:
                kept[name] = replace(claim, **_UNSAID)  # type: ignore[arg-type]
            elif claim.repair and not (claim.repair in kept and self.stands(claim.repair, self._authors[name])):
                kept[name] = replace(claim, repair="")
        for file in self.faithful[:-1]:
            for table in file.listed("claim"):
                name = table.get("id").strip()
                if name not in kept or not (self.stands(name, file) or kept[name].place == table.get("place", "")):
                    kept |= {other.id: replace(other, place="") for other in self._left_over(table, file, kept)}
        return tuple(kept.values())

    def _left_over(self, lost: Entry, file: Entry, claims: dict[str, Claim]) -> list[Claim]:
        """The inherited claims that would pass for all that the paper says at a place, now that this one is lost.

        To refute a part is to refute the whole, so a claim that is known to be false keeps its place.
        """
        place = " ".join(lost.get("place", "").split())
        return [
            claim
            for claim in claims.values()
            if claim.expect == "proved" and self._files.index(self._authors[claim.id]) <= self._files.index(file)
            if f"{place},".startswith(f"{' '.join(claim.place.split())},") or claim.id == lost.get("repair", "").strip()
        ]

    def stands(self, claim_id: str, file: Entry) -> bool:
        """After `claims`: whether the claim is still the one that this file knew."""
        author = self._authors.get(claim_id, file)
        is_replaced = self._files.index(author) > self._files.index(file)
        return file is self._files[-1] or not (is_replaced or claim_id in self._altered)

    def _altered_claims(self, file: Entry, claims: dict[str, Claim]) -> set[str]:
        """Those of its claims that mean something else, because a later file replaces what they refer to."""
        count = self._files.index(file) + 1
        earlier, later = self._files[:count], self._files[count:]
        covered = [table.get("covers").strip() for table in file.listed("claim") if "covers" in table]
        new_ids = [name for name, author in self._authors.items() if author in later]
        if not ((_defined(earlier) and _defined(later)) or any(is_under(a, b) for a in new_ids for b in covered)):
            return set()
        own = {name for name in claims if self._authors[name] is file}
        try:
            before = read_claims(earlier, *read_code(earlier))
        except InputError:
            return own
        return {c.id for c in before if c.id in own and statement_meaning(c) != statement_meaning(claims[c.id])}


def _defined(files: Ordered[Entry]) -> set[str]:
    """Only the kinds of definition: one name has many spellings."""
    return {key for file in files for key in ("sequence", "let", "setting", "symbols") if key in file}
