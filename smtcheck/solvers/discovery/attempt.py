"""Write a design as a spec, shrink its moduli, and have the kernel judge the very text that will be reported."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, islice
from math import ceil, log2, prod
from pathlib import Path
from time import monotonic

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.codes.membership import defined_lengths
from smtcheck.counting.sizes import exact_sizes
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.classes import class_factors
from smtcheck.kernel.witness import about_words
from smtcheck.results import Result
from smtcheck.solvers.decide import decide
from smtcheck.solvers.discovery.families import Design, Sums
from smtcheck.solvers.discovery.outcome import CodeSize, Discovered, DiscoveredCheck
from smtcheck.solvers.discovery.sample import Crowd
from smtcheck.solvers.discovery.screen import separates
from smtcheck.solvers.discovery.signals import spelt
from smtcheck.solvers.invariant.engine import hardest_of, refinements
from smtcheck.solvers.invariant.refinement import LATEST_START, first_shapes, survivor_of
from smtcheck.solvers.stretch import replays
from smtcheck.solvers.tightening.moduli import SETTLED, Shrinking, Texts
from smtcheck.solvers.tightening.rewrite import check_keys, spec_text
from smtcheck.solvers.tightening.trial import failure, formula_of, text_of, written_modulus
from smtcheck.spec.loader import spec_from_text
from smtcheck.spec.model import Check, Claim, Code, ListBound, Spec
from smtcheck.spec.model import Sequence as Defined

_MOST_COUNTED = 2**18  # words
_LONG = (64, 256)


@dataclass(frozen=True)
class Rejected:
    reason: str
    crowd: Crowd | None = None  # the words on which the proof failed


def attempt(
    spec: Spec, claims: Sequence[Claim], design: Design, folder: Path, seconds: float, patience: float
) -> Discovered | Rejected:
    """`patience` is the processor time that one automaton may take."""
    spec = replace(
        spec, code=replace(spec.code, checks=tuple(c for c in spec.code.checks if written_modulus(c) != "1"))
    )
    deadline, kept, code = monotonic() + seconds, len(spec.code.checks), _with_design(spec.code, design)

    @cache
    def written(moduli: Texts) -> Spec:
        own = [written_modulus(check) for check in spec.code.checks]
        checks = [
            check_keys(c, m, text_of(c.residue)) for c, m in zip(code.checks, (*own, *moduli[kept:]), strict=True)
        ]
        terms = " ".join(check.term.text for check, keys in zip(code.checks, checks, strict=True) if keys)
        whole = replace(spec, code=replace(code, sequences=_needed(code.sequences, spec.code.sequences, terms)))
        title = f"{spec.title or spec.name}, with checks for every n"
        return spec_from_text(spec_text(whole, claims, checks, ["all"], title, "Checks found by smtcheck discover"))

    generous = tuple(text_of(check.modulus) for check in code.checks)
    for claim in written(generous).claims:
        if rejected := _obstacle(claim, design, trusts_the_screen=not kept, seconds=patience):
            return rejected
    shrinking = Shrinking(written(generous).claims, (monotonic() + deadline) / 2, kept)
    starts = (
        n for n in range(shrinking.least, LATEST_START) if shrinking.rules.close(shrinking.start, Lengths(n, True))
    )
    best = shrinking.texts(shrinking.best(lambda moduli: True, next(starts, LATEST_START)))
    for moduli in dict.fromkeys([best, generous]):
        final = written(moduli)
        results = [decide(claim, "all", "auto", folder, deadline - monotonic(), 1) for claim in final.claims]
        if all(result.verdict == "proved" and result.evidence == "certificate" for result in results):
            return _described(final, kept, results)
    return Rejected(failure(next(result for result in results if result.evidence != "certificate")))


def _obstacle(claim: Claim, design: Design, trusts_the_screen: bool, seconds: float) -> Rejected | None:
    """Refine the automaton as the engine does, but not once words survive that the design is known not to separate."""
    statement, hardest = about_words(claim), hardest_of(Lengths(claim.min_length, True))
    assert isinstance(statement, ListBound)
    rejected = Rejected("the argument for every n does not close")
    try:
        for abstraction in refinements(statement, next(first_shapes(statement, hardest)), hardest, seconds):
            if abstraction.closes(hardest):
                return None
            survivor = survivor_of(abstraction.example(hardest), hardest)
            if len(crowd := tuple(survivor.words.values())) > statement.size and crowd[0]:
                rejected = Rejected(f"the argument cannot rule out some words of length {len(crowd[0])}", crowd)
                is_real = survivor.candidate is not None and replays(statement, survivor.candidate)
                if is_real or (
                    trusts_the_screen and not survivor.unmet and not separates(design, crowd, statement.code.alphabet)
                ):
                    break
    except OutOfReachError as cause:
        return replace(rejected, reason=str(cause))
    return rejected


def _with_design(code: Code, design: Design) -> Code:
    taken = {part.name for parts in (code.checks, code.sequences, code.definitions) for part in parts}
    names = (
        name
        for name in (letter + "_" * more for more in count() for letter in "fghkmpruvwyz")
        if not any(old.lower().rstrip("0123456789") == name for old in taken)
    )
    checks, sequences = list(code.checks), list(code.sequences)
    for sums in design:
        name, signal, state = next(names), sums.signal, ""
        if signal.machine:
            state = name if signal.formula == "s" else next(names)
            sequences.append(Defined(state, formula_of(spelt(signal.machine, f"{state}[i-1]"))))
        if signal.formula not in ("a", "s"):
            sequences.append(Defined(name, formula_of(spelt(signal.formula, f"{state}[i]"))))
        checks += _checks(sums, name.upper(), "x[i]" if signal.formula == "a" else f"{name}[i]")
    return replace(code, checks=tuple(checks), sequences=tuple(sequences))


def _checks(sums: Sums, name: str, signal: str) -> Iterator[Check]:
    """With moduli that are larger than any profile needs."""
    end = f"n+{sums.signal.tail}".removesuffix("+0")
    for k, power in enumerate(sums.weights.powers):
        is_prime = k and sums.weights.kind == "prime"
        weight = "" if k == 0 else "i * " if k == 1 else f"i^{k} * " if is_prime else f"binom(i, {k}) * "
        modulus = f"next_prime({end})" if is_prime else f"32*({end})^{power}" if power else "31" if k else "64"
        yield Check(f"{name}{k}", formula_of(weight + signal), formula_of("1"), formula_of(end), formula_of(modulus))


def _needed(sequences: Sequence[Defined], own: Sequence[Defined], terms: str) -> tuple[Defined, ...]:
    """A new sequence goes with its last check."""
    needed = []
    for sequence in reversed(sequences[len(own) :]):
        if f"{sequence.name}[" in terms:
            needed.append(sequence)
            terms += sequence.value.text
    return (*own, *reversed(needed))


def _described(spec: Spec, kept: int, results: Sequence[Result]) -> Discovered:
    code = spec.code
    checks = tuple(
        DiscoveredCheck(
            c.name,
            c.term.text,
            None if c.whole else f"{c.low.text}..{c.high.text}",
            text_of(c.modulus),
            k >= kept,
        )
        for k, c in enumerate(check.written or check for check in code.checks)
    )
    hollow = [r.substance for r in results if r.substance and r.substance.status in ("vacuous", "trivial")]
    note = f"The pass is {hollow[0].status}: {hollow[0].note}." if hollow else ""
    sequences = tuple((sequence.name, sequence.value.text) for sequence in code.sequences)
    sizes = tuple(_sizes(code, max(claim.min_length for claim in spec.claims)))
    return Discovered(spec.sources[0].text, *_growth(code), checks, sequences, sizes, note=note)


def _classes(code: Code, lengths: Lengths) -> Polynomial:
    bare = replace(code, constraints=(), checks=tuple(replace(check, residue=None) for check in code.checks))
    return prod(class_factors(bare, lengths), start=lift(1))


def _growth(code: Code) -> tuple[int | None, float | None]:
    """Of the number of classes. Moduli that are no polynomials, such as primes, are measured at two long lengths."""
    with suppress(OutOfReachError):
        (_, power), coefficient = _classes(code, Lengths(SETTLED, True)).terms[-1]
        return power, ceil(100 * log2(coefficient)) / 100
    with suppress(OutOfReachError, InputError, StopIteration):
        short, long = (next(defined_lengths(code, start)) for start in (1_000, 4_000))
        low, high = (log2(int(_classes(code, Lengths(n, False)).constant or 1)) for n in (short, long))
        power = round((high - low) / log2(long / short))
        if power < log2(long) ** 2:
            return power, ceil(10 * (high - power * log2(long))) / 10
    return None, None


def _sizes(code: Code, least: int) -> Iterator[CodeSize]:
    q = code.alphabet
    longest = max(n for n in range(64) if q**n <= _MOST_COUNTED)
    wanted = (longest // 2, longest * 3 // 4, longest, *_LONG)
    for n in sorted({n for start in wanted for n in islice(defined_lengths(code, max(start, least)), 1)}):
        largest = at_least = None
        with suppress(OutOfReachError):
            largest = exact_sizes(code, n).largest if n <= longest + 1 else None
        with suppress(OutOfReachError):
            classes = int(_classes(code, Lengths(n, False)).constant or 1)
            at_least = None if code.is_constrained else -(-(q**n - q * code.exclude_constant) // classes)
        if largest is not None or at_least is not None:
            yield CodeSize(n, largest, at_least)
