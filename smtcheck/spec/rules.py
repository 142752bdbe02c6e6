"""A rewrite rule's text, such as `a b -> b a`, and the channel keys that are shorthand for rules."""

import re
from collections.abc import Callable
from string import ascii_lowercase

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.files.document import quoted
from smtcheck.spec.model import ERASED, Code, Error, Pattern, Rule

GAP = "..."
_ARROW = r"[-−–—]+>|[→⟶↦⟼]|\\(?:to|(?:long)?(?:rightarrow|mapsto))(?![a-zA-Z])"
_GAP = r"(?<!\.)\.{3}(?!\.)|[…⋯]|\\[lc]?dots(?![a-zA-Z])"
_NOTHING = ("ε", "ϵ", "λ", "∅", "\\epsilon", "\\varepsilon", "\\lambda", "\\emptyset")
_ADVICE = (
    (r"<\s*[-=]|[↔⟷⇔←]", "a rule acts from left to right; for both ways, list two rules"),
    (r"\b(where|if|when|with|for)\b", 'a condition has a key of its own, as in where = "b != a"'),
    (r"=>|[⇒⟹]", "the arrow is written ->"),
    (r"\w\s*[-+*^%=⊕]\s*\w|[~¬!]\s*\w", 'a rule has no arithmetic; write `a -> b` with where = "b == a + 1"'),
    (r"->.*[,;|].*->", 'several rules go in a list, as in rule = ["a -> ", " -> a"]'),
    (r",", "symbols are set apart by spaces, not by commas"),
    (r"(^|->)\s*(_|-|''|\"\"|\(\)|\[\]|empty|eps|none|null|nothing)\s*($|->)", "for no symbol, leave that side empty"),
)


def _simple(old: str, new: str) -> tuple[Rule, ...]:
    return (Rule(((tuple(old), tuple(new)),)),)


# In the order in which they act.
SHORTHAND: dict[str, Callable[[int], Error]] = {
    "transpositions": lambda count: Error(_simple("ab", "ba"), 0, count),
    "asymmetric": lambda count: Error((Rule((((1,), (0,)),)),), 0, count),
    "substitutions": lambda count: Error(_simple("a", "b"), 0, count),
    "burst": lambda length: Error(_simple(ascii_lowercase[:length], ""), 1, 1),
    "deletions": lambda count: Error(_simple("a", ""), count, count),
    "insertions": lambda count: Error(_simple("", "a"), count, count),
}


def as_shorthand(errors: tuple[Error, ...]) -> dict[str, int] | None:
    """The keys and counts that stand for exactly these errors, if any do."""
    sizes = {size for error in errors for size in (error.most, -error.rules[0].growth) if size and size > 0}
    keys = {make(size): (key, size) for key, make in SHORTHAND.items() for size in sizes}
    short = dict(keys[error] for error in errors if error in keys)
    return short if tuple(make(short[key]) for key, make in SHORTHAND.items() if key in short) == errors else None


def parse_rule(text: str, code: Code) -> Rule:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(f"the rule is longer than the limit of {limits.EXPRESSION_CHARACTERS} characters")
    plain = re.sub(_GAP, f" {GAP} ", re.sub(_ARROW, " -> ", re.sub(r"[$\u200b\ufeff]", "", text)))
    try:
        return _rule(plain.split("->"), code)
    except InputError as cause:
        advice = next((advice for pattern, advice in _ADVICE if re.search(pattern, plain)), None)
        raise InputError(f"in {quoted(text)}, {advice or cause}") from None


def _rule(sides: list[str], code: Code) -> Rule:
    if len(sides) != 2:
        raise InputError(f"a rule has one arrow, as in `a b -> b a`, and this has {len(sides) - 1 or 'none'}")
    left, right = ([_pattern(part, code) for part in side.split(GAP)] for side in sides)
    if len(left) != len(right):
        raise InputError(f"`{GAP}` stands for symbols that are kept, so it must occur equally often on both sides")
    if max(sum(map(len, side)) for side in (left, right)) > limits.RULE_LENGTH:
        raise InputError(f"a side of this rule is longer than the limit of {limits.RULE_LENGTH} symbols")
    pieces: tuple[tuple[Pattern, Pattern], ...] = tuple(zip(left, right, strict=True))
    if ((), ()) in pieces:
        raise InputError("both sides of the rule are empty" + f" before or after a `{GAP}`" * (len(pieces) > 1))
    if len(pieces) > 1 and not any(left):
        raise InputError(f"a rule with `{GAP}` must read a symbol; for insertions alone, use `times`")
    return Rule(pieces)


def rule_text(rule: Rule, code: Code) -> str:
    # The letters of a shorthand must not pass for the names of symbols.
    spare = (letter for letter in ascii_lowercase if letter not in (*code.symbols, *rule.letters))
    letters = {letter: next(spare, letter) if letter in code.symbols else letter for letter in rule.letters}

    def item(value: int | str) -> str:
        if isinstance(value, str):
            return letters[value]
        return "?" if value == ERASED else code.symbols[value] if code.symbols else str(value)

    sides = (f" {GAP} ".join(" ".join(map(item, piece[side])) for piece in rule.pieces) for side in (0, 1))
    return " ".join(" -> ".join(sides).split())


def _pattern(text: str, code: Code) -> Pattern:
    tokens = text.split()
    is_empty = len(tokens) == 1 and tokens[0] in _NOTHING and tokens[0] not in code.symbols
    return () if is_empty else tuple(_item(token, code) for token in tokens)


def _item(token: str, code: Code) -> int | str:
    number = int(token) if re.fullmatch("[0-9]{1,9}", token) else None
    if len(token) == 1 and token in code.symbols:
        if number is not None and number < code.alphabet and number != code.symbols.index(token):
            raise InputError(f"{token} is both a number and the name of symbol {code.symbols.index(token)}")
        return code.symbols.index(token)
    if token == "?":
        return ERASED
    if len(token) == 1 and token in ascii_lowercase:
        return token
    if number is not None and number < code.alphabet and token == str(number):
        return number
    if 1 < len(token) <= limits.RULE_LENGTH and all(_is_item(character, code) for character in token):
        outside = f"{token} is outside the alphabet 0..{code.alphabet - 1}" if number is not None else repr(token)
        raise InputError(f"{outside}: put a space between symbols, as in `{' '.join(token)}`")
    if number is not None:
        raise InputError(f"the symbol {token} is outside the alphabet 0..{code.alphabet - 1}")
    names = f", one of the names {code.symbols}" if code.symbols else ""
    raise InputError(f"{token[:40]!r} is not a symbol: a rule takes a lower-case letter, a number{names} or ?")


def _is_item(character: str, code: Code) -> bool:
    return character in f"{ascii_lowercase}?{code.symbols}{'0123456789'[: code.alphabet]}"
