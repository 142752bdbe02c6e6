"""What a spec was understood to say, in plain mathematics. It is written from the parsed trees, not from the file."""

from collections import Counter
from collections.abc import Iterable, Sequence

from smtcheck.spec.model import Channel, Check, Claim, Code, Definition, ListBound, Redundancy, Spec, Step
from smtcheck.spec.printing import expression_text, operand_text, range_text
from smtcheck.spec.syntax import Call, Expr, Name, walk

STEPS_IN_FULL = 8
_GROUPS_NAMED = 24


def restate(spec: Spec, claims: Sequence[Claim]) -> list[str]:
    """The code, the channel and these claims, one statement a line."""
    lines = [*spec.notices, *_code_lines(spec.code)]
    if spec.channels:
        lines.append(f"Channel: {'; or '.join(map(restate_channel, spec.channels))}.")
    return lines + restate_claims(claims)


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


def restate_channel(channel: Channel) -> str:
    at_most = [
        _counted(channel.transpositions, "adjacent transposition"),
        _counted(channel.asymmetric, "asymmetric error") + (" (1 to 0)" if channel.asymmetric else ""),
        _counted(channel.substitutions, "substitution"),
    ]
    exactly = [
        f"one burst of {_counted(channel.burst, 'adjacent deletion')}" if channel.burst else "",
        _counted(channel.deletions, "deletion"),
        _counted(channel.insertions, "insertion"),
    ]
    parts = [f"at most {part}" for part in at_most if part] + [f"exactly {part}" for part in exactly if part]
    return ", then ".join(parts)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' if count > 1 else ''}" if count else ""


def _code_lines(code: Code) -> list[str]:
    symbols = ", ".join(map(str, range(code.alphabet))) if code.alphabet <= 4 else f"0, ..., {code.alphabet - 1}"
    excluded = ", constant words excluded" if code.exclude_constant else ""
    lines = [f"Words: x[1], ..., x[n] over {{{symbols}}} (q = {code.alphabet}){excluded}."]
    lines += [
        f"Sequence: {s.name}[i] = {expression_text(s.value.tree)} for i >= 1, and 0 before." for s in code.sequences
    ]
    return lines + ([_check(check) for check in code.checks] or ["No checks: all words lie in one code."])


def _check(check: Check) -> str:
    total = f"the sum of {operand_text(check.term.tree)} over i = {range_text(check.low.tree, check.high.tree)}"
    reduced = "with no modulus" if check.modulus is None else f"modulo {expression_text(check.modulus.tree)}"
    return f"Check {check.name}: {total}, {reduced}."


def _summary(steps: Sequence[Claim]) -> str:
    groups = Counter(claim.id.partition(".")[0] for claim in steps)
    named = [f"{name} ({count})" if count > 1 else name for name, count in list(groups.items())[:_GROUPS_NAMED]]
    more = ", ..." if len(groups) > _GROUPS_NAMED else ""
    false = sum(claim.expect == "refuted" for claim in steps)
    expected = f", {false} of them expected to be refuted" if false else ""
    return f"{len(steps)} steps{expected}: {', '.join(named)}{more}. Select a few with --claim to see them in full."


def _claim(claim: Claim, first_with: dict[str, str]) -> str:
    statement = claim.statement
    if isinstance(statement, ListBound):
        words = "1 codeword" if statement.size == 1 else f"{statement.size} codewords"
        text = f"For every choice of residues, each received word comes from at most {words}."
    elif isinstance(statement, Redundancy):
        text = f"For some choice of residues, the redundancy is at most {expression_text(statement.bits.tree)} bits."
    else:
        text = _step(claim, statement, first_with)
    if claim.min_length > 2:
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
    sentences = (("Take", taken), ("Let", list(map(_definition, _used_definitions(step)))), ("Suppose", premises))
    return " ".join(f"{verb} {'; '.join(parts)}." for verb, parts in sentences if parts)


def _used_definitions(step: Step) -> list[Definition]:
    wanted = _mentioned(formula.tree for formula in (*step.premises, step.conclusion) if formula is not None)
    used: list[Definition] = []
    for definition in reversed(step.definitions):
        if definition.name in wanted:
            used.insert(0, definition)
            wanted |= _mentioned([definition.body.tree]) - set(definition.parameters)
    return used


def _mentioned(trees: Iterable[Expr]) -> set[str]:
    return {node.name for tree in trees for node in walk(tree) if isinstance(node, Name | Call)}


def _definition(definition: Definition) -> str:
    parameters, body = ", ".join(definition.parameters), definition.body.tree
    head = f"[{parameters}]" if definition.indexed else f"({parameters})" if parameters else ""
    return f"{definition.name}{head} = {expression_text(body)}"
