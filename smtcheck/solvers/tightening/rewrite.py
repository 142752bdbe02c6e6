"""Write a self-contained spec with new checks, or new moduli."""

import json
from collections.abc import Mapping, Sequence

from smtcheck.solvers.tightening.outcome import Saving
from smtcheck.solvers.tightening.trial import text_of, written_modulus
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Channel, Check, Claim, Code, Definition, Error, Formula, Length, ListBound, Spec
from smtcheck.spec.readers.definitions import needed_by
from smtcheck.spec.rules import as_shorthand, rule_text
from smtcheck.spec.syntax import Table

_Keys = Mapping[str, object]  # a key whose value is None is left out


def tightened_text(spec: Spec, claims: Sequence[Claim], savings: Sequence[Saving]) -> str:
    """Only the claims that were proved with the new moduli are kept."""
    checks = [_tightened(k, check, savings) for k, check in enumerate(spec.code.checks)]
    title, origin = f"{spec.title or spec.name}, tightened", "Moduli found by smtcheck tighten"
    return spec_text(spec, claims, checks, [saving.n for saving in savings], title, origin)


def spec_text(
    spec: Spec, claims: Sequence[Claim], checks: Sequence[_Keys], lengths: Sequence[Length], title: str, origin: str
) -> str:
    """`checks` has the keys of each of the spec's checks in turn, from `check_keys`."""
    code = spec.code
    overrides = "".join(f", with {name} = {value}" for name, value in spec.overrides)
    top = {
        "format": 1,
        "title": title,
        "provenance": f"{origin}, starting from {spec.name}{overrides}.",
        **({"symbols": code.symbols} if code.symbols else {"alphabet": code.alphabet}),
        "exclude_constant": code.exclude_constant,
        "defined_for": code.defined_for,
        "require": list(code.constraints) or None,
        "lengths": format_lengths(lengths),
    }
    kept = [(check.written or check, keys) for check, keys in zip(code.checks, checks, strict=True) if keys]
    formulas = [code.defined_for, *code.constraints, *(sequence.value for sequence in code.sequences)]
    for check, keys in kept:
        has_old_modulus = check.modulus and str(keys["modulus"]).endswith(check.modulus.text)
        formulas += [check.term, check.low, check.high, check.residue, check.modulus if has_old_modulus else None]
    for channel in spec.channels:
        formulas += [channel.within, *(rule.where for error in channel.errors for rule in error.rules)]
    tables: list[tuple[str, _Keys]] = [
        ("", top),
        ("[let]", dict(map(_definition, needed_by(formulas, code.definitions)))),
        ("[sequence]", {_toml(sequence.name): sequence.value for sequence in code.sequences}),
        *(("[[check]]", keys) for _, keys in kept),
        *(("[[channel]]", _channel(channel, code)) for channel in spec.channels),
        *(("[[claim]]", _claim(claim, lengths)) for claim in claims),
    ]
    return "\n".join("".join(f"{line}\n" for line in [head, *_pairs(keys)] if line) for head, keys in tables if keys)


def _definition(definition: Definition) -> tuple[str, object]:
    inner = ", ".join(definition.parameters)
    head = definition.name + (f"[{inner}]" if definition.indexed else f"({inner})" if inner else "")
    return _toml(head), definition.body.tree if isinstance(definition.body.tree, Table) else definition.body


def _tightened(k: int, check: Check, savings: Sequence[Saving]) -> _Keys:
    """What was found at one length applies there only, so that the others stay as true."""
    modulus, residue = written_modulus(check), text_of(check.residue)
    changed = [saving for saving in savings if saving.checks[k].after != saving.checks[k].before]
    if savings[0].n == "all" or (modulus is None and len(savings) == 1):
        modulus = savings[0].checks[k].after
    elif modulus is not None:
        modulus = "".join(f"{saving.checks[k].after} if n == {saving.n} else " for saving in changed) + modulus
        if check.written and residue:  # a modulus that reads the word does not reduce the residue
            residue = "".join(f"0 if n == {saving.n} else " for saving in changed) + residue
    return check_keys(check, modulus, residue)


def check_keys(check: Check, modulus: str | None, residue: str | None) -> _Keys:
    """Nothing, if it is dropped."""
    own = check.written or check
    span = f"{own.low.text.strip()}..{own.high.text.strip()}"
    summed = {"value": own.term} if own.whole else {"term": own.term, "range": None if span == "1..n" else span}
    return {} if modulus == "1" else {"name": check.name, **summed, "modulus": modulus, "residue": residue}


def _channel(channel: Channel, code: Code) -> _Keys:
    window = {"within": channel.within, "located": channel.located or None}
    if (short := as_shorthand(channel.errors)) is not None:
        return {**short, **window}
    return {"errors": [_error(error, code) for error in channel.errors], **window}


def _error(error: Error, code: Code) -> _Keys:
    rules = [{"rule": rule_text(r, code), "where": r.where} if r.where else rule_text(r, code) for r in error.rules]
    times = "any" if error.most is None else error.most if error.least == error.most else f"{error.least}..{error.most}"
    return {"rule": rules[0] if len(rules) == 1 and not error.rules[0].where else rules, "times": times}


def _claim(claim: Claim, lengths: Sequence[Length]) -> _Keys:
    bound, least = claim.statement, min([claim.min_length, *(n for n in lengths if n != "all")])
    assert isinstance(bound, ListBound)
    kind = (
        {"detects": True}
        if bound.detects
        else {"list_size": bound.size, "reads": bound.reads if bound.reads > 1 else None}
    )
    names = {"id": claim.id, "title": claim.title or None, "headline": claim.headline or None}
    return {**names, **kind, "min_length": least if least > 2 else None}


def _pairs(keys: _Keys) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in keys.items() if value is not None]


def _toml(value: object) -> str:
    match value:
        case Formula():
            return _toml(value.text)
        case Table():
            return _toml(list(value.entries))
        case list():
            return f"[{', '.join(map(_toml, value))}]"
        case dict():
            return f"{{ {', '.join(_pairs(value))} }}"
    # JSON's strings, numbers and booleans are TOML's too, but for the one control character that JSON leaves raw.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
