"""Read the claims, and check that what they say about each other and about lengths makes sense."""

from collections.abc import Sequence as Ordered
from dataclasses import replace

from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry, quoted, suggestion
from smtcheck.spec.files.schema import SETTING_KEYS
from smtcheck.spec.lengths import ordered, parse_lengths
from smtcheck.spec.model import Channel, Claim, Code, Length, ListBound, Redundancy, Statement
from smtcheck.spec.readers.code import read_general
from smtcheck.spec.readers.definitions import General
from smtcheck.spec.readers.redundancy import read_bits
from smtcheck.spec.readers.steps import StepReader

_OF_THE_CHANNEL = ("list_size", "reads", "detects")
_KINDS = (*_OF_THE_CHANNEL, "redundancy", "show", "impossible", "query", "covers")
_TEXTS = ("title", "place", "note", "consequence", "caveat")
_AS_WRITTEN = ("query", "expect", "first_failure", "min_length", "headline", *_TEXTS)
_DEFAULT_LENGTHS: tuple[Length, ...] = tuple(range(3, 11))


def is_under(claim_id: str, prefix: str) -> bool:
    return f"{claim_id}.".startswith(f"{prefix}.")


def read_claims(files: Ordered[Entry], code: Code, channels: tuple[Channel, ...]) -> tuple[Claim, ...]:
    tables: dict[str, Entry] = {}
    defaults: dict[str, tuple[Length, ...]] = {}
    lengths = _DEFAULT_LENGTHS
    for file in files:
        lengths = _lengths(file) or lengths
        for table in file.listed("claim"):
            claim_id = table.get("id").strip()
            if claim_id in tables and tables[claim_id].file is table.file:
                raise table["id"].error(f"the id {quoted(claim_id)} is already used at {tables[claim_id].location}")
            tables[claim_id], defaults[claim_id] = table, lengths
    for table in tables.values():
        _check_keys(table, tables)
    steps, general = StepReader(code, files, tables.values()), read_general(files)

    def statement(table: Entry) -> Statement | Redundancy:
        if "redundancy" in table:
            return Redundancy(code, read_bits(table["redundancy"], general))
        if "covers" in table:
            return steps.covering_step(table, _covered(table["covers"], tables))
        return _list_bound(table, code, channels, general) if _kinds(table)[0] in _OF_THE_CHANNEL else steps.step(table)

    return tuple(
        Claim(
            claim_id,
            statement(table),
            lengths=_claim_lengths(table, defaults[claim_id]),
            repair=table.get("repair", "").strip(),
            **{key: table.get(key) for key in _AS_WRITTEN if key in table},
        )
        for claim_id, table in tables.items()
    )


def _list_bound(table: Entry, code: Code, channels: tuple[Channel, ...], general: General) -> ListBound:
    if not channels:
        raise table[_kinds(table)[0]].error("this claim needs a [[channel]], such as one with `deletions = 1`")
    if table.get("detects"):
        # A word that passes for a codeword does so wherever the window was.
        return ListBound(code, tuple(replace(channel, located=False) for channel in channels), 1, detects=True)
    size, reads = general.count(table, "list_size", 1, limits.LIST_SIZE), general.count(table, "reads", 1, limits.READS)
    return ListBound(code, channels, size, reads)


def _kinds(table: Entry) -> list[str]:
    kinds = [kind for kind in _KINDS if table.get(kind, False) is not False]
    return ["list_size"] if kinds == ["list_size", "reads"] else kinds


def _check_keys(table: Entry, tables: dict[str, Entry]) -> None:
    kinds = _kinds(table)
    if len(kinds) != 1:
        found = f"has {' and '.join(kinds)}" if kinds else "has none"
        choices = "list_size, reads, detects = true, redundancy, show, impossible = true, query = true or covers"
        raise table.error(f"a claim needs exactly one of {choices}, and {quoted(table.get('id'))} {found}")
    for key in SETTING_KEYS if kinds[0] in (*_OF_THE_CHANNEL, "redundancy") else ():
        if key in table:
            raise table[key].error(f"this key belongs in a proof step, and a claim with {kinds[0]} would ignore it")
    if "expect" in table and kinds == ["query"]:
        raise table["expect"].error("a query expects neither answer; to assert one, write impossible = true")
    if "first_failure" in table:
        if table.get("expect") != "refuted":
            raise table["first_failure"].error('first_failure goes with expect = "refuted"')
        if table.get("first_failure") < table.get("min_length", limits.MIN_LENGTH):
            raise table["first_failure"].error("first_failure is below min_length")
    if "repair" in table:
        repair = table.get("repair").strip()
        if repair not in tables:
            raise table["repair"].error(f"there is no claim {quoted(repair)}{suggestion(repair, tables)}")
        if tables[repair] is table:
            raise table["repair"].error("a claim cannot be its own repair")


def _covered(cover: Entry, tables: dict[str, Entry]) -> list[Entry]:
    prefix = cover.value.strip()
    covered = [table for claim_id, table in tables.items() if is_under(claim_id, prefix) and "covers" not in table]
    if not covered:
        groups = {claim_id.rpartition(".")[0] for claim_id in tables} - {"", prefix}
        raise cover.error(f"no claim with a case has an id under {quoted(prefix)}{suggestion(prefix, groups)}")
    return covered


def _lengths(table: Entry) -> tuple[Length, ...]:
    text = ",".join(str(item.value) for item in table.listed("lengths"))
    return table["lengths"].parse(parse_lengths, text) if "lengths" in table else ()


def _claim_lengths(table: Entry, default: tuple[Length, ...]) -> tuple[Length, ...]:
    own, shortest = _lengths(table), table.get("min_length", limits.MIN_LENGTH)
    kept = [n for n in own or default if n == "all" or n >= shortest]
    if own and not kept:
        raise table["lengths"].error(f"every one of these lengths is below min_length = {shortest}")
    return ordered(kept or [shortest])
