"""`Result.v` for a claim that holds: data for the library's theorems, and the lines that apply them."""

from functools import cache
from math import gcd, prod

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import lift
from smtcheck.coq import formulas
from smtcheck.coq.arguments import is_evident
from smtcheck.coq.collisions import Collision, as_collision, is_linear_step
from smtcheck.coq.crowds import Table, smallest_excluded_crowd, table_of
from smtcheck.coq.families import families_of, length_term
from smtcheck.coq.guides import ChannelGuide, PositionGuide
from smtcheck.coq.pairs import LONG, Pairs, watched_pairs
from smtcheck.coq.parts import ChannelParts, RuleParts, StepParts
from smtcheck.coq.statement import ListClaim, Page, SizeClaim, step_hypotheses
from smtcheck.coq.text import NotCoveredError, boolean, listed, number, stacked
from smtcheck.coq.unfolding import evaluated

_MOST_SHORT_LENGTHS = 64
_QUICK_TRIAL, _LONGEST_TRIAL = 30_000, 3_000_000  # received words listed


def write_proof(page: Page) -> list[str]:
    """The paragraphs of the file."""
    says = page.says
    prover = (
        _Lists(page, says)
        if isinstance(says, ListClaim)
        else _Sizes(page, says)
        if isinstance(says, SizeClaim)
        else _Steps(page, says)
    )
    pieces = _pieces(page, prover)
    paragraphs, steps = list(prover.shared), []
    guard = "" if page.code.defined_for is None else f"({formulas.test(page.code.defined_for)}) = true -> "
    for lengths, (definitions, script) in pieces.items():
        name = _suffix(lengths)
        covered = f"{lengths.least} <= n" if lengths.onwards else f"n = {lengths.least}"
        lemma = f"Lemma holds_{name} n : {covered} -> {guard}holds_at n."
        paragraphs += [*definitions, f"{lemma}\nProof.\n  intros covered{' defined' * bool(guard)}.\n  {script}\nQed."]
        is_last = lengths.onwards or not page.onwards
        steps.append(
            f"exact holds_{name}." if is_last else f"refine (from_here _ {lengths.least} (holds_{name} _ eq_refl) _)."
        )
    return [
        *paragraphs,
        "Theorem holds : claim.\nProof.\n  " + "\n  ".join(steps) + "\nQed.",
        "Print Assumptions holds.",
    ]


def _suffix(lengths: Lengths) -> str:
    return f"{'from' if lengths.onwards else 'at'}_{lengths.least}"


def _lengths(lengths: Lengths) -> str:
    return f"({'Onwards' if lengths.onwards else 'Only'} {lengths.least})"


def _pieces(page: Page, prover: "_Lists | _Sizes | _Steps") -> dict[Lengths, tuple[list[str], str]]:
    """One argument from the first length at which it works, and one for each length before that."""
    onwards, short = {}, [page.least]
    if page.onwards:
        starts = range(page.least, page.least + _MOST_SHORT_LENGTHS) if prover.prove(LONG) else ()
        start = next((n for n in starts if prover.prove(Lengths(n, True))), None)
        if start is None or (found := prover.prove(Lengths(start, True))) is None:
            raise NotCoveredError(prover.obstacle)
        onwards, short = {Lengths(start, True): found}, list(range(page.least, start))
    pieces = {}
    for n in short:
        if page.code.defined_for is not None and not evaluated(page.code.defined_for, {"n": n}):
            pieces[Lengths(n, False)] = (list[str](), "subst n. vm_compute in defined. discriminate.")
        elif found := prover.prove(Lengths(n, False)):
            pieces[Lengths(n, False)] = found
        else:
            raise NotCoveredError(f"{prover.obstacle}, at n = {n}")
    return pieces | onwards


def _obstacle(page: Page, left_out: list[str]) -> str:
    ignored = ["a proof that needs the constraints or the fixed residues"] * bool(page.code.conditions)
    ignored += ["a proof that needs `defined_for`"] * (page.code.defined_for is not None)
    reasons = [reason.removeprefix(str(NotCoveredError(""))) for reason in left_out] + ignored
    return "; or ".join(reasons) or "this proof, which needs more than the total, bound and moment rules"


def _agreement(pairs: Pairs) -> str:
    """Proves that the words agree on each monitor's checks, from the equation `same` of their residues."""
    each = (
        "".join(f"apply Forall_cons; [check_number same {c.number}%nat|]; " for c in monitor.family.congruences)
        for monitor in pairs.monitors
    )
    return "".join(f"apply Forall_cons; [{checks}apply Forall_nil|].\n    " for checks in each) + "apply Forall_nil."


