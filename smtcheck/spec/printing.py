"""Parsed expressions back to text, with every product written out. Parsing the text gives the same tree."""

from itertools import pairwise

from smtcheck.spec.syntax import COMPARISONS, Call, Digits, Expr, Fold, Name, Num, Op, Read, Table

_IF, _IMPLIES, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(11)


def expression_text(expr: Expr) -> str:
    return _text(expr)[0]


def operand_text(expr: Expr) -> str:
    """In brackets unless it binds as tightly as a product."""
    return _at(_PRODUCT, expr)


def range_text(low: Expr, high: Expr) -> str:
    return f"{_at(_SUM, low)}..{_at(_SUM, high)}"


def _at(level: int, expr: Expr) -> str:
    text, binding = _text(expr)
    return text if binding >= level else f"({text})"


def _text(expr: Expr) -> tuple[str, int]:
    match expr:
        case Num(value):
            return str(bool(value)).lower() if expr.is_truth else str(value), _ATOM
        case Name(name):
            return name, _ATOM
        case Digits(symbols):
            return '"' + (expr.text or "".join(f"{symbol:x}" for symbol in symbols)) + '"', _ATOM
        case Table(entries):
            return f"[{', '.join(expression_text(e) if isinstance(e, Table) else str(e) for e in entries)}]", _ATOM
        case Read(base, index):
            return f"{_at(_ATOM, base)}[{expression_text(index)}]", _ATOM
        case Fold(kind, variable, low, high, body):
            return f"{kind}({expression_text(body)} for {variable} in {range_text(low, high)})", _ATOM
        case Call(name, args) | Op("min" | "max" | "abs" | "binom" | "reduce" as name, args):
            return f"{name}({', '.join(map(expression_text, args))})", _ATOM
        case Op():
            return _operation(expr)
    raise TypeError(f"not a parsed expression: {expr!r}")


def _operation(expr: Op) -> tuple[str, int]:
    match expr:
        case Op("if", (condition, then, otherwise)):
            return f"{_at(_IMPLIES, then)} if {_at(_IMPLIES, condition)} else {_at(_IF, otherwise)}", _IF
        case Op("or", (Op("not", (premise,)), conclusion)):
            return f"{_at(_OR, premise)} implies {_at(_OR, conclusion)}", _IMPLIES
        case Op("or", args):
            return " or ".join(_at(_AND, arg) for arg in args), _OR
        case Op("and", args):
            chain = _chain(args)
            return (chain, _COMPARISON) if chain else (" and ".join(_at(_NOT, arg) for arg in args), _AND)
        case Op("not", (operand,)):
            return f"not {_at(_ATOM, operand)}", _NOT
        case Op("neg", (operand,)):
            return f"-{_at(_POWER, operand)}", _SIGN
        case Op("^", (base, exponent)):
            return f"{_at(_ATOM, base)}^{_at(_ATOM, exponent)}", _POWER
        case Op("+" | "-" as sign, (left, right)):
            return f"{_at(_SUM, left)} {sign} {_at(_PRODUCT, right)}", _SUM
        case Op(sign, (left, right)) if sign in COMPARISONS:
            return f"{_at(_SUM, left)} {sign} {_at(_SUM, right)}", _COMPARISON
    left, right = expr.args
    # A reader may take a/b*c either way, and `mod` in a sum or a comparison too, so these get brackets.
    quotient = isinstance(left, Op) and left.op in ("/", "//")
    first, second = _at(_SIGN if quotient else _PRODUCT, left), _at(_SIGN, right)
    return (f"{first} mod {second}", _COMPARISON) if expr.op == "%" else (f"{first}{expr.op}{second}", _PRODUCT)


def _chain(args: tuple[Expr, ...]) -> str | None:
    links = [arg for arg in args if isinstance(arg, Op) and arg.op in COMPARISONS]
    if len(links) < len(args) or any(first.args[1] != second.args[0] for first, second in pairwise(links)):
        return None
    return _at(_SUM, links[0].args[0]) + "".join(f" {link.op} {_at(_SUM, link.args[1])}" for link in links)
