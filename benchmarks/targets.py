"""Each speed target, beside its baseline."""

import os
import random
from collections.abc import Callable
from functools import partial

from benchmarks import proof_check
from benchmarks.timing import Timing, exhaustive_c, first_run, machine, on_one_core, smtcheck, textbook_z3
from smtcheck.codes.checksums import residues
from smtcheck.codes.words import word_text
from smtcheck.spec.loader import load_spec

_DECODED_LENGTH = 100_000
_FIRST_RUN_RATIO = 2
THEOREM = "check scn --claim theorem1 --engine"


def _command(text: str) -> Callable[[], Timing]:
    return partial(smtcheck, *text.split(), must_succeed=False)


def _decoding() -> Timing:
    chance, code = random.Random(0), load_spec("scn").code
    word = tuple(chance.getrandbits(1) for _ in range(_DECODED_LENGTH))
    received = list(word)
    received[chance.randrange(len(received))] ^= 1
    del received[chance.randrange(len(received))]
    wanted = ",".join(map(str, residues(code, word)))
    options = ("-n", len(word), "--residues", wanted)
    timing = smtcheck("decode", "scn", "-", *options, given=word_text(tuple(received), code))
    if word_text(word, code) not in timing.output:
        raise RuntimeError("the word sent is not on the decoded list")
    return timing


# A name, our command, the baseline and its length, and how many times faster we should be.
CONTESTS = [
    ("check scn -n 1024", "check scn -n 1024", "exhaustive.c", 22, exhaustive_c, 1),
    ("theorem1, enumerate, n = 24", f"{THEOREM} enumerate -n 24", "exhaustive.c", 24, exhaustive_c, 5),
    ("theorem1, sat, n = 12", f"{THEOREM} sat -n 12", "textbook_z3.py", 12, textbook_z3, 3),
    ("theorem1, sat, n = 13", f"{THEOREM} sat -n 13", "textbook_z3.py", 13, textbook_z3, 10),
]
FIRST_RUNS = ("check scn -n all", "check helberg -n 20")
# A name, how to time it, and the most seconds that it should take.
ALONE = [
    ("check scn", _command("check scn"), 120),
    ("check scn -n all", _command("check scn -n all"), 5),
    ("check scn-proof", _command("check scn-proof"), None),
    ("theorem1, sat, n = 18", _command(f"{THEOREM} sat -n 18"), 600),
    ("tighten scn -n all", _command("tighten scn -n all"), 60),
    ("size scn -n 64", _command("size scn -n 64"), 10),
    (f"decode scn -n {_DECODED_LENGTH}", _decoding, 2),
    ("check isbn -n 10", _command("check isbn -n 10"), 10),
    ("check damm -n 10", _command("check damm -n 10"), 10),
    ("check seven-reads -n 12", _command("check seven-reads -n 12"), 10),
]


def report() -> str:
    alone = [(name, run(), limit) for name, run, limit in ALONE]
    proof = proof_check.measure()
    outcome = "met" if proof["ratio"] <= 0.25 else "missed"
    lines = [
        "# Benchmarks",
        "",
        f"One run of `make bench` on {machine()}. [The method](../docs/performance.md).",
        "",
        *_against_baselines(),
        "",
        *_first_runs(),
    ]
    lines += ["", "| Command | Time | Memory | Target |", "|---|--:|--:|---|"]
    for name, ours, limit in alone:
        target = f"{limit} s: {_met(ours, ours.seconds <= limit)}" if limit else "failed" * bool(ours.code)
        lines.append(f"| {name} | {_cost(ours)} | {target} |")
    lines += [
        "",
        "| Proof | Solving | Checking | Ratio | Target | Checker's memory | Of which at start |",
        "|---|--:|--:|--:|---|--:|--:|",
        f"| {proof['proof_bytes'] / 1e6:.0f} MB, n = {proof['n']} | {proof['solve_seconds']:.1f} s "
        f"| {proof['check_seconds']:.1f} s | {proof['ratio']:.2f} | 0.25: {outcome} "
        f"| {proof['peak_memory_bytes'] / 1e6:.0f} MB | {proof['idle_memory_bytes'] / 1e6:.0f} MB |",
    ]
    return "\n".join(lines) + "\n"


def _against_baselines() -> list[str]:
    """The baselines use one core. Each command runs with all cores, which its target is for, and with one."""
    lines = [
        "| Command | Cores | Time | Memory | Baseline, on one core | Its time | Times faster | Target |",
        "|---|--:|--:|--:|---|--:|--:|---|",
    ]
    for name, command, baseline, n, run, target in CONTESTS:
        every, one = _command(command)(), on_one_core(*command.split())
        theirs = run(n).seconds
        outcome = f"{target}: {_met(every, theirs / every.seconds >= target)}"
        for cores, ours, last in ((os.cpu_count(), every, outcome), (1, one, "")):
            ratio = f"{theirs / ours.seconds:.1f}" if ours.code == 0 else "undecided"
            lines.append(
                f"| {name} | {cores} | {_cost(ours)} | {baseline}, n = {n} | {theirs:.1f} s | {ratio} | {last} |"
            )
    return lines


def _first_runs() -> list[str]:
    lines = ["| Command | First run | Later run | Ratio | Target |", "|---|--:|--:|--:|---|"]
    for command in FIRST_RUNS:
        first, later = first_run(*command.split()), smtcheck(*command.split())
        ratio = first.seconds / later.seconds
        outcome = f"{_FIRST_RUN_RATIO}: {_met(first, ratio <= _FIRST_RUN_RATIO)}"
        lines.append(f"| {command} | {first.seconds:.1f} s | {later.seconds:.1f} s | {ratio:.1f} | {outcome} |")
    return lines


def _cost(timing: Timing) -> str:
    return f"{timing.seconds:.1f} s | {timing.megabytes:.0f} MB"


def _met(timing: Timing, in_time: bool) -> str:
    return "met" if in_time and timing.code == 0 else "missed"