def _rewritings(rule: RuleParts, q: int) -> str:
    condition = "true" if rule.where is None else f"({formulas.test(rule.where)})"
    text = f"provided {condition} ({listed(rule.old)}, {listed(rule.new)})"
    for letter in reversed(rule.letters):
        text = f"each {q} (fun {letter} => {text})"
    return text


def channel_data(parts: ChannelParts, q: int) -> list[str]:
    paragraphs = [
        f"Definition rules{k} := {' ++ '.join(_rewritings(rule, q) for rule in rules)}.\n"
        f"Lemma listed{k} x y : error{k} x y -> once rules{k} x y.\nProof. unfold error{k}, rules{k}. the_rules. Qed."
        for k, rules in enumerate(parts.errors, 1)
    ]
    errors = listed(f"Error error{k} rules{k} listed{k}" for k in range(1, len(parts.errors) + 1))
    channels = listed(map(listed, parts.channels))
    return [
        *paragraphs,
        f"Definition errors : list error := {errors}.\nDefinition channels : list channel := {channels}%nat.",
    ]


class _Lists:
    def __init__(self, page: Page, says: ListClaim) -> None:
        self._page, self._size, self._q = page, says.size, page.code.alphabet
        self._families, left_out = families_of(page.code)
        self._guide = ChannelGuide(says.channel, self._q)
        self._pairs, self._crowd = cache(self._watch), cache(self._excluded_crowd)
        self.obstacle = _obstacle(page, left_out)
        self.shared = [*channel_data(says.channel, self._q), *(family.definition for family in self._families)]

    def _watch(self, varied: bool) -> Pairs:
        return watched_pairs(
            self._guide, self._q, self._families, varied, Lengths(self._page.least, self._page.onwards)
        )

    def _excluded_crowd(self, varied: bool, survivors: frozenset[int]) -> tuple[Table, int] | None:
        if survivors and self._size == 1:
            return None
        table = table_of(self._pairs(varied), survivors)
        crowd = smallest_excluded_crowd(table, self._q, self._guide.contexts, self._size + 1)
        return (table, crowd) if crowd else None

    def prove(self, lengths: Lengths) -> tuple[list[str], str] | None:
        if lengths.onwards:
            return self._by_automaton(lengths)
        return (
            self._by_trial(lengths.least, _QUICK_TRIAL)
            or self._by_automaton(lengths)
            or self._by_trial(lengths.least, _LONGEST_TRIAL)
        )

    def _by_automaton(self, lengths: Lengths) -> tuple[list[str], str] | None:
        # Remembering whether each word is constant costs states, so it is tried second.
        for varied in dict.fromkeys([False, self._page.code.varied]):
            pairs = self._pairs(varied)
            if pairs.applies(lengths) and (found := self._crowd(varied, pairs.survivors(lengths))):
                (table, crowd), name = found, _suffix(lengths)
                data = f"{listed(self._guide.outputs)} reader_{name} table_{name} {crowd} {_lengths(lengths)}"
                return [
                    f"Definition reader_{name} := {pairs.reader(lengths)}.",
                    f"Definition table_{name} : list row := {table.text}.",
                ], (
                    f"refine (by_automaton {self._q} errors channels {data}\n"
                    f"    n (in_code n) {self._size} _ covered _ _ _).\n"
                    "  - computed.\n  - evidently.\n"
                    "  - intros r x [member _]. split; [apply member | not_constant member].\n"
                    f"  - intros r x x' [_ <-] [_ same]. symmetry in same.\n    {_agreement(pairs)}"
                )
        return None

    def _by_trial(self, n: int, limit: int) -> tuple[list[str], str] | None:
        if self._q ** min(n, 64) > limit:
            return None
        sample = tuple(k % self._q for k in range(n))
        if self._q**n * (1 + sum(len(self._guide.ball(stages, sample)) for stages in self._guide.pipelines)) > limit:
            return None
        code = self._page.code
        tests = ["true", *[f"variesb {n} x"] * code.varied, *[f"meets {n} x"] * bool(code.conditions)]
        data = f"{n} {self._size} (fun x => {' && '.join(tests)}) (residues {n}) (in_code {n})"
        return [], (
            f"subst n. refine (by_trial {self._q} errors channels {data} _ _).\n"
            "  - computed.\n"
            "  - intros r x [member same]. split; [apply member | split; [passes_tests member | exact same]]."
        )


