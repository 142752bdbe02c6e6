"""Read each [[channel]] into rewrite rules."""

from dataclasses import replace
from string import ascii_lowercase

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.constants import settled_value
from smtcheck.spec.files.document import Entry
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import Channel, Code, Error, Formula, Rule
from smtcheck.spec.readers.definitions import General, needed_by
from smtcheck.spec.rules import SHORTHAND, parse_rule
from smtcheck.spec.syntax import Digits, walk

_TIMES = 'this is a number, a range such as "0..2", or "any"'


def read_channel(table: Entry, general: General, names: str) -> Channel:
    """`names` are those of the symbols in the file that wrote the table. A later file may have changed them."""
    counts = {key: count for key in SHORTHAND if (count := general.count(table, key, 0, limits.ERRORS_PER_KIND))}
    if counts and "errors" in table:
        cause = "beside `errors` it is not clear when this acts; write it as one more rule in that list"
        raise table[next(iter(counts))].error(cause)
    errors = [SHORTHAND[key](count) for key, count in counts.items()]
    errors += [error for entry in table.listed("errors") if (error := _error(entry, general, names)).most != 0]
    if not errors:
        raise table.error("this channel makes no errors: give it a key such as `deletions = 1`, or a rule in `errors`")
    if table.get("located") and "within" not in table:
        raise table["located"].error("the receiver is told where a window starts, so this needs `within`")
    within = general.wordless("a window's width").formula(table["within"]) if "within" in table else None
    if within is not None and (width := settled_value(general.lowered(within), {})) is not None and width < 1:
        raise within.error("a window has at least one symbol")
    return Channel(tuple(errors), within, table.get("located", False))


def _error(table: Entry, general: General, names: str) -> Error:
    rules = []
    for entry in table.listed("rule"):
        own = entry if isinstance(entry.value, dict) else table
        if own is not table and "where" in table:
            raise table["where"].error("give `where` either to the whole error or to its single rules")
        text = entry["rule"] if own is entry else entry
        rule = text.parse(lambda written: _as_written(written, general.bare, names))
        where = _condition(rule, own["where"], general) if "where" in own else None
        rules.append(replace(rule, where=where, text=text.value, place=text.place))
        _check_names(rules[-1], text, general, names)
        _check_size(rules[-1], text, general.bare.alphabet)
    return Error(tuple(dict.fromkeys(rules)), *_times(table["times"], general))


def _as_written(text: str, code: Code, names: str) -> Rule:
    """A letter stays a letter, and a name keeps its number, whatever a later file calls the symbols."""
    try:
        rule = parse_rule(text, replace(code, symbols=names))
    except InputError:
        # It has no meaning until a later file names the symbols. Those names must still not take its letters.
        if names or any(name in ascii_lowercase and name in text for name in code.symbols):
            raise
        return parse_rule(text, code)
    for item in (item for old, new in rule.pieces for item in old + new):
        if isinstance(item, int) and item >= code.alphabet:
            raise InputError(f"{names[item]} is symbol {item}, which is outside the alphabet 0..{code.alphabet - 1}")
    return rule


def _check_names(rule: Rule, entry: Entry, general: General, names: str) -> None:
    """If a name has moved to another symbol, the rule could follow either the name or the number."""
    definitions, now = needed_by([rule.where], general.definitions), general.bare.symbols
    used = {*rule.text, *(definition.name for definition in definitions)} - {*rule.letters}
    for formula in filter(None, [rule.where, *(definition.body for definition in definitions)]):
        used.update(*(node.text for node in walk(formula.tree) if isinstance(node, Digits)))
    for number, name in enumerate(names):
        if name in used and name in now and now.index(name) != number:
            raise entry.error(
                f"{name} is symbol {number} here, and a file that extends this one makes it symbol {now.index(name)}; "
                "keep the order of `symbols`, or write the [[channel]] again in that file"
            )


def _condition(rule: Rule, entry: Entry, general: General) -> Formula:
    scope = general.scope
    known = {*scope.values, *scope.others, *scope.withheld}
    absent = (
        "{} is not a letter of this rule; to give one of several rules a condition, write {{ rule = ..., where = ... }}"
    )
    reasons = {letter: absent.format(letter) for letter in ascii_lowercase if letter not in known}
    reasons["x"] = "`where` sees only the rule's own letters; add letters for the neighbours, as in `a b -> a`"
    where = scope.without(reasons).adding(["i", *rule.letters]).formula(entry)
    for letter in rule.letters:
        if letter in {"i", *scope.values, *scope.others} and depends_on(where, letter, Code()):
            advice = "rename the letter" + " or the symbol" * (letter in general.bare.symbols)
            raise entry.error(f"{letter} is a letter of the rule, and has another meaning here; {advice}")
    general.lowered(where, ("i", *rule.letters))
    return where


def _check_size(rule: Rule, entry: Entry, alphabet: int) -> None:
    """Engines try all values of the letters that are tested or new, and keep a state for all values of those held."""
    read = {item for old, _ in rule.pieces for item in old}
    tested = {letter for letter in rule.letters if depends_on(rule.where, letter, Code())}
    tried, held = sum(letter not in read or letter in tested for letter in rule.letters), _most_held(rule, tested)
    if alphabet**tried > limits.RULE_CASES:
        raise entry.error(f"its {tried} new or tested letters have more values than the limit of {limits.RULE_CASES}")
    if alphabet**held > limits.TRANSDUCER_STATES:
        raise entry.error(
            f"{held} of its letters must be remembered at once, so the channel's transducer would pass the limit of "
            f"{limits.TRANSDUCER_STATES} states"
        )


def _most_held(rule: Rule, tested: set[str]) -> int:
    """The most letters that have been read and are still needed, if each step reads a symbol and writes one."""
    seen, most = set[int | str](), 0
    for number, (old, new) in enumerate(rule.pieces):
        later = {item for piece in rule.pieces[number + 1 :] for side in piece for item in side}
        written = 0
        for step in range(1, len(old) + 1):
            seen.add(old[step - 1])
            written += written < len(new) and (new[written] in seen or new[written] not in old)
            needed = {*old[step:], *new[written:], *later, *(tested if number == 0 and step < len(old) else ())}
            most = max(most, sum(isinstance(item, str) for item in seen & needed))
    return most


def _times(entry: Entry, general: General) -> tuple[int, int | None]:
    text, scope = str(entry.value).strip(), general.wordless("a count")
    if text.lower() == "any":
        return 0, None
    if (
        text in ("", "*", "+", "all", "inf", "∞")
        or text.endswith(("..", "..any", "..inf"))
        or text.startswith(("<", ">", "≤", "≥", "..", "at ", "up "))
    ):
        raise entry.error(_TIMES)
    ends = scope.bounds(entry) if ".." in text or "…" in text else (scope.formula(entry),) * 2
    least, most = map(general.constant, ends)
    if not 0 <= least <= most:
        raise entry.error(f"a count is not negative, and a range runs upwards; {_TIMES}")
    if most > limits.ERRORS_PER_KIND:
        raise entry.error(f'this passes the limit of {limits.ERRORS_PER_KIND}; "any" has no limit')
    return least, most
