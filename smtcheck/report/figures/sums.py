"""The lines under a drawing that give each word's sums, and say whether they collide."""

from collections.abc import Mapping

from smtcheck.codes.checksums import checksum, modulus, word_scope
from smtcheck.codes.evaluate import Scope, value_of
from smtcheck.errors import InputError
from smtcheck.report.figures.failure import value_or_none
from smtcheck.report.text import listed, number_text, plain
from smtcheck.spec.model import Check, Code, Step, Word
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import Call, Fold, walk

Facts = tuple[tuple[str, str], ...]


def check_facts(code: Code, words: Mapping[str, Word]) -> Facts:
    return tuple((f"Check {plain(check.name)}", _collision(code, check, words)) for check in code.checks if words)


def _collision(code: Code, check: Check, words: Mapping[str, Word]) -> str:
    written = check.written or check
    try:
        sums = [checksum(code, written, word) for word in words.values()]
        divisors = [_divisor(code, check, word) for word in words.values()]
    except InputError:  # a step's words need not be codewords
        return "it has no value on one of these words"
    first, later = ("has the value", "has") if written.whole else ("sums to", "to")
    text = ", ".join(
        f"{name} {later if k else first} {number_text(total)}"
        + (f" with modulus {number_text(divisor)}" if check.written and divisor else "")
        for k, (name, total, divisor) in enumerate(zip(words, sums, divisors, strict=True))
    )
    residues = [total % divisor if divisor else total for total, divisor in zip(sums, divisors, strict=True)]
    differ = len(set(residues)) > 1
    if divisors[0] is None:
        return f"{text}; {'they differ, with ' * differ}no modulus"
    noun, common = ("remainder", "") if check.written else ("residue", f" (mod {number_text(divisors[0])})")
    if differ:
        return f"{text}; {noun}s {listed(list(map(number_text, residues)))}{common} differ"
    return f"{text}; {'common ' * (len(sums) > 1)}{noun} {number_text(residues[0])}{common}"


def _divisor(code: Code, check: Check, word: Word) -> int | None:
    if check.written is None or check.written.modulus is None:
        return modulus(code, check, len(word))
    checksum(code, check, word)  # refuses a modulus that is not positive
    return int(value_of(check.written.modulus, word_scope(code, word)))


def own_sums(step: Step, scope: Scope) -> Facts:
    """A step may define sums of its own in place of the code's checks. These are the ones that its premises use."""
    names = {d.name for d in step.definitions if isinstance(d.body.tree, Fold) and d.body.tree.kind == "sum"}
    nodes = (node for premise in step.premises for node in walk(premise.tree))
    values = {node: value_or_none(node, scope) for node in nodes if isinstance(node, Call) and node.name in names}
    texts = [f"{expression_text(call)} = {number_text(v)}" for call, v in values.items() if isinstance(v, int)]
    return (("Sums", ", ".join(sorted(texts))),) if texts else ()
