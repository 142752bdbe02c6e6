"""Do I need this check, and how small can each modulus be?"""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from smtcheck.errors import InputError
from smtcheck.solvers.tightening.every_length import tighten_for_all
from smtcheck.solvers.tightening.one_length import tighten_at
from smtcheck.solvers.tightening.outcome import Saving, Tightened
from smtcheck.solvers.tightening.rewrite import tightened_text
from smtcheck.spec.model import Length, ListBound, Spec

__all__ = ["Saving", "Tightened", "tighten"]
_MOST_LENGTHS = 16


def tighten(spec: Spec, lengths: Sequence[Length], seconds: float) -> Tightened:
    """`seconds` is how long the search goes on at each length; proving what it finds comes on top."""
    claims = [c for c in spec.claims if isinstance(c.statement, ListBound) and c.expect == "proved"]
    if not claims or not spec.code.checks:
        raise InputError(
            f"{spec.name}: tighten needs a [[check]], and a claim with list_size, reads or detects "
            "that is expected to hold"
        )
    if len(lengths) > _MOST_LENGTHS or ("all" in lengths and len(lengths) > 1):
        raise InputError(f"tighten takes either all, or at most {_MOST_LENGTHS} lengths")
    with TemporaryDirectory(prefix="smtcheck-") as scratch:
        folder = Path(scratch)
        savings = tuple(
            tighten_for_all(claims, folder, seconds) if n == "all" else tighten_at(claims, n, folder, seconds)
            for n in lengths
        )
    proved = all(saving.verdict == "proved" for saving in savings)
    return Tightened(savings, tightened_text(spec, claims, savings) if proved else None)
