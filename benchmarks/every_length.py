"""Proofs for every n, as multiples of the time that exhaustive.c takes at one length."""

from collections.abc import Callable
from functools import partial
from statistics import median

from benchmarks.timing import ROOT, Timing, exhaustive_c, machine, on_one_core, smtcheck

_BASELINE_LENGTH, _BASELINE_RUNS = 20, 3
_MEGABYTES, _REPEATED_SECONDS = 2000, 5
_CODES = (
    *("guruswami-hastad", "pi-zhang", "shifted-vt", "schoeny-burst", "cai-planes", "cai-balanced", "damerau"),
    *("two-reads", "berger", "ganesan", "luhn", "damm", "two-substitutions", "unidirectional"),
)
# Each with the largest multiple of the baseline's time that it should take.
_COMMANDS = {
    "check scn --claim theorem1 -n all": 0.5,
    "check scn": 1.5,
    "check scn-proof": 8,
    **{f"check {name} -n all": 10 for name in _CODES},
    "check two-reads -n 1024 --set P=2*ceil(log2(n))": None,
    "check schoeny-burst -n 1024 --set R=ceil(log2(n))": None,
}
_ON_ONE_CORE, _ITS_TARGET = ROOT / "benchmarks" / "two-deletions-list-two.toml", 2


def report() -> str:
    baseline = median(exhaustive_c.__wrapped__(_BASELINE_LENGTH).seconds for _ in range(_BASELINE_RUNS))
    rows = [
        row(command, _typical(partial(smtcheck, *command.split(), "--json", must_succeed=False)), baseline, target)
        for command, target in _COMMANDS.items()
    ]
    alone = _typical(partial(on_one_core, "check", _ON_ONE_CORE, "-n", "all", "--json"))
    rows.insert(3, row(f"check {_ON_ONE_CORE.name} -n all --jobs 1", alone, baseline, _ITS_TARGET))
    return "\n".join(
        [
            "# Proofs for every n",
            "",
            f"One run of `make bench` on {machine()}. [The method](../docs/performance.md).",
            f"The baseline is exhaustive.c at n = {_BASELINE_LENGTH}. It took {baseline:.1f} s, the median of "
            f"{_BASELINE_RUNS} runs, as is each time below {_REPEATED_SECONDS} s. "
            "A target is met only with a certificate for each proof, and within 2 GB.",
            "",
            "| Command | Time | Memory | Times the baseline | Target |",
            "|---|--:|--:|--:|---|",
            *rows,
            "",
        ]
    )


def _typical(run: Callable[[], Timing]) -> Timing:
    timings = [run()]
    timings += [run() for _ in range(_BASELINE_RUNS - 1) if timings[0].seconds < _REPEATED_SECONDS]
    return sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]


def row(command: str, timing: Timing, baseline: float, target: float | None) -> str:
    ratio = timing.seconds / baseline
    is_certified = timing.code == 0 and all(r["evidence"] in ("certificate", "witness") for r in timing.results)
    is_met = is_certified and timing.megabytes <= _MEGABYTES and ratio <= (target or ratio)
    outcome = f"{target or 'certified'}: {'met' if is_met else 'missed'}"
    return f"| `{command}` | {timing.seconds:.1f} s | {timing.megabytes:.0f} MB | {ratio:.2f} | {outcome} |"
