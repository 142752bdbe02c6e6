"""What an expression can stand for while it is unfolded: a number, a word, something indexed, or a function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec.functions import Lookup
from smtcheck.spec.syntax import (
    Apply,
    Expr,
    Name,
    Symbol,
    Table,
)

N = Name("n")


@dataclass(frozen=True)
class WordValue:
    length: Expr
    at: Callable[[Expr], Expr]  # 0 outside 1..length
    variable: str | None = None


@dataclass(frozen=True)
class Indexed:
    at: Callable[[Expr], "Value"]


@dataclass(frozen=True)
class Function:
    arity: int
    apply: Callable[[list["Value"]], "Value"]


Value: TypeAlias = Expr | WordValue | Indexed | Function
Scope: TypeAlias = Mapping[str, Value]
Fresh: TypeAlias = Callable[[str], Name]  # gives a bound name that is not yet in use


def table_value(table: Table, indices: tuple[Expr, ...] = ()) -> Value:
    if len(indices) == table.depth:
        return Apply(Lookup(table), indices)
    return Indexed(lambda index: table_value(table, (*indices, index)))


def word_variable(name: str) -> WordValue:
    return WordValue(N, lambda index: Symbol(name, None, index), name)


def variable_name(value: Value, user: str) -> str:
    if not isinstance(value, WordValue) or value.variable is None:
        raise InputError(f"{user} takes words that are declared in `words`")
    return value.variable


def derived(word: str, sequence: str) -> Indexed:
    return Indexed(lambda index: Symbol(word, sequence, index))


def sequence_of(name: str) -> Function:
    return Function(1, lambda args: derived(variable_name(args[0], f"the sequence {name}"), name))
