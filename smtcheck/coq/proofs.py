"""`Result.v` for a claim that holds: data for the library's theorems, and the lines that apply them."""

from math import gcd, prod
from textwrap import indent

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import lift
from smtcheck.coq import formulas
from smtcheck.coq.arguments import is_evident
from smtcheck.coq.collisions import as_collision, is_linear_step
from smtcheck.coq.guides import DetectionGuide, Guide, ListGuide, PositionGuide, ReadsGuide, Transducer
from smtcheck.coq.knowledge import Knowledge
from smtcheck.coq.parts import Action, ChannelParts, Row, RuleParts, StepParts
from smtcheck.coq.refinement import Found, Refinement
from smtcheck.coq.statement import ListClaim, Page, SizeClaim, step_hypotheses
from smtcheck.coq.terms import length_term
from smtcheck.coq.text import NotCoveredError, boolean, lengths_text, listed, number, stacked
from smtcheck.coq.unfolding import evaluated
from smtcheck.spec.model import Word

_LONG = Lengths(1000, True)  # an argument that fails even here is given up
_MOST_READS = 3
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
        paragraphs += [text for text in definitions if text not in paragraphs]
        paragraphs += [f"{lemma}\nProof.\n  intros covered{' defined' * bool(guard)}.\n  {script}\nQed."]
        is_last = lengths.onwards or not page.onwards
        steps.append(
            f"exact holds_{name}." if is_last else f"refine (from_here _ {lengths.least} (holds_{name} _ eq_refl) _)."
        )
    return [
        *paragraphs,
        "Theorem holds : claim.\nProof.\n  " + "\n  ".join(steps) + "\nQed.",
    ]


def _suffix(lengths: Lengths) -> str:
    return f"{'from' if lengths.onwards else 'at'}_{lengths.least}"


def _pieces(page: Page, prover: "_Lists | _Sizes | _Steps") -> dict[Lengths, tuple[list[str], str]]:
    """One argument from the first length at which it works, and one for each length before that."""
    onwards, short = {}, [page.least]
    if page.onwards:
        starts = range(page.least, page.least + _MOST_SHORT_LENGTHS) if prover.prove(_LONG) else ()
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
            raise NotCoveredError(f"{prover.obstacle} (at n = {n})")
    return pieces | onwards


def _obstacle(reasons: list[str], survivors: list[Word]) -> str:
    """What the proof had to leave out, and the words on which it then failed."""
    words = " and ".join(("" if max(word) < 10 else ",").join(map(str, word)) for word in survivors)
    if not reasons:
        return f"the argument that this claim needs{f': none of its rules tells apart {words}' * bool(words)}"
    return "; or ".join(dict.fromkeys(reasons))


def _reader(found: Found, lengths: Lengths) -> tuple[list[str], str]:
    """The definitions, and a proof that each watcher is faithful."""
    families = list(dict.fromkeys(family for watcher in found.watchers for family in watcher.families))
    lines = [family.agreement for family in families]
    lines += [f"apply next_watcher. {{ {watcher.proof(lengths)} }}" for watcher in found.watchers]
    definitions = [
        *(family.definition for family in families),
        f"Definition reader_{_suffix(lengths)} := {found.reader}.",
    ]
    return definitions, indent("\n".join([*lines, "apply Forall_nil."]), "    ")


def _rewritings(rule: RuleParts, q: int) -> str:
    condition = "true" if rule.where is None else f"({formulas.test(rule.where)})"
    old, new = rule.pieces[0]
    text = f"provided {condition} ({listed(old)}, {listed(new)})"
    for letter in reversed(rule.letters):
        text = f"each {q} (fun {letter} => {text})"
    return text


def _channel(row: Row) -> str:
    def spelt(action: Action) -> str:
        return f"Anywhere {action.error}" if action.most is None else "Counted {} {} {}".format(*action)

    start = "Throughout" if row.width is None else f"Within {formulas.argument(row.width)} {boolean(row.marked)}"
    return f"{start} {listed(map(spelt, row.actions))}"


