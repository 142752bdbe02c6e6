"""Write a self-contained spec with the new moduli."""

import json
from collections.abc import Mapping, Sequence

from smtcheck.solvers.tightening.outcome import Saving
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Claim, ListBound, Spec


def tightened_text(spec: Spec, claims: Sequence[Claim], savings: Sequence[Saving]) -> str:
    """Only the claims that were proved with the new moduli are kept."""
    code, lengths = spec.code, [saving.n for saving in savings]
    top = {
        "format": 1,
        "title": f"{spec.title or spec.name}, tightened",
        "provenance": f"Moduli found by smtcheck tighten, starting from {spec.name}.",
        "alphabet": code.alphabet,
        "exclude_constant": code.exclude_constant,
        "lengths": format_lengths(lengths),
    }
    tables = [_table("", top)]
    if code.sequences:
        tables.append(
            _table("[sequence]", {json.dumps(s.name, ensure_ascii=False): s.value.text for s in code.sequences})
        )
    moduli = [
        _modulus(k, check.modulus.text if check.modulus else None, savings) for k, check in enumerate(code.checks)
    ]
    for check, modulus in zip(code.checks, moduli, strict=True):
        if modulus != "1":
            span = f"{check.low.text.strip()}..{check.high.text.strip()}"
            keys = {
                "name": check.name,
                "term": check.term.text,
                "modulus": modulus,
                "range": None if span == "1..n" else span,
            }
            tables.append(_table("[[check]]", keys))
    tables += [
        _table("[[channel]]", {k: count or None for k, count in vars(channel).items()}) for channel in spec.channels
    ]
    for claim in claims:
        assert isinstance(claim.statement, ListBound)
        names = {"id": claim.id, "title": claim.title or None, "headline": claim.headline or None}
        least = min([claim.min_length, *(n for n in lengths if n != "all")])
        tables.append(
            _table(
                "[[claim]]", {**names, "list_size": claim.statement.size, "min_length": least if least > 2 else None}
            )
        )
    return "\n".join(tables)


def _modulus(k: int, original: str | None, savings: Sequence[Saving]) -> str | None:
    """What was found at one length applies there only, so that the spec stays as true as it was at the others."""
    if savings[0].n == "all" or (original is None and len(savings) == 1):
        return savings[0].checks[k].after
    if original is None:
        return None
    changed = [saving for saving in savings if saving.checks[k].after != saving.checks[k].before]
    return "".join(f"{saving.checks[k].after} if n == {saving.n} else " for saving in changed) + original


def _table(header: str, keys: Mapping[str, object]) -> str:
    # JSON's strings, numbers and booleans are TOML's too, but for the one control character that JSON leaves raw.
    values = {
        key: json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        for key, value in keys.items()
        if value is not None
    }
    return "".join(f"{line}\n" for line in [header, *(f"{key} = {value}" for key, value in values.items())] if line)
