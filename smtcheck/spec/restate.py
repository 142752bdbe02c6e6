"""What a spec was understood to say, in plain mathematics. It is written from the parsed trees, not from the file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from smtcheck.spec.channel_wording import conventions, restate_channel
from smtcheck.spec.model import Check, Claim, Code, Definition, Formula, ListBound, Redundancy, Spec, Step
from smtcheck.spec.printing import expression_text, operand_text, range_text
from smtcheck.spec.readers.definitions import needed_by
from smtcheck.spec.syntax import Expr, Table

STEPS_IN_FULL = 8
_GROUPS_NAMED = 24


def restate(spec: Spec, claims: Sequence[Claim]) -> list[str]:
    """The code, the channel and these claims, one statement a line."""
    lines = [*spec.notices, *_code_lines(spec.code)]
    if spec.channels:
        lines.append(f"Channel: {'; or '.join(restate_channel(channel, spec.code) for channel in spec.channels)}.")
    if reading := conventions(spec.channels, spec.code):
        lines.append(" ".join(reading))
    if spec.overrides:
        lines.append(f"Set for this run, in place of the spec's own: {overrides_text(spec)}.")
    return lines + restate_claims(claims)


def overrides_text(spec: Spec) -> str:
    return "; ".join(f"{name} = {value}" for name, value in spec.overrides)


def lengths_condition(code: Code) -> str:
    """Such as "n mod 2 = 0", and empty if the code is defined for every length."""
    if code.defined_for is None:
        return ""
    text = re.sub(r"(^|and |or )\((\w+ mod \w+)\) (?=[=!]=)", r"\1\2 ", expression_text(code.defined_for.tree))
    return text.replace("==", "=")


def restate_claims(claims: Sequence[Claim]) -> list[str]:
    """Many steps are counted rather than listed."""
    lines = []
    steps = [claim for claim in claims if isinstance(claim.statement, Step)]
    listed = claims if len(steps) <= STEPS_IN_FULL else [c for c in claims if not isinstance(c.statement, Step)]
    first_with: dict[str, str] = {}
    for claim in listed:
        lines.append(f"{claim.id}: {_claim(claim, first_with)}")
    if len(steps) > STEPS_IN_FULL:
        lines.append(_summary(steps))
    if steps:
        lines.append("In a step, a word reads 0 outside its positions.")
    return lines


def restate_claim(claim: Claim) -> str:
    return _claim(claim, {})


def topic(claim: Claim) -> str:
    """What kind of thing the claim is about."""
    return {ListBound: "list size", Redundancy: "redundancy", Step: "step"}[type(claim.statement)]


def _code_lines(code: Code) -> list[str]:
    symbols = ", ".join(map(str, range(code.alphabet))) if code.alphabet <= 4 else f"0, ..., {code.alphabet - 1}"
    over = f"{{{', '.join(code.symbols)}}}, which stand for {symbols}" if code.symbols else f"{{{symbols}}}"
    excluded = ", constant words excluded" if code.exclude_constant else ""
    lines = [f"Words: x[1], ..., x[n] over {over} (q = {code.alphabet}){excluded}."]
    if code.defined_for is not None:
        lines.append(f"Lengths: only those with {lengths_condition(code)}. Nothing is claimed of the others.")
    if code.definitions:
        lines.append(f"Let {'; '.join(map(_definition, code.definitions))}.")
    lines += [
        f"Sequence: {s.name}[i] = {expression_text(s.value.tree)} for i >= 1, and 0 before." for s in code.sequences
    ]
    lines += [f"Every codeword meets: {expression_text(constraint.tree)}." for constraint in code.constraints]
    no_checks = f"No checks: all {'such ' * bool(code.constraints)}words lie in one code."
    return lines + ([_check(check) for check in code.checks] or [no_checks])


def _check(check: Check) -> str:
    written = check.written or check
    if written.whole:
        text = f"the value of {operand_text(written.term.tree)}"
    else:
        text = (
            f"the sum of {operand_text(written.term.tree)} over i = {range_text(written.low.tree, written.high.tree)}"
        )
    text += ", with no modulus" if written.modulus is None else f", modulo {expression_text(written.modulus.tree)}"
    if check.written:
        text += ". Each word has its own modulus, and only the remainders are compared"
    if check.residue is not None:
        text += f". Every codeword has the {residue_noun(check)} {expression_text(check.residue.tree)}"
    return f"Check {check.name}: {text}."


def residue_noun(check: Check) -> str:
    """A residue is reduced by the modulus, and a remainder or a value is taken as it stands."""
    return "remainder" if check.written else "value" if check.modulus is None else "residue"


def bound_text(bound: ListBound) -> str:
    """What is claimed of each code."""
    if bound.detects:
        return "no codeword can be received as another codeword"
    if bound.reads > 1:
        return f"any {bound.size + 1} codewords have fewer than {bound.reads} different received words in common"
    return f"each received word comes from at most {bound.size} codeword{'s' * (bound.size != 1)}"


def _for_codes(code: Code, quantifier: str, text: str) -> str:
    fixed = [check.name for check in code.checks if check.residue is not None]
    if not code.checks:
        return f"{text[0].upper()}{text[1:]}."
    if len(fixed) == len(code.checks):
        return f"In the one code with the stated residue{'s' * (len(fixed) > 1)}, {text}."
    others = f"the other residues, with {', '.join(fixed)} fixed as stated" if fixed else "residues"
    return f"For {quantifier} choice of {others}, {text}."


def _summary(steps: Sequence[Claim]) -> str:
    groups = Counter(claim.id.partition(".")[0] for claim in steps)
    named = [f"{name} ({count})" if count > 1 else name for name, count in list(groups.items())[:_GROUPS_NAMED]]
    more = ", ..." if len(groups) > _GROUPS_NAMED else ""
    false = sum(claim.expect == "refuted" for claim in steps)
    expected = f", {false} of them expected to be false" if false else ""
    return f"{len(steps)} steps{expected}: {', '.join(named)}{more}. Select a few with --claim to see them in full."


def _claim(claim: Claim, first_with: dict[str, str]) -> str:
    statement = claim.statement
    if isinstance(statement, ListBound):
        text = _for_codes(statement.code, "every", bound_text(statement))
    elif isinstance(statement, Redundancy):
        bits = expression_text(statement.bits.tree)
        text = _for_codes(statement.code, "some", f"the redundancy is at most {bits} bits")
    else:
        text = _step(claim, statement, first_with)
    if condition := lengths_condition(statement.code):
        text += f" Claimed for n >= {claim.min_length} with {condition}."
    elif claim.min_length > 2:
        text += f" Claimed for n >= {claim.min_length}."
    if claim.expect == "refuted":
        text += " Expected to be false" + (f" from n = {claim.first_failure} on." if claim.first_failure else ".")
    return text


def _step(claim: Claim, step: Step, first_with: dict[str, str]) -> str:
    """`first_with` maps each opening already printed to where it stands, so that cases need not repeat it."""
    premises = [expression_text(premise.tree) for premise in step.premises]
    whole, shared = _opening(step, premises), _opening(step, premises[:-1])
    if whole and whole in first_with:
        text = f"Start as in {first_with[whole]}."
    elif shared and shared in first_with:
        text = f"Start as in {first_with[shared]}, and suppose {premises[-1]}."
    else:
        text = whole
        first_with[whole] = claim.id
        first_with.setdefault(shared, f"{claim.id} without its last premise")
    if step.conclusion is not None:
        return f"{text} Then {expression_text(step.conclusion.tree)}.".lstrip()
    return f"{text} {'Can this happen?' if claim.query else 'This cannot happen.'}".lstrip()


def _opening(step: Step, premises: list[str]) -> str:
    by_range: dict[str, list[str]] = {}
    for variable in step.variables:
        by_range.setdefault(range_text(variable.low.tree, variable.high.tree), []).append(variable.name)
    taken = [f"{', '.join(names)} in {bounds}" for bounds, names in by_range.items()]
    if step.words:
        taken.insert(0, f"any word{'s' if len(step.words) > 1 else ''} {', '.join(step.words)} of length n")
    definitions = [_definition(definition) for definition in used_definitions(step, own_trees(step))]
    sentences = (("Take", taken), ("Let", definitions), ("Suppose", premises))
    return " ".join(f"{verb} {'; '.join(parts)}." for verb, parts in sentences if parts)


def own_trees(step: Step) -> list[Expr]:
    """The premises, the conclusion and the ends of the variables' ranges."""
    ends = (end for variable in step.variables for end in (variable.low, variable.high))
    formulas: tuple[Formula | None, ...] = (*step.premises, step.conclusion, *ends)
    return [formula.tree for formula in formulas if formula is not None]


def used_definitions(step: Step, trees: Iterable[Expr]) -> list[Definition]:
    """The definitions that these expressions need, directly or not, in the step's order."""
    return list(needed_by(map(Formula, trees), step.definitions))


def _definition(definition: Definition) -> str:
    parameters, body = ", ".join(definition.parameters), definition.body.tree
    head = f"[{parameters}]" if definition.indexed else f"({parameters})" if parameters else ""
    return f"{definition.name}{head} = {expression_text(body)}" + ", indexed from 0" * isinstance(body, Table)
