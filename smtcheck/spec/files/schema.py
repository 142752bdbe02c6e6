"""The keys that each table takes, and their types. An ignored key could prove the wrong theorem, so none is."""

import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry, quoted
from smtcheck.spec.model import SEVERITIES
from smtcheck.spec.rules import SHORTHAND

FORMAT = 1
_Rule: TypeAlias = Callable[[Entry], None]


def validate(document: Entry) -> None:
    # A newer format may have keys that this version does not know, so it is named first.
    if "format" in document:
        _number(1, 2**63)(document["format"])
        if (version := document.get("format")) > FORMAT:
            cause = f"format {version} is newer than this smtcheck, which reads format {FORMAT}; upgrade smtcheck"
            raise document["format"].error(cause)
    _table("the top level", _TOP)(document)
    if "format" not in document:
        raise document.error(f"`format` is missing: a spec starts with the line `format = {FORMAT}`")


def _wrong(entry: Entry, wanted: str) -> InputError:
    value = entry.value
    match value:
        case bool():
            found = str(value).lower()
        case int() | float():
            found = f"the number {value}"
        case str():
            found = f"the text {quoted(value)}"
        case _:
            found = "a list" if isinstance(value, list) else "a table" if isinstance(value, dict) else "a date or time"
    return entry.error(f"expected {wanted}, found {found}")


def _of_type(wanted: str, *types: type) -> _Rule:
    def rule(entry: Entry) -> None:
        if type(entry.value) not in types:
            raise _wrong(entry, wanted)

    return rule


_TEXT = _of_type("text in quotes", str)
_TRUTH = _of_type("true or false, without quotes", bool)
_EXPRESSION = _of_type("an expression in quotes, or a whole number", str, int)
_RANGE = _of_type('a range in quotes, such as "1..n"', str)
_LENGTHS = _of_type('lengths such as "3..12,all"', str, int)
_TABLE = _of_type("a table", dict)


def _number(lowest: int, highest: int) -> _Rule:
    def rule(entry: Entry) -> None:
        _of_type("a whole number, without quotes", int)(entry)
        if not lowest <= entry.value <= highest:
            raise entry.error(f"{entry.value} is outside the limits: {entry.key} runs from {lowest} to {highest}")

    return rule


def _count(lowest: int, highest: int) -> _Rule:
    """A number, or an expression that names a definition."""

    def rule(entry: Entry) -> None:
        if not (isinstance(entry.value, str) and any(map(str.isalpha, entry.value))):
            _number(lowest, highest)(entry)

    return rule


def _label(entry: Entry) -> None:
    _TEXT(entry)
    if not entry.value.strip() or not entry.value.strip().isprintable():
        raise _wrong(entry, "one line of printable text")
    if len(entry.value) > limits.NAME_CHARACTERS:
        raise entry.error(f"this is longer than the limit of {limits.NAME_CHARACTERS} characters")


def _one_of(*choices: str) -> _Rule:
    def rule(entry: Entry) -> None:
        if entry.value not in choices:
            raise _wrong(entry, " or ".join(f'"{choice}"' for choice in choices))

    return rule


def _some(rule: _Rule, most: int, empty: bool = True) -> _Rule:
    """One value or a list of them."""

    def each(entry: Entry) -> None:
        items = entry.items()
        if not items and not empty:
            raise entry.error("the list is empty")
        if len(items) > most:
            raise items[most].error(f"there are more of these than the limit of {most}")
        for item in items:
            rule(item)

    return each


def _text_or(rule: _Rule) -> _Rule:
    return lambda entry: (rule if isinstance(entry.value, dict) else _TEXT)(entry)


def _named(rule: _Rule, most: int) -> _Rule:
    """A table whose keys the author chooses."""

    def each(entry: Entry) -> None:
        _of_type(f"a table, such as [{entry.key}] with single brackets", dict)(entry)
        for number, key in enumerate(entry.value):
            if number == most:
                raise entry[key].error(f"`{entry.key}` has more entries than the limit of {most}")
            if key in _NEVER_A_NAME and not isinstance(entry.get(key), dict):
                raise entry[key].error(f"this key is under `{entry.key}`{_home(key)}")
            rule(entry[key])

    return each


