"""For each bundled code: the largest n decided in a minute, and whether all n is proved."""

from typing import Any

from benchmarks.timing import machine, smtcheck
from smtcheck.spec import limits
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.model import Spec, Step

_MINUTE = 60
_FIRST_LENGTH = 16


def report() -> str:
    rows, obstacles = [], []
    for spec in map(load_spec, bundled_names()):
        if any(isinstance(claim.statement, Step) and claim.expect == "refuted" for claim in spec.claims):
            continue  # an audit of a proof, not a code
        every = _decide(spec, "all")
        best = _decide(spec, limits.CHECK_LENGTH) if every["verdict"] == "proved" else _largest(spec)
        reach = f"{best['n']}{' (the limit)' * (best['n'] == limits.CHECK_LENGTH)}"
        cells = [f"`{spec.name}`", reach, best["verdict"], best["engine"], best["evidence"], f"{best['seconds']:.1f} s"]
        rows.append("| " + " | ".join([*cells, every["verdict"]]) + " |")
        if every["reason"]:
            obstacles += ["", f"### {spec.name}", "", "```text", every["reason"], "```"]
    return "\n".join(
        [
            "# The catalogue",
            "",
            f"Each [bundled code](../docs/catalogue.md)'s main claim, with `--timeout {_MINUTE}`, on {machine()}.",
            "A result for a recalled formula is about that formula, not about its authors' theorem.",
            "",
            "| Code | Largest n within the timeout | Verdict | Engine | Evidence | Whole command | All n |",
            "|---|--:|---|---|---|--:|---|",
            *rows,
            "",
            "## What stops a proof for all n",
            *obstacles,
            "",
        ]
    )


def _decide(spec: Spec, n: int | str) -> dict[str, Any]:
    """The claim's result, but with the time of the whole command."""
    claim = next(claim for claim in spec.claims if claim.headline)
    options = ("--claim", claim.id, "-n", n, "--timeout", _MINUTE, "--json")
    timing = smtcheck("check", spec.name, *options, must_succeed=False)
    return timing.results[0] | {"seconds": timing.seconds}


def _largest(spec: Spec) -> dict[str, Any]:
    """Each further symbol about doubles the work, so quick lengths are passed in strides and a slow one is the last."""
    best, stride = _decide(spec, _FIRST_LENGTH), 4
    while best["seconds"] < 0.6 * _MINUTE:
        stride = min(stride, 4 if best["seconds"] < 2 else 2 if best["seconds"] < 10 else 1)
        result = _decide(spec, best["n"] + stride)
        if result["verdict"] != "unknown":
            best = result
        elif (stride := stride // 2) == 0:
            break
    return best
