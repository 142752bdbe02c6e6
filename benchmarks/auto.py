"""For each bundled code, at two lengths: `auto` beside the quickest single engine that gives the same evidence."""

from typing import Any

from benchmarks.codes import decide, is_decided
from benchmarks.timing import machine
from smtcheck.codes.membership import defined_lengths
from smtcheck.spec.loader import load_spec

_TIMES, _SLACK_SECONDS = 3, 2
_TIMEOUT = 15
# For each alphabet. Most certificates are still affordable at the first length, and few searches for one at the second.
_LENGTHS = {2: (12, 18), 3: (7, 11), 4: (6, 9), 10: (4, 10), 11: (4, 10)}
_EVERY_ENGINE = ("invariant", "enumerate", "sat", "smt")
_ENGINES_GIVING = {"certificate": ("invariant", "sat"), "enumeration": ("enumerate",), "solver": ("smt",)}

Row = dict[str, Any]


def report(names: list[str]) -> str:
    rows, missed = [], []
    for name in names:
        code = load_spec(name).code
        for n in (next(defined_lengths(code, least)) for least in _LENGTHS[code.alphabet]):
            ours = decide(name, n, _TIMEOUT)
            best = _best_rival(name, n, ours)
            met = meets_target(ours, best)
            missed += [f"`{name}` at n = {n}"] * (not met)
            cells = [f"`{name}`", str(n), ours["evidence"] or ours["verdict"], ours["engine"], _time(ours)]
            if best is None:
                cells += ["none in that time", "", ""]
            else:
                cells += [best["engine"], _time(best), f"{ours['seconds'] / best['seconds']:.1f}"]
            rows.append("| " + " | ".join([*cells, "met" if met else "missed"]) + " |")
    return "\n".join(
        [
            "# The choice of engine",
            "",
            f"Each [bundled code](../docs/catalogue.md)'s main claim, with `--timeout {_TIMEOUT}`, on {machine()}.",
            f"The target is that `auto` takes at most {_TIMES} times as long as the best single engine that gives the "
            f"same evidence, or at most {_SLACK_SECONDS} s longer. [The method](../docs/performance.md).",
            "",
            f"It is met in {len(rows) - len(missed)} of {len(rows)} cases."
            + f" It is missed for {', '.join(missed)}." * bool(missed),
            "",
            "| Code | n | Evidence | `auto` chose | Its time | Best single engine | Its time | Ratio | Target |",
            "|---|--:|---|---|--:|---|--:|--:|---|",
            *rows,
            "",
        ]
    )


def meets_target(ours: Row, best: Row | None) -> bool:
    """With no answer from `auto`, the target is met only if no engine has one."""
    if ours["verdict"] == "error" or best is None:
        return ours["verdict"] != "error"
    return is_decided(ours) and ours["seconds"] <= max(_TIMES * best["seconds"], best["seconds"] + _SLACK_SECONDS)


def _best_rival(name: str, n: int, ours: Row) -> Row | None:
    """The engine that `auto` chose goes first. Each is stopped once it has taken longer than the best so far."""
    best = None
    for engine in sorted(_ENGINES_GIVING.get(ours["evidence"], _EVERY_ENGINE), key=lambda e: e != ours["engine"]):
        rival = decide(name, n, min(ours["seconds"], (best or ours)["seconds"]), engine)
        if is_decided(rival) and is_decided(ours) and rival["verdict"] != ours["verdict"]:
            raise RuntimeError(f"{engine} and auto disagree about {name} at n = {n}")
        counts = is_decided(rival) and ours["evidence"] in (None, rival["evidence"])
        if counts and (best is None or rival["seconds"] < best["seconds"]):
            best = rival
    return best


def _time(result: Row) -> str:
    return f"{result['seconds']:.1f} s"