def channel_data(parts: ChannelParts, q: int) -> list[str]:
    length = " n" * parts.reads_length
    paragraphs = [
        f"Definition rules{k} := {' ++ '.join(_rewritings(rule, q) for rule in rules)}.\n"
        f"Lemma listed{k}{length} x y : error{k}{length} x y -> once rules{k} x y.\n"
        f"Proof. unfold error{k}, rules{k}. the_rules. Qed."
        for k, rules in enumerate(parts.errors, 1)
    ]
    errors = listed(
        f"Error {parts.named(f'error{k}')} rules{k} {parts.named(f'listed{k}')}"
        for k in range(1, len(parts.errors) + 1)
    )
    return [
        *paragraphs,
        f"Definition errors{length} : list error := {errors}.\n"
        f"Definition channels : list channel := {listed(map(_channel, parts.rows))}.",
    ]


class _Lists:
    """List sizes, reads and detection."""

    def __init__(self, page: Page, says: ListClaim) -> None:
        self._page, self._says, self._q = page, says, page.code.alphabet
        channel = self._channel = Transducer(says.channel, self._q)
        knowledge = Knowledge(page.code, True)
        self._reasons, self.shared = knowledge.left_out, channel_data(says.channel, self._q)
        self._data = f"{self._q} {says.channel.named('errors')} channels"
        self._is_exact = not any(rule.place for rules in says.channel.errors for rule in rules)
        self._reasons += ["a proof that needs a `where` on i or n"] * (not self._is_exact)
        self._reasons += [f"a proof that needs more than {_MOST_READS} reads"] * (says.reads > _MOST_READS)
        guides: list[Guide] = [DetectionGuide(channel) if says.detects else ListGuide(channel)]
        guides += [ReadsGuide(channel, count) for count in range(2, min(says.reads, _MOST_READS) + 1)]
        if not channel.is_finite:
            guides = []
            self._reasons.append('errors in any number (`times = "any"`) that change the length')
        self._survivors: list[Word] = []
        self._searches = [(guide, Refinement(guide, self._q, knowledge, says.size)) for guide in guides]

    @property
    def obstacle(self) -> str:
        return _obstacle(self._reasons, self._survivors)

    def prove(self, lengths: Lengths) -> tuple[list[str], str] | None:
        if lengths.onwards:
            return self._by_automaton(lengths)
        return (
            self._by_trial(lengths.least, _QUICK_TRIAL)
            or self._by_automaton(lengths)
            or self._by_trial(lengths.least, _LONGEST_TRIAL)
        )

    def _by_automaton(self, lengths: Lengths) -> tuple[list[str], str] | None:
        for guide, refinement in list(self._searches):
            try:
                found = refinement.search(lengths)
            except NotCoveredError as cause:
                self._reasons.append(cause.missing)
                found = None
            if found:
                return self._applied(guide, found, lengths)
            self._survivors = refinement.survivors
            if lengths == _LONG:
                self._searches.remove((guide, refinement))
        return None

    def _applied(self, guide: Guide, found: Found, lengths: Lengths) -> tuple[list[str], str]:
        says, name = self._says, _suffix(lengths)
        definitions, faithful = _reader(found, lengths)
        data = f"{self._data} {listed(self._channel.outputs)} reader_{name} table_{name} {found.crowd}"
        if says.detects:
            theorem = f"by_detection {self._data} reader_{name} n (in_code n) _"
        elif isinstance(guide, ReadsGuide):
            theorem = f"by_reads {data} {guide.count} n (in_code n) {says.reads} {says.size} _ ltac:(lia) ltac:(lia)"
        else:
            theorem = f"by_automaton {data} n (in_code n) {says.size} _ ltac:(lia)"
        theorem += " (conj _ _)"
        if says.reads > 1 and not isinstance(guide, ReadsGuide):
            theorem = f"by_one_read _ _ {says.reads} _ eq_refl ({theorem})"
        table = [f"Definition table_{name} : list row := {found.table.text}."] * (not says.detects)
        return [*definitions, *table], (
            f"refine ({theorem}).\n  - computed.\n  - intros r x [member _]. apply member.\n"
            "  - intros r x x' [member <-] [member' same]. symmetry in same.\n"
            f"    assert (word : Sums.is_word {self._q} n x) by apply member. "
            f"assert (word' : Sums.is_word {self._q} n x') by apply member'.\n{faithful}"
        )

    def _by_trial(self, n: int, limit: int) -> tuple[list[str], str] | None:
        """Coq repeats the search that `check` has made, so the claim and the channel must be exactly the spec's."""
        says, code, words = self._says, self._page.code, self._q ** min(n, 64)
        if words > limit or not self._is_exact or min(says.reads, says.size) > 1:
            return None
        received = len(self._channel.receivable(tuple(k % self._q for k in range(n))))
        if words * (1 + received + words * (says.reads > 1)) > limit:
            return None
        tests = ["true", *[f"variesb {n} x"] * code.varied, *[f"meets {n} x"] * bool(code.conditions)]
        data = f"(fun x => {' && '.join(tests)}) (residues {n}) (in_code {n})"
        if says.detects:
            theorem = f"detection_by_trial {self._data} {n} {data} _ _"
        elif says.reads > 1:
            theorem = f"reads_by_trial {self._data} {n} {data} {says.reads} 1 _ (Z.le_refl 1) _"
        else:
            theorem = f"by_trial {self._data} {n} {says.size} {data} _ _"
        return [], (
            f"subst n. refine ({theorem}).\n  - computed.\n"
            "  - intros r x [member same]. split; [apply member | split; [passes_tests member | exact same]]."
        )