def _error(entry: Entry) -> None:
    _of_type('a rule with its count, such as { rule = "a -> ", times = 1 }', dict)(entry)
    _table("an error", _ERROR, "rule", "times")(entry)


def _table(title: str, rules: Mapping[str, _Rule], *required: str) -> _Rule:
    def each(entry: Entry) -> None:
        _TABLE(entry)
        for key in entry.value:
            if key not in rules:
                raise InputError(f"{entry[key].location}: unknown key {quoted(key)} in {title}{_advice(key, rules)}")
        for key in entry.value:
            rules[key](entry[key])
        for key in required:
            if key not in entry:
                raise entry.error(f"{title} needs `{key}`")

    return each


def _home(key: str) -> str:
    if key in _ERROR:
        return '; it belongs in a channel\'s list of errors, as in errors = [{ rule = "a -> ", times = 1 }]'
    if key in _TOP and key != "let":
        return "; it belongs at the top of the file, above the first table"
    return next((f"; it belongs under [[{title}]]" for title, rules in _HOMES.items() if key in rules), "")


def _advice(key: str, rules: Mapping[str, _Rule]) -> str:
    if (synonym := _SYNONYMS.get(key.lower())) in rules:
        return f"; did you mean {synonym!r}?"
    if rules is _CHANNEL and (rule := _RULES_FOR.get(key.lower().removesuffix("s"))):
        return f'; write it as a rule, as in errors = [{{ rule = "{rule}", times = "0..1" }}]'
    meant = [known for known in rules if _is_misspelling(key, known)]
    return _home(key) or (f"; did you mean {meant[0]!r}?" if meant else f"; the keys there are {', '.join(rules)}")


def _is_misspelling(written: str, key: str) -> bool:
    """At most one slip of a finger, after the first letter. Two make another word, as `inversions` or `max_length`."""
    written, key = (re.sub(r"[-_\s]", "", word.lower()) for word in (written, key))
    same = next((at for at, letter in enumerate(key) if written[at : at + 1] != letter), len(key))
    ours, theirs = written[same:], key[same:]
    if not same or written in _OTHER_WORDS:
        return False
    swapped = ours[1::-1] + ours[2:] == theirs
    return swapped or ours[1:] == theirs or ours == theirs[1:] or (len(key) > 4 and ours[1:] == theirs[1:])


