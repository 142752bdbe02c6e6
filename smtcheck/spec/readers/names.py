"""Which names an expression uses, whether each is defined, and which names an author may declare."""

import re
from collections.abc import Collection, Iterator

from smtcheck.errors import InputError
from smtcheck.spec.files.document import quoted, suggestion
from smtcheck.spec.functions import FUNCTIONS
from smtcheck.spec.lowering import SPECIAL_CALLS
from smtcheck.spec.parser import FOLDS, OPERATOR_ARITY
from smtcheck.spec.parser.tokens import KEYWORDS, plain_notation, unicode_names
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.syntax import Call, Expr, Fold, Name, children, walk

_EVERYWHERE = frozenset({*FOLDS, *OPERATOR_ARITY})
STEP_FUNCTIONS = frozenset({*SPECIAL_CALLS, *(definition.name for definition in PRELUDE)})
# What every expression may call. Only the older of these names are reserved.
WORD_FUNCTIONS = frozenset({"len", "longest_run", *FUNCTIONS, *(definition.name for definition in PRELUDE)})
_WORDS_BEFORE_CHECKS = {"agree": 2, "checksum": 1}


def new_name(text: str) -> str:
    """A name that is being declared, in plain notation."""
    name = re.sub(r"_\{([^\W_]+)\}", r"_\1", plain_notation(text)).strip()
    if not re.fullmatch(r"[^\W\d_]\w*'*", name):
        raise InputError(f"{quoted(text)} is not a name: a name is a letter, then letters, digits or _, then primes")
    if name in ("n", "q"):
        raise InputError(f"{name} is the {'length' if name == 'n' else 'size of the alphabet'}; choose another name")
    if name in KEYWORDS or name in _EVERYWHERE or name in STEP_FUNCTIONS:
        raise InputError(f"{name!r} is {'a keyword' if name in KEYWORDS else 'built in'}; choose another name")
    return name


def used_names(expr: Expr, bound: frozenset[str] = frozenset()) -> Iterator[str]:
    """The free names and called functions, from left to right. The names of checks are not among them."""
    if isinstance(expr, Name | Call) and expr.name not in bound:
        yield expr.name
    if isinstance(expr, Fold):
        yield from used_names(expr.body, bound | {expr.variable})
        parts: tuple[Expr, ...] = (expr.low, expr.high)
    else:
        parts = expr.args[: _WORDS_BEFORE_CHECKS.get(expr.name)] if isinstance(expr, Call) else children(expr)
    for part in parts:
        yield from used_names(part, bound)


def check_names(expr: Expr, known: Collection[str], declared: Collection[str], checks: Collection[str]) -> None:
    """Every name is known, and no loop variable hides one of the `declared` variables."""
    for name in used_names(expr):
        if name not in known:
            raise InputError(_undefined(name, known))
    for node in walk(expr):
        if isinstance(node, Fold) and new_name(node.variable) in declared:
            raise InputError(f"the loop variable {node.variable} hides a variable of that name; choose another")
        if isinstance(node, Call) and node.name in _WORDS_BEFORE_CHECKS:
            for arg in node.args[_WORDS_BEFORE_CHECKS[node.name] :]:
                if not isinstance(arg, Name) or arg.name not in checks:
                    found = f", found {quoted(arg.name)}" if isinstance(arg, Name) else ""
                    raise InputError(f"expected the name of a check ({', '.join(checks) or 'there is none'}){found}")


def _undefined(name: str, known: Collection[str]) -> str:
    if name in _EVERYWHERE:
        return f"{name} is a function, and takes its arguments in round brackets"
    if name in STEP_FUNCTIONS:
        return f"{name} belongs in a step's premises, definitions or conclusion"
    if name.startswith("Σ"):
        return "a check's term is summed already; in a `value` or elsewhere write sum(x[i] for i in 1..n)"
    if name in ("log", "lg", "ln", "log10"):
        return f"{quoted(name)} is not defined; the only logarithm is log2, as in ceil(log2(n))"
    message = f"{quoted(name)}{unicode_names(name)} is not defined"
    if (found := re.fullmatch(r"(\D+)([0-9]+)", name)) and found[1] in known:
        stem, number = found.groups()
        return f"{message}, and is ambiguous: write {stem}^{number}, {number}*{stem} or {stem}[{number}]"
    letters = name.partition("_")[0]
    if 1 < len(letters) <= 3 and all(letter in known for letter in letters):
        index = f", or {name[0]}[{name[1]}] for an index" if len(name) == 2 and name[0] not in "nqi" else ""
        return f"{message}; write {'*'.join(letters)}{name[len(letters) :]} for a product{index}"
    return message + suggestion(name, {*known, *_EVERYWHERE})
