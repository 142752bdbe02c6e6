"""The plain meaning of a proof step, for given words and values."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from smtcheck.codes.checksums import checksum, residues, word_scope
from smtcheck.codes.evaluate import Scope, base_scope, defined, value_of
from smtcheck.codes.membership import is_admitted
from smtcheck.spec.model import Code, Formula, Step, Word


def variable_ranges(step: Step, n: int) -> dict[str, range]:
    scope = _with_definitions(step, base_scope(step.code, n))
    return {v.name: range(value_of(v.low, scope), value_of(v.high, scope) + 1) for v in step.variables}


def step_scope(step: Step, n: int, words: Sequence[Word], values: Mapping[str, int]) -> Scope:
    return _scope(step, n, tuple(words), tuple(values.items()))


@lru_cache(maxsize=4)  # a witness is made, tried and then checked, and a scope remembers its definitions' values
def _scope(step: Step, n: int, words: tuple[Word, ...], values: tuple[tuple[str, int], ...]) -> Scope:
    chosen = dict(zip(step.words, words, strict=True)) | dict(values)
    return _with_definitions(step, base_scope(step.code, n) | _code_functions(step.code) | chosen)


def _with_definitions(step: Step, scope: dict[str, Any]) -> dict[str, Any]:
    for definition in step.definitions:
        scope[definition.name] = defined(definition, dict(scope))
    return scope


def unmet_condition(step: Step, n: int, words: Sequence[Word], values: Mapping[str, int]) -> Formula | None:
    """None for a counterexample. Otherwise the first premise that fails, or else the conclusion, which holds."""
    scope = step_scope(step, n, words, values)
    for premise in step.premises:
        if not value_of(premise, scope):
            return premise
    return step.conclusion if step.conclusion is not None and value_of(step.conclusion, scope) else None


def _code_functions(code: Code) -> dict[str, Any]:
    names = [check.name for check in code.checks]
    written = {check.name: check.written or check for check in code.checks}
    residues_of = cache(lambda word: dict(zip(names, residues(code, word), strict=True)))

    def agree(left: Word, right: Word, checks: list[str]) -> int:
        return int(all(residues_of(left)[name] == residues_of(right)[name] for name in checks or names))

    def codewords(words: list[Word]) -> int:
        return int(
            all(is_admitted(code, word) for word in words) and all(agree(a, b, names) for a, b in pairwise(words))
        )

    return {
        "#agree": agree,
        "#codewords": codewords,
        "#checksum": lambda word, checks: checksum(code, written[checks[0]], word),
        **{s.name: lambda word, name=s.name: word_scope(code, word)[name] for s in code.sequences},
    }