_LENGTH = _number(limits.MIN_LENGTH, limits.CHECK_LENGTH)
_CHECK = {"name": _label, **dict.fromkeys(("term", "value", "modulus", "residue"), _EXPRESSION), "range": _RANGE}
_COUNTS = dict.fromkeys(sorted(SHORTHAND), _count(0, limits.ERRORS_PER_KIND))
_ERROR = {
    "rule": _some(
        _text_or(_table("a rule", {"rule": _TEXT, "where": _EXPRESSION}, "rule")), limits.RULES_PER_ERROR, False
    ),
    "times": _of_type('a number, a range such as "0..2", or "any"', str, int),
    "where": _EXPRESSION,
}
_CHANNEL = {
    **_COUNTS,
    "errors": _some(_error, limits.ERRORS_PER_CHANNEL, empty=False),
    "within": _EXPRESSION,
    "located": _TRUTH,
}
_LET = _named(_of_type("an expression in quotes, a whole number or a table", str, int, list), limits.DEFINITIONS)
SETTING_KEYS = {
    "setting": _TEXT,
    "words": _some(_TEXT, limits.STEP_VARIABLES),
    "positions": _some(_TEXT, limits.STEP_VARIABLES),
    "integers": _named(_RANGE, limits.STEP_VARIABLES),
    "let": _LET,
    "given": _some(_EXPRESSION, limits.CONDITIONS),
    "case": _some(_EXPRESSION, limits.CONDITIONS, empty=False),
}
_CLAIM = {
    "id": _label,
    "list_size": _count(1, limits.LIST_SIZE),
    "reads": _count(1, limits.READS),
    "detects": _TRUTH,
    "redundancy": _of_type('a number of bits in quotes, such as "3/2*log2(n) + 4"', str, int),
    "show": _some(_EXPRESSION, limits.CONDITIONS, empty=False),
    "impossible": _TRUTH,
    "query": _TRUTH,
    "covers": _label,
    **SETTING_KEYS,
    **dict.fromkeys(("title", "place", "note", "consequence", "caveat"), _TEXT),
    "headline": _TRUTH,
    "repair": _label,
    "lengths": _some(_LENGTHS, limits.CHECK_LENGTH, empty=False),
    "min_length": _LENGTH,
    "expect": _one_of("proved", "refuted"),
    "first_failure": _LENGTH,
}
_ERRATUM = {
    **dict.fromkeys(("place", "printed", "corrected", "note", "consequence"), _TEXT),
    "severity": _one_of(*SEVERITIES),
    "claims": _some(_label, limits.CLAIMS, empty=False),
}
_TOP_VALUES = {
    "format": _number(1, FORMAT),
    **dict.fromkeys(("title", "provenance", "extends"), _TEXT),
    "alphabet": _number(2, limits.ALPHABET),
    "exclude_constant": _TRUTH,
    "lengths": _CLAIM["lengths"],
}
_TOP = {
    **_TOP_VALUES,
    "symbols": _of_type('one character for each symbol, in quotes, such as "ACGT"', str),
    "defined_for": _EXPRESSION,
    "require": _some(_EXPRESSION, limits.CONDITIONS),
    "check": _some(_table("[[check]]", _CHECK), limits.CHECKS),
    "channel": _some(_table("[[channel]]", _CHANNEL), limits.CHANNELS),
    "claim": _some(_table("[[claim]]", _CLAIM, "id"), limits.CLAIMS),
    "erratum": _some(
        _table("[[erratum]]", _ERRATUM, "place", "severity", "printed", "corrected", "claims"), limits.CLAIMS
    ),
    "not_checked": _some(_TEXT, limits.CLAIMS),
    # A bare number here is far more often a stray or misspelt key than a constant sequence.
    "sequence": _named(_of_type("a sequence's expression in quotes", str), limits.SEQUENCES),
    "let": _LET,
    "setting": _named(_table("a [setting.NAME]", SETTING_KEYS), limits.CLAIMS),
}
# Under [let] or [sequence] these are names, as they were before they became keys.
LATER_KEYS = ("symbols", "defined_for", "require", "residue", "within", "reads", "redundancy")
_HOMES = {"check": _CHECK, "channel": _CHANNEL, "claim": _CLAIM, "erratum": _ERRATUM}
_NEVER_A_NAME = {*_TOP_VALUES, *_COUNTS, "modulus", "list_size", "min_length", "first_failure", "given", "show"}
_OTHER_WORDS = {"bursts"}  # `burst = 2` is one burst of two deletions, and not two bursts
_RULES_FOR = {"erasure": "a -> ?", "duplication": "a -> a a", "swap": "a b -> b a"}
_SYNONYMS = {
    **dict.fromkeys(("constraint", "constraints"), "require"),
    **dict.fromkeys(("if", "when", "condition"), "where"),
    "window": "within",
    "count": "times",
    "rules": "rule",
    "q": "alphabet",
    "n": "lengths",
    "l": "list_size",
    **dict.fromkeys(("mod", "modulo", "moduli"), "modulus"),
    "alphabet_size": "alphabet",
    "expected": "expect",
    "name": "id",
    "id": "name",
    "version": "format",
    "assume": "given",
    "premises": "given",
    "conclusion": "show",
}
