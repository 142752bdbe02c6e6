"""The conditions that make a word a codeword, one by one, so that the machine can leave out any of them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from smtcheck.spec.lowering import lower_membership
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Expr, Fold, Name, Op, map_children, substitute


class Condition(NamedTuple):
    name: str
    code: Code  # it has this condition and no other
    is_residue: bool = False

    def on(self, word: str) -> Expr:
        (expr,) = lower_membership(self.code, word)
        return expr


def conditions_of(code: Code) -> list[Condition]:
    bare = replace(code, exclude_constant=False, constraints=(), checks=())
    return [
        *[Condition("`exclude_constant`", replace(bare, exclude_constant=True))] * code.exclude_constant,
        *(Condition(f"the constraint {c.text}", replace(bare, constraints=(c,))) for c in code.constraints),
        *(Condition(f"the residue of {c.name}", replace(bare, checks=(c,)), True) for c in code.checks if c.residue),
    ]


def which_condition(expr: Expr, code: Code, words: tuple[str, ...]) -> tuple[int, str] | None:
    """The number of the condition that this is, as `codewords` writes it, and its word."""
    return _spellings(code, words).get(_renamed(expr)) if code.exclude_constant or code.is_constrained else None


def conjuncts(expr: Expr) -> Iterator[Expr]:
    if isinstance(expr, Op) and expr.op == "and":
        for arg in expr.args:
            yield from conjuncts(arg)
    else:
        yield expr


@lru_cache(maxsize=32)
def _spellings(code: Code, words: tuple[str, ...]) -> dict[Expr, tuple[int, str]]:
    return {_renamed(c.on(word)): (k, word) for k, c in enumerate(conditions_of(code)) for word in words}


def _renamed(expr: Expr, depth: int = 0) -> Expr:
    """With each bound name replaced by its depth."""
    if not isinstance(expr, Fold):
        return map_children(expr, lambda child: _renamed(child, depth))
    body = _renamed(substitute(expr.body, expr.variable, Name(f"#{depth}")), depth + 1)
    return Fold(expr.kind, f"#{depth}", _renamed(expr.low, depth), _renamed(expr.high, depth), body)
