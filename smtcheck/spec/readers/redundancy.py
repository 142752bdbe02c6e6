"""Read a bound on the redundancy: a real number of bits, written in n, q and definitions."""

import re
from dataclasses import replace
from fractions import Fraction

from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry
from smtcheck.spec.functions import FUNCTIONS
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.model import Definition, Formula
from smtcheck.spec.parser.tokens import plain_notation
from smtcheck.spec.readers.definitions import General, needed_by
from smtcheck.spec.syntax import (
    Call,
    Digits,
    Expr,
    Fold,
    Name,
    Read,
    Table,
    fits,
    is_condition,
    map_children,
    substitute,
    walk,
)

_UNFOLDED_SIZE = 4_000
_WITHHELD = {
    **dict.fromkeys(
        ("log", "lg", "ln", "log10", "logq", "log_q"),
        "a redundancy is counted in bits, so name the base: write log2(n), or log2(n)/log2(b) for the base b",
    ),
    **dict.fromkeys(("O", "o"), "a bound is checked at each length, so write out the constant that O(...) hides"),
    **{name: f"a redundancy depends on n and q alone, so it cannot mention {name}" for name in "xi"},
}


def read_bits(entry: Entry, general: General) -> Formula:
    if decimal := re.search(r"(?<![\w.])[0-9]{1,12}\.[0-9]{1,12}(?![0-9])", str(entry.value)):
        raise entry.error(f"a bound is exact, so write {decimal[0]} as the fraction ({Fraction(decimal[0])})")
    # While `log` is a known name, log_2 could also be read as log[2].
    has_base = "log_" in plain_notation(str(entry.value))
    withheld = {name: cause for name, cause in _WITHHELD.items() if not (has_base and name == "log")}
    scope = general.scope
    bits = scope.without({k: v for k, v in withheld.items() if k not in scope.values | scope.others}).formula(entry)
    bits = replace(bits, tree=_unfolded(bits, needed_by([bits], general.definitions)))
    if is_condition(bits.tree):
        raise entry.error('this is a condition; write the bound alone, such as "log2(n) + 1"')
    for node in walk(bits.tree):
        if isinstance(node, Name) and node.name in FUNCTIONS:
            raise entry.error(f"{node.name} takes its argument in round brackets, as in {node.name}(n)")
        is_symbol = isinstance(node, Read) and not isinstance(node.base, Table | Read)
        is_word = isinstance(node, Digits) or (isinstance(node, Fold) and node.kind == "word")
        if is_symbol or is_word or (isinstance(node, Call) and node.name not in FUNCTIONS):
            raise entry.error("a redundancy is a number of bits, so it has no words and no [...] but a table's")
        if isinstance(node, Fold) and any(isinstance(part, Call) and part.name == "log2" for part in walk(node)):
            raise entry.error(f"{node.kind}(...) takes whole numbers, so log2 must stand outside it")
    lower_with(general.bare, bits, {})  # checks the types
    return bits


def _unfolded(bits: Formula, definitions: tuple[Definition, ...]) -> Expr:
    """With each definition in its place, so that the bound is in n and q alone, and a definition need not be whole."""
    known: dict[str, tuple[tuple[str, ...], Expr]] = {}

    def unfolded(expr: Expr, own: frozenset[str]) -> Expr:
        match expr:
            case Fold(kind, variable, low, high, body):
                return Fold(kind, variable, unfolded(low, own), unfolded(high, own), unfolded(body, own | {variable}))
            case Name(name) if name in known and name not in own:
                return applied(name, ())
            case Call(name, args) if name in known and name not in own:
                return applied(name, tuple(unfolded(arg, own) for arg in args))
            case Read(Name(name), index) if name in known and name not in own and known[name][0]:
                return applied(name, (unfolded(index, own),))
        return limited(map_children(expr, lambda child: unfolded(child, own)))

    def applied(name: str, args: tuple[Expr, ...]) -> Expr:
        parameters, body = known[name]
        if len(args) != len(parameters):
            raise bits.error(f"{name} takes {len(parameters)} argument{'s' * (len(parameters) != 1)}, not {len(args)}")
        for parameter, arg in zip(parameters, args, strict=True):
            body = limited(substitute(body, parameter, arg))
        return body

    def limited(expr: Expr) -> Expr:
        if not fits(expr, limits.NESTING, _UNFOLDED_SIZE):
            raise bits.error(
                f"with its definitions unfolded, this passes the limit of {_UNFOLDED_SIZE} operations "
                f"or of {limits.NESTING} levels"
            )
        return expr

    for definition in definitions:
        # No expression can mention a name with #, so an argument is never taken for a parameter.
        body, parameters = definition.body.tree, tuple(f"#{name}" for name in definition.parameters)
        for name, parameter in zip(definition.parameters, parameters, strict=True):
            body = substitute(body, name, Name(parameter))
        known[definition.name] = parameters, unfolded(body, frozenset())
    return unfolded(bits.tree, frozenset())
