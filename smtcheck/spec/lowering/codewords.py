"""What speaks of the code: its sequences and sums, which words it has, and which of them agree."""

from itertools import pairwise

from smtcheck.errors import InputError
from smtcheck.spec.lowering.unfolding import Unfolding
from smtcheck.spec.lowering.values import N, Scope, Value, derived, variable_name, word_variable
from smtcheck.spec.model import Check
from smtcheck.spec.syntax import (
    Agree,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Symbol,
    op,
)

CODE_FUNCTIONS = ("agree", "codewords", "checksum")
IN_A_STEP = "#step"


class Lowering(Unfolding):
    def code_scope(self, word: str, index: Expr) -> Scope:
        sequences = {sequence.name: derived(word, sequence.name) for sequence in self._code.sequences}
        return {**self.base, "i": index, "x": word_variable(word), **sequences}

    def membership(self, word: str, residues: bool = True) -> list[Expr]:
        scope = self.code_scope(word, Num(0))
        parts = [self._not_constant(word)] if self._code.exclude_constant else []
        parts += [self.number(constraint.tree, scope) for constraint in self._code.constraints]
        for check in self._code.checks if residues else ():
            if check.residue is not None:
                gap = op("-", self._sum_of(word, check), self.number(check.residue.tree, scope))
                reduced = gap if check.modulus is None else op("%", gap, self.number(check.modulus.tree, scope))
                parts.append(op("==", reduced, Num(0)))
        return parts

    def call(self, name: str, args: tuple[Expr, ...], scope: Scope) -> Value:
        if name not in CODE_FUNCTIONS:
            return super().call(name, args, scope)
        if IN_A_STEP not in scope:
            raise InputError(f"{name} belongs in a step, not in the code or the channel")
        word_count = {"codewords": len(args), "agree": 2, "checksum": 1}[name]
        words = [variable_name(self.value(arg, scope), name) for arg in args[:word_count]]
        checks = [self._check_number(arg) for arg in args[word_count:]]
        if name == "checksum":
            if len(checks) != 1:
                raise InputError("checksum takes a word and the name of a check")
            check = self._code.checks[checks[0]]
            return self._sum_of(words[0], check.written or check)
        if len(words) < word_count:
            raise InputError("agree takes two words, then the names of any checks")
        parts: list[Expr] = [
            Agree(left, right, check)
            for left, right in pairwise(words)
            for check in checks or range(len(self._code.checks))
        ]
        if name == "codewords":
            parts = [*(part for word in words for part in self.membership(word)), *parts]
        return Op("and", tuple(parts)) if parts else Num(1)

    def _check_number(self, arg: Expr) -> int:
        names = [check.name for check in self._code.checks]
        if not isinstance(arg, Name) or arg.name not in names:
            raise InputError(f"expected the name of a check: {', '.join(names) or 'this code has none'}")
        return names.index(arg.name)

    def _sum_of(self, word: str, check: Check) -> Expr:
        at = self.bound("i")
        scope = self.code_scope(word, at)
        low, high, term = (self.number(part.tree, scope) for part in (check.low, check.high, check.term))
        return term if check.whole else Fold("sum", at.name, low, high, term)

    def _not_constant(self, word: str) -> Expr:
        at = self.bound("i")
        differs = op("!=", Symbol(word, None, at), Symbol(word, None, op("+", at, Num(1))))
        return Fold("any", at.name, Num(1), op("-", N, Num(1)), differs)
