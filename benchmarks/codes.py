"""The bundled codes, and one timed check of a code's main claim."""

from typing import Any

from benchmarks.timing import smtcheck
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.model import Claim, ListBound, Spec


def code_names() -> list[str]:
    return [name for name in bundled_names() if name != "scn-proof"]  # an audit of a proof, not a code


def main_claim(spec: Spec) -> Claim:
    return next(claim for claim in spec.claims if claim.headline and isinstance(claim.statement, ListBound))


def decide(name: str, n: int | str, timeout: float, engine: str = "auto") -> dict[str, Any]:
    """The claim's result, but with the time of the whole command."""
    options = ("--claim", main_claim(load_spec(name)).id, "-n", n, "--engine", engine, "--timeout", f"{timeout:.2f}")
    timing = smtcheck("check", name, *options, "--json", must_succeed=False)
    if timing.code not in (0, 1, 3) or not timing.output:
        failure = {"verdict": "error", "evidence": None, "reason": f"The command exited with {timing.code}."}
        return {"n": n, "engine": engine, "seconds": timing.seconds} | failure
    return timing.results[0] | {"seconds": timing.seconds}


def is_decided(result: dict[str, Any]) -> bool:
    return result["verdict"] in ("proved", "refuted")
