"""For each bundled code: how long a word is reached in a few seconds, and whether all n is proved."""

import time
from math import log2
from typing import Any

from benchmarks.codes import decide, main_claim
from benchmarks.timing import machine
from smtcheck.codes.membership import defined_lengths
from smtcheck.spec import limits
from smtcheck.spec.loader import load_spec

_TIMEOUT, _TIMEOUT_FOR_ALL = 5, 200
_SEARCH_SECONDS = 10  # for each code: no further length is started after this
_QUICK_SECONDS = 1.5

Row = dict[str, Any]


def report(names: list[str]) -> str:
    rows, obstacles = [], []
    for name in names:
        every = decide(name, "all", _TIMEOUT_FOR_ALL)
        best, failure = _reach(name, every)
        cells = ["none", "", "", ""]
        if best is not None:
            reach = f"{best['n']}{' (the limit)' * (best['n'] == limits.CHECK_LENGTH)}"
            cells = [reach, best["engine"], best["evidence"], f"{best['seconds']:.1f} s"]
        outcome = every["verdict"] if failure is None else f"false at n = {failure}"
        rows.append("| " + " | ".join([f"`{name}`", *cells, outcome]) + " |")
        if every["reason"] and failure is None:
            obstacles += ["", f"### {name}", "", "```text", every["reason"], "```"]
    return "\n".join(
        [
            "# The catalogue",
            "",
            f"Each [bundled code](../docs/catalogue.md)'s main claim, on {machine()}.",
            f"The timeout is {_TIMEOUT} s for one length and {_TIMEOUT_FOR_ALL} s for all n. "
            "[The method](../docs/performance.md).",
            "A result for a recalled formula is about that formula, not about its authors' theorem.",
            "",
            "| Code | Largest n proved | Engine | Evidence | Whole command | All n |",
            "|---|--:|---|---|--:|---|",
            *rows,
            "",
            "## What stops a proof for all n",
            *obstacles,
            "",
        ]
    )


def _reach(name: str, every: Row) -> tuple[Row | None, int | None]:
    """The result at the largest length that was proved, and the shortest length that was refuted.

    Lengths rise from the largest default in strides that double while the answers are quick. Once a length is not
    proved, the search halves the gap below it.
    """
    spec, deadline = load_spec(name), time.monotonic() + _SEARCH_SECONDS
    claim, stride = main_claim(spec), max(1, round(2 / log2(spec.code.alphabet)))
    failure = every["witness"]["length"] if every["verdict"] == "refuted" else None
    untried = [n for n in defined_lengths(spec.code, claim.min_length) if failure is None or n < failure]
    serves_all = every["verdict"] == "proved" and every["seconds"] < _TIMEOUT / 2
    aim = limits.CHECK_LENGTH if serves_all else max(n for n in claim.lengths if n != "all")
    best, bounded = None, False
    while untried and time.monotonic() < deadline:
        n = untried[len(untried) // 2] if bounded else next((n for n in untried if n >= aim), untried[-1])
        result = decide(name, n, _TIMEOUT)
        if result["verdict"] == "proved":
            stride = 2 * stride if result["seconds"] < _QUICK_SECONDS else max(1, stride // 4)
            best, aim, untried = result, n + stride, [longer for longer in untried if longer > n]
        else:
            failure = n if result["verdict"] == "refuted" else failure
            bounded, untried = True, [shorter for shorter in untried if shorter < n]
    return best, failure
