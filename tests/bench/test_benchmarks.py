"""How the benchmarks search and judge, with scripted answers in place of timed commands."""

import json
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[2]))

from benchmarks import auto, catalogue, discovery, every_length, regression
from benchmarks.codes import code_names
from benchmarks.timing import Timing


def answer(n, seconds, verdict="proved", engine="sat", evidence="certificate"):
    evidence = evidence if verdict != "unknown" else None
    return {"n": n, "seconds": seconds, "verdict": verdict, "engine": engine, "evidence": evidence, "reason": None}


@pytest.mark.parametrize(
    ("ours", "best", "met"),
    [
        (answer(8, 2.4), answer(8, 0.5), True),
        (answer(8, 2.6), answer(8, 0.5), False),
        (answer(8, 8.9), answer(8, 3), True),
        (answer(8, 9.1), answer(8, 3), False),
        (answer(8, 9), None, True),
        (answer(8, 15, "unknown"), answer(8, 14), False),
        (answer(8, 1, "error"), None, False),
    ],
)
def test_the_target_for_auto(ours, best, met):
    assert auto.meets_target(ours, best) == met


def test_rivals_give_the_same_evidence_and_are_cut_off(monkeypatch):
    asked = []

    def decide(name, n, timeout, engine="auto"):
        asked.append((n, engine, timeout))
        return answer(n, {"auto": 9, "sat": 5, "invariant": 1}[engine], engine=engine.replace("auto", "sat"))

    monkeypatch.setattr(auto, "decide", decide)
    assert "| `vt` | 12 | certificate | sat | 9.0 s | invariant | 1.0 s | 9.0 | missed |" in auto.report(["vt"])
    assert asked[1:3] == [(12, "sat", 9), (12, "invariant", 5)]


def test_every_code_has_lengths_for_auto(monkeypatch):
    monkeypatch.setattr(auto, "decide", lambda name, n, *_: answer(n, 1))
    assert "It is met in 66 of 66 cases." in auto.report(code_names())


@pytest.mark.parametrize(
    ("name", "last", "beyond", "row"),
    [
        ("helberg", 23, "unknown", "| 23 | sat | certificate | 1.0 s | unknown |"),
        ("helberg", 23, "refuted", "| 23 | sat | certificate | 1.0 s | false at n = 24 |"),
        ("helberg", 5, "unknown", "| 5 | sat | certificate | 1.0 s | unknown |"),
        ("helberg", 0, "unknown", "| none |  |  |  | unknown |"),
        ("segmented", 25, "unknown", "| 24 | sat | certificate | 1.0 s | unknown |"),
    ],
)
def test_the_catalogue_finds_the_last_length_proved(name, last, beyond, row, monkeypatch):
    def decide(name, n, timeout):
        return answer(n, 1, "unknown" if n == "all" else "proved" if n <= last else beyond)

    monkeypatch.setattr(catalogue, "decide", decide)
    assert f"| `{name}` {row}" in catalogue.report([name])


def test_a_figure_may_be_a_fifth_worse():
    assert regression.row("time", 10, 12, "{} s") == "| time | 10 s | 12 s | 1.20 | met |"
    assert regression.row("time", 10, 12.1, "{} s").endswith("| 1.21 | missed |")


@pytest.mark.parametrize(
    ("seconds", "megabytes", "evidence", "outcome"),
    [
        (6, 2000, "certificate", "2: met"),
        (6.1, 100, "certificate", "2: missed"),
        (1, 2001, "certificate", "2: missed"),
        (1, 100, "enumeration", "2: missed"),
    ],
)
def test_a_proof_for_every_n_must_be_quick_small_and_certified(seconds, megabytes, evidence, outcome):
    timing = Timing(seconds, megabytes, 0, json.dumps({"results": [{"evidence": evidence}]}))
    assert every_length.row("check", timing, 3, 2).endswith(f"| {outcome} |")


@pytest.mark.parametrize(
    ("found", "seconds", "cells"),
    [
        (1, 15, ("level", "1 in 15 s: met")),
        (1, 16, ("level", "1 in 15 s: missed")),
        (2, 1, ("behind", "1 in 15 s: missed")),
        (None, 1, ("behind", "1 in 15 s: missed")),
    ],
)
def test_a_discovered_code_must_be_cheap_and_found_in_time(found, seconds, cells):
    timing = Timing(seconds, 100, 0 if found else 3, json.dumps({"log_n": found}))
    assert all(f"| {cell} |" in discovery.row(discovery.CASES[0], timing) for cell in cells)
