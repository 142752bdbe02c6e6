"""Read each [[channel]] into rewrite rules."""

from dataclasses import replace

from smtcheck.spec import limits
from smtcheck.spec.constants import constant_value
from smtcheck.spec.files.document import Entry
from smtcheck.spec.lowering import depends_on, lower_with
from smtcheck.spec.model import Channel, Code, Error, Formula, Rule
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.rules import SHORTHAND, parse_rule
from smtcheck.spec.syntax import Name


def read_channel(table: Entry, code: Code, scope: Scope) -> Channel:
    """`scope` has what every expression sees."""
    errors = [make(table.get(key)) for key, make in SHORTHAND.items() if table.get(key)]
    if errors and "errors" in table:
        key = next(key for key in SHORTHAND if table.get(key))
        raise table[key].error("beside `errors` it is not clear when this acts; write it as one more rule in that list")
    errors += [error for entry in table.listed("errors") if (error := _error(entry, code, scope)).most != 0]
    if not errors:
        raise table.error("this channel makes no errors: give it a key such as `deletions = 1`")
    if table.get("located") and "within" not in table:
        raise table["located"].error("the receiver is told where a window starts, so this needs `within`")
    within = scope.formula(table["within"]) if "within" in table else None
    if within is not None and (width := _constant(within, code)) is not None and width < 1:
        raise within.error("a window has at least one symbol")
    return Channel(tuple(errors), within, table.get("located", False))


def _error(table: Entry, code: Code, scope: Scope) -> Error:
    rules = []
    for entry in table.listed("rule"):
        own = entry if isinstance(entry.value, dict) else table
        if own is not table and "where" in table:
            raise table["where"].error("give `where` either to the whole error or to its single rules")
        text = entry["rule"] if own is entry else entry
        rule = text.parse(lambda written: parse_rule(written, code))
        rules.append(_with_condition(rule, own["where"], code, scope) if "where" in own else rule)
        _check_cases(rules[-1], text, code)
    return Error(tuple(dict.fromkeys(rules)), *_times(table["times"], code, scope))


def _with_condition(rule: Rule, entry: Entry, code: Code, scope: Scope) -> Rule:
    absent = (
        "{} is not a letter of this rule; for rules with different letters, list them as {{ rule = ..., where = ... }}"
    )
    withheld = {letter: absent.format(letter) for letter in "abcdefghjklmoprstuvwyz"}
    withheld["x"] = "`where` sees only the rule's own letters; add letters for the neighbours, as in `a b -> a`"
    where = replace(scope, withheld=withheld | dict(scope.withheld)).adding(["i", *rule.letters]).formula(entry)
    for letter in rule.letters:
        if (letter == "i" or letter in scope.values | scope.others) and depends_on(where, letter, Code()):
            raise entry.error(f"{letter} is a letter of the rule, and has another meaning here; rename the letter")
    lower_with(code, where, {name: Name(name) for name in ("i", *rule.letters)})  # checks the types
    return replace(rule, where=where)


def _check_cases(rule: Rule, entry: Entry, code: Code) -> None:
    """Every engine tries all values of the letters that are tested, or written without having been read."""
    read = {item for old, _ in rule.pieces for item in old}
    tried = sum(letter not in read or depends_on(rule.where, letter, Code()) for letter in rule.letters)
    if code.alphabet**tried > limits.RULE_CASES:
        raise entry.error(f"its {tried} new or tested letters have more values than the limit of {limits.RULE_CASES}")


def _times(entry: Entry, code: Code, scope: Scope) -> tuple[int, int | None]:
    text = str(entry.value).strip()
    if text == "any":
        return 0, None
    ends = scope.bounds(entry) if ".." in text or "…" in text else (scope.formula(entry),) * 2
    least, most = (_constant(end, code) for end in ends)
    if least is None or most is None:
        raise entry.error('this is a number, a range such as "0..2", or "any"; it cannot depend on n')
    if not 0 <= least <= most:
        raise entry.error("a count is not negative, and a range runs from the smaller to the larger")
    if most > limits.ERRORS_PER_KIND:
        raise entry.error(f'{most} passes the limit of {limits.ERRORS_PER_KIND}; "any" has no limit')
    return least, most


def _constant(formula: Formula, code: Code) -> int | None:
    return constant_value(lower_with(code, formula, {}))