class _Steps:
    def __init__(self, page: Page, step: StepParts) -> None:
        self._page, self._step = page, step
        collision = self._collision = None if is_linear_step(step) else as_collision(step)
        self.obstacle, self.shared = "", list[str]()
        if collision:
            q, knowledge = page.code.alphabet, Knowledge(page.code, collision.members)
            guide = PositionGuide(q, collision.left, collision.right, len(step.variables), list(collision.cases))
            self._refinement, self._reasons = Refinement(guide, q, knowledge, 1), knowledge.left_out

    def prove(self, lengths: Lengths) -> tuple[list[str], str] | None:
        collision, step, name = self._collision, self._step, _suffix(lengths)
        if collision is None:
            return [], "unfold holds_at. intros. lia."
        if (found := self._refinement.search(lengths)) is None:
            self.obstacle = _obstacle(self._reasons, self._refinement.survivors)
            return None
        (definitions, faithful), q = _reader(found, lengths), self._page.code.alphabet
        positions = [f"position{k}" for k in range(len(step.variables))]
        cases = stacked(listed(f"({v}%nat, {number(c)}, {w}%nat)" for v, c, w in case) for case in collision.cases)
        data = f"{q} {collision.text} {len(positions)} cases_{name} reader_{name} {listed(positions)}"
        names = " ".join(["x x'", *positions, "word word'", *["?"] * (len(step_hypotheses(step)) - 2)])
        members = "  assert (member : codeword n x) by assumption. assert (member' : codeword n x') by assumption.\n"
        return [*definitions, f"Definition cases_{name} : list order := {cases}."], (
            f"intros {names}. unpack_conjunctions.\n{members * collision.members}"
            "  assert (same : residues n x = residues n x') by congruence.\n"
            f"  refine (by_positions {data} n x x' _ eq_refl _ word word' _ _ _ _).\n"
            "  - computed.\n  - repeat (apply Forall_cons; [lia|]). apply Forall_nil.\n  - congruence.\n"
            f"  - {faithful.lstrip()}\n  - first [assumption | symmetry; assumption].\n"
            f"  - cbn [fold_right cases_{name} place_of nth]. lia."
        )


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
        data = f"{q} {boolean(self._code.varied)} moduli {self._lower.text} {self._upper.text} {lengths_text(lengths)}"
        return [], (
            f"destruct (by_counting {data} {shared} n (in_code n)) as (r & xs & distinct & members & large).\n"
            "  - computed.\n  - exact covered.\n"
            f"  - intros x word varied. split; [exact {member} | reflexivity].\n"
            "  - exists r, xs. split; [exact distinct | split; [exact members|]].\n"
            "    first [exact large | rewrite <- (Z.mul_1_l (_ ^ n)); exact large]."
        )