class _Steps:
    def __init__(self, page: Page, step: StepParts) -> None:
        self._page, self._step = page, step
        self._collision = None if is_linear_step(step) else as_collision(step)
        self._families, left_out = families_of(page.code) if self._collision else ([], [])
        self._pairs = cache(self._watch)
        self.obstacle = _obstacle(page, left_out)
        self.shared = [family.definition for family in self._families]

    def _watch(self, collision: Collision, varied: bool) -> Pairs:
        q, count = self._page.code.alphabet, len(self._step.variables)
        guide = PositionGuide(q, collision.left, collision.right, count, list(collision.cases))
        return watched_pairs(guide, q, self._families, varied, Lengths(self._page.least, self._page.onwards))

    def prove(self, lengths: Lengths) -> tuple[list[str], str] | None:
        collision, step, name = self._collision, self._step, _suffix(lengths)
        if collision is None:
            return [], "unfold holds_at. intros. lia."
        for varied in dict.fromkeys([False, self._page.code.varied and collision.members]):
            pairs = self._pairs(collision, varied)
            if pairs.applies(lengths) and not pairs.survivors(lengths):
                (x, y), positions = step.words, [variable for variable, _, _ in step.variables]
                cases = stacked(
                    listed(f"({v}%nat, {number(c)}, {w}%nat)" for v, c, w in case) for case in collision.cases
                )
                data = f"{collision.text} {len(positions)} cases_{name} reader_{name}"
                data += f" {_lengths(lengths)} {listed(positions)}"
                names = " ".join([x, y, *positions, *["?"] * len(step_hypotheses(step))])
                return [
                    f"Definition reader_{name} := {pairs.reader(lengths)}.",
                    f"Definition cases_{name} : list order := {cases}.",
                ], (
                    f"intros {names}. unfold codeword in *. unpack_conjunctions.\n"
                    f"  assert (same : residues n {x} = residues n {y}) by congruence.\n"
                    f"  refine (by_positions {self._page.code.alphabet} {data}\n"
                    f"    n {x} {y} _ covered eq_refl _ _ _ _ _ _ _ _).\n"
                    "  - computed.\n  - repeat (apply Forall_cons; [lia|]). apply Forall_nil.\n"
                    "  - assumption.\n  - assumption.\n  - congruence.\n  - first [discriminate | now split].\n"
                    f"  - {_agreement(pairs)}\n  - first [assumption | symmetry; assumption].\n"
                    f"  - cbn [fold_right cases_{name} place_of nth]. lia."
                )
        return None


class _Sizes:
    def __init__(self, page: Page, says: SizeClaim) -> None:
        code = self._code = page.code
        if code.conditions:
            raise NotCoveredError("the redundancy of a code with constraints or fixed residues")
        moduli = [check.modulus for check in code.checks if check.modulus is not None]
        if len(moduli) < len(code.checks):
            raise NotCoveredError("the redundancy of a code with a check that has no modulus")
        self._moduli = [length_term(modulus, code) for modulus in moduli]
        self._upper, self._lower = length_term(says.upper, code), length_term(says.lower, code)
        self.obstacle = "a redundancy that does not follow from the number of classes"
        checks = stacked(f"({check.name}, {term.text})" for check, term in zip(code.checks, self._moduli, strict=True))
        self.shared = [f"Definition moduli : list ((Z -> list Z -> Z) * term) := {checks}."]

    def prove(self, lengths: Lengths) -> tuple[list[str], str] | None:
        q, n, upper, lower = self._code.alphabet, lengths.least, self._upper.value, self._lower.value
        classes, left_out = prod((term.value for term in self._moduli), start=lift(1)), q * self._code.varied
        if not all(is_evident(part, lengths) for part in (upper, lower, *(term.value - 1 for term in self._moduli))):
            return None
        counts = [int(classes.at(n=n + k).constant or 0) for k in range(classes.degree + 1)]
        # The least divisor that will do is the quickest to check.
        shared = next((g for g in range(left_out + 1, q * q + 1) if gcd(q**n, *counts) % g == 0), 0)
        if lengths.onwards:
            enough = is_evident(upper - lower * (classes + left_out * (not shared)), lengths)
        else:
            enough = is_evident(upper * -((left_out - q**n) // counts[0]) - lower * q**n, lengths)
        if not enough:
            return None
        member = "(conj word (varied eq_refl))" if self._code.varied else "word"
        data = f"{q} {boolean(self._code.varied)} moduli {self._lower.text} {self._upper.text} {_lengths(lengths)}"
        return [], (
            f"destruct (by_counting {data} {shared} n (in_code n)) as (r & xs & distinct & members & large).\n"
            "  - computed.\n  - exact covered.\n"
            f"  - intros x word varied. split; [exact {member} | reflexivity].\n"
            "  - exists r, xs. split; [exact distinct | split; [exact members|]].\n"
            "    first [exact large | rewrite <- (Z.mul_1_l (_ ^ n)); exact large]."
        )
