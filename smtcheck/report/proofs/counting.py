"""The proof of a bound on the redundancy, as `kernel/redundancy.py` makes it."""

from collections.abc import Iterator, Sequence
from math import gcd, prod

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import lift
from smtcheck.kernel.classes import class_factors
from smtcheck.report.document import Text, joined, say
from smtcheck.report.notation import Notation, separated
from smtcheck.report.proofs.formulas import polynomial_tree
from smtcheck.report.text import lengths_text, number_text
from smtcheck.results import Result
from smtcheck.spec.model import Claim, Code


def counting_proof(claim: Claim, results: Sequence[Result], onwards: Text) -> Text:
    """`onwards` words the lengths from which the number of classes is enough, if a result is for all n."""
    code = claim.statement.code
    singles = {result.n: result.certificate for result in results if result.n != "all"}
    parts: list[Text] = []
    for result in results:
        if result.n == "all" and result.certificate:
            each = result.certificate["each"]
            singles = dict(enumerate(each, claim.min_length))
            parts += [say("Let {lengths}.", lengths=onwards), *_for_every_length(code, claim.min_length + len(each))]
    by_kind = {kind: [n for n, one in singles.items() if one == {"kind": kind}] for kind in ("pigeonhole", "sizes")}
    if by_kind["pigeonhole"]:
        n = max(map(int, by_kind["pigeonhole"]))
        classes = number_text(int(prod(class_factors(code, Lengths(n, False)), start=lift(1)).constant or 0))
        text = (
            "For $n$ = {lengths}, the number of words divided by the number of classes, and rounded up, is at least "
            "$q^n / 2^r$. At $n = {n}$ there are at most {classes} classes."
        )
        parts.append(say(text, lengths=lengths_text(by_kind["pigeonhole"]), n=n, classes=classes))
    if by_kind["sizes"]:
        text = "For $n$ = {lengths}, smtcheck has counted the words of the largest class, and there are enough."
        parts.append(say(text, lengths=lengths_text(by_kind["sizes"])))
    return joined(parts)


def _for_every_length(code: Code, least: int) -> Iterator[Text]:
    factors, q = class_factors(code, Lengths(least, True)), code.alphabet
    classes = prod(factors, start=lift(1))
    product = separated((Notation().factor(polynomial_tree(factor)) for factor in factors), "⋅")
    steps = [product] * (len(factors) > 1) + [Notation().number(polynomial_tree(classes))]
    yield say("The checks sort the words into at most $M = {steps}$ classes.", steps=separated(steps, "="))
    shared = gcd(q**least, *(int(classes.at(n=least + k).constant or 0) for k in range(classes.degree + 1)))
    if code.exclude_constant and shared <= q:
        yield say("So the largest has at least $(q^n − q)/M$ words, and at these lengths that is at least $q^n / 2^r$.")
        return
    if code.exclude_constant:
        yield say(
            "Let the largest have $k$ words. Only $q$ words are left out, so $q^n − k M ≤ {q}$. Since ${shared}$ "
            "divides both $q^n$ and $M$, in fact $q^n − k M ≤ 0$.",
            q=q,
            shared=shared,
        )
    yield say("So the largest has at least $q^n / M$ words, and at these lengths $M ≤ 2^r$.")
