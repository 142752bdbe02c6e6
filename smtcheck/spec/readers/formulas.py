"""A file's entries to formulas whose names and constants have been checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from smtcheck.errors import InputError
from smtcheck.spec.constants import constant_value
from smtcheck.spec.files.document import Entry
from smtcheck.spec.functions import FUNCTIONS
from smtcheck.spec.model import Formula
from smtcheck.spec.parser import Vocabulary, parse_expression, parse_range
from smtcheck.spec.printing import expression_text
from smtcheck.spec.readers.names import WORD_FUNCTIONS, check_names, used_names
from smtcheck.spec.syntax import Expr


@dataclass(frozen=True)
class Scope:
    """What an expression may mention."""

    values: frozenset[str] = frozenset("nq")
    others: frozenset[str] = WORD_FUNCTIONS
    declared: frozenset[str] = frozenset()  # the words and variables, which a loop may not hide
    checks: tuple[str, ...] = ()
    withheld: Mapping[str, str] = field(default_factory=dict)  # names that exist, and why they cannot be used here
    hidden: frozenset[str] = frozenset()  # the built-in functions that the spec's own names hide
    symbols: str = ""

    def adding(self, values: Collection[str] = (), others: Collection[str] = ()) -> "Scope":
        hidden = self.hidden | (FUNCTIONS.keys() & {*values, *others})
        numbers = self.values.difference(others).union(values)
        return replace(self, values=numbers, others=self.others.union(others), hidden=hidden)

    def without(self, reasons: Mapping[str, str]) -> "Scope":
        """With these names refused, each for its reason."""
        values, others = self.values.difference(reasons), self.others.difference(reasons)
        return replace(self, values=values, others=others, withheld={**self.withheld, **reasons})

    def formula(self, entry: Entry) -> Formula:
        vocabulary = self._vocabulary()
        tree = entry.parse(lambda text: parse_expression(text, vocabulary))
        return self._checked(tree, " ".join(str(entry.value).split()), entry)

    def bounds(self, entry: Entry, text: str | None = None) -> tuple[Formula, Formula]:
        vocabulary = self._vocabulary()
        low, high = entry.parse(lambda written: parse_range(written, vocabulary), text)
        return self._checked(low, expression_text(low), entry), self._checked(high, expression_text(high), entry)

    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(self.values, self.others.union(self.withheld), self.hidden, self.symbols)

    def _checked(self, tree: Expr, text: str, entry: Entry) -> Formula:
        known = self.values | self.others
        with entry.blamed():
            for name in used_names(tree):
                if name in self.withheld and name not in known:
                    raise InputError(self.withheld[name])
            check_names(tree, known, self.declared, self.checks)
            constant_value(tree)
        return Formula(tree, text, entry.place)
