"""Characters that change an expression, and that its author cannot see."""

import re
from collections.abc import Iterable

from smtcheck.spec.files.toml import USE_SINGLE_QUOTES
from smtcheck.spec.parser.latex import MACROS

# Inside a longer word a soft hyphen is only a hyphen. Before an operand it may have been a minus sign.
_HYPHENATED = re.compile(r"(?<=[a-zA-Z]{2})\xad(?=[a-zA-Z])|(?<=[a-zA-Z])\xad(?=[a-zA-Z]{2})")
_BEFORE_OPERAND = re.compile(r"\xad\s*[^\s\xad)\]}+*/^%<>=!,.≤≥≠]")


def lost_minus(text: str) -> str | None:
    text = _HYPHENATED.sub("", text)
    if not (found := _BEFORE_OPERAND.search(text)):
        return None
    before = text[: found.start()].strip()[-40:]
    where = f"after {before!r}" if before else "at the start"
    return f"an invisible soft hyphen (U+00AD) stands {where}, where a minus sign may be meant; type - or delete it"


def swallowed_macro(escaped_words: Iterable[str]) -> str | None:
    """Nobody means a backspace or a form feed, but a line break or a tab may come before any word."""
    for word in escaped_words:
        if word[0] in "bf" or word in MACROS:
            return f"the \\{word[0]} of \\{word[:40]} was read as a control character: {USE_SINGLE_QUOTES}"
    return None
