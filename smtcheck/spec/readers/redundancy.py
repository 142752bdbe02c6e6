"""Read a bound on the redundancy: a real number of bits, written in n and q."""

import re
from fractions import Fraction

from smtcheck.spec.files.document import Entry
from smtcheck.spec.model import Formula
from smtcheck.spec.parser.tokens import plain_notation
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.syntax import Call, Digits, Fold, Name, Read, is_condition, walk

_FUNCTIONS = frozenset({"log2", "ceil", "floor"})
_WITHHELD = {
    **dict.fromkeys(
        ("log", "lg", "ln", "log10", "logq", "log_q"),
        "a redundancy is counted in bits, so name the base: write log2(n), or log2(n)/log2(b) for the base b",
    ),
    **dict.fromkeys(("O", "o"), "a bound is checked at each length, so write out the constant that O(...) hides"),
    **{name: f"a redundancy depends on n and q alone, so it cannot mention {name}" for name in "xi"},
}


def read_bits(entry: Entry) -> Formula:
    if decimal := re.search(r"(?<![\w.])[0-9]{1,12}\.[0-9]{1,12}(?![0-9])", str(entry.value)):
        raise entry.error(f"a bound is exact, so write {decimal[0]} as the fraction ({Fraction(decimal[0])})")
    # While `log` is a known name, log_2 could also be read as log[2].
    has_base = "log_" in plain_notation(str(entry.value))
    withheld = {name: cause for name, cause in _WITHHELD.items() if not (has_base and name == "log")}
    bits = Scope(others=_FUNCTIONS, withheld=withheld).formula(entry)
    if is_condition(bits.tree):
        raise entry.error('this is a condition; write the bound alone, such as "log2(n) + 1"')
    for node in walk(bits.tree):
        if isinstance(node, Name) and node.name in _FUNCTIONS:
            raise entry.error(f"{node.name} takes its argument in round brackets, as in {node.name}(n)")
        if isinstance(node, Call) and len(node.args) != 1:
            raise entry.error(f"{node.name} takes 1 argument, not {len(node.args)}")
        if isinstance(node, Fold) and any(isinstance(part, Call) for part in walk(node)):
            raise entry.error(f"{node.kind}(...) takes whole numbers, so log2, ceil and floor must stand outside it")
        if isinstance(node, Read | Digits) or (isinstance(node, Fold) and node.kind == "word"):
            raise entry.error("a redundancy is a number of bits, so it has no words and no [...]")
    return bits
