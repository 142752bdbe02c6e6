"""What `discover` reports holds by brute force and for every n. Where no code exists, it reports none."""

import json
import signal

import numpy as np
import oracle
import pytest
from commands import smtcheck, started, write
from tiers import thorough

import smtcheck as api
from smtcheck.codes.channel import ball
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.words import parse_word
from smtcheck.solvers.discovery import attempt
from smtcheck.solvers.discovery.families import Sums, Weights, families
from smtcheck.solvers.discovery.signals import Signal, spelt
from smtcheck.spec.loader import spec_from_text
from smtcheck.spec.parser import parse_expression

EDIT = 'errors = [{ rule = ["a -> ", " -> a", "a -> b"], times = 1 }]'
SWAP = 'errors = [{ rule = "a b -> b a", times = "0..1" }]'


def text(*channels, head="", claim="list_size = 1"):
    tables = "".join(f"[[channel]]\n{channel}\n" for channel in channels)
    return f'format = 1\n{head}\n{tables}[[claim]]\nid = "main"\n{claim}\n'


def discovered(*channels, **parts):
    return api.discover(spec_from_text(text(*channels, **parts)), jobs=1)


@pytest.mark.parametrize(
    ("channels", "parts", "log_n"),
    [
        (["deletions = 1"], {}, 1),
        (["substitutions = 1"], {"claim": "detects = true"}, 0),
        thorough([EDIT], {}, 1),
        thorough(["deletions = 1", "burst = 2"], {}, 1),
        thorough(["deletions = 1", SWAP], {}, 2),
        thorough(["deletions = 1"], {"head": "alphabet = 3"}, 1),
        thorough(['errors = [{ rule = "a -> a a", times = 1 }]'], {}, 1),
    ],
)
def test_a_code_that_is_found_holds(channels, parts, log_n, tmp_path):
    found = discovered(*channels, **parts)
    assert (found.log_n, found.ended) == (log_n, "finished")
    spec = spec_from_text(found.spec_text)
    assert not spec.warnings
    assert all(check.modulus for check in spec.code.checks)
    assert spec.channels == spec_from_text(text(*channels, **parts)).channels
    assert all(oracle.holds(spec.claims[0].statement, n) for n in range(2, 6))
    assert api.check(spec, out=tmp_path, jobs=1).exit_code == 0
    assert api.verify(tmp_path)
    assert all(size.largest >= size.at_least for size in found.sizes if size.largest)


def test_it_repairs_a_code_and_keeps_what_is_there():
    head = 'require = "x[1] == 0"\n[[check]]\nname = "VT"\nterm = "i * x[i]"\nmodulus = "n"'
    found = discovered("deletions = 1", head=head)
    code = spec_from_text(found.spec_text).code
    assert [(c.name, c.modulus) for c in found.checks if not c.new] == [("VT", "n")]
    assert (found.log_n, len(code.checks), len(code.constraints)) == (1, 2, 1)


@pytest.mark.parametrize("degree", [0, 1])
def test_sums_that_are_too_few_are_rejected(degree, tmp_path):
    spec = spec_from_text(text("deletions = 2"))
    outcome = attempt.attempt(spec, spec.claims, (Sums(Signal("a"), Weights(degree)),), tmp_path, 60, 20)
    assert isinstance(outcome, attempt.Rejected)
    assert set.intersection(*(ball(word, spec.channels, spec.code) for word in outcome.crowd))


def test_moduli_that_the_kernel_does_not_accept_are_not_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(attempt.Shrinking, "texts", lambda *_: ("1", "n"))
    spec = spec_from_text(text("deletions = 1"))
    outcome = attempt.attempt(spec, spec.claims, (Sums(Signal("a"), Weights(1)),), tmp_path, 60, 20)
    assert [check.modulus for check in outcome.checks] == ["64", "32*(n)^1"]


@pytest.mark.parametrize("q", [2, 4])
def test_the_screen_and_the_spec_see_one_signal(q):
    word = np.random.default_rng(q).integers(q, size=9, dtype=np.int8)
    *_, widest = families(q)
    for one in widest.signals:
        scope, state, values = {"x": tuple(word.tolist()), "n": 9, "q": q}, 0, []
        for i in range(1, 10 + one.tail):
            if one.machine:
                state = evaluate(parse_expression(spelt(one.machine, str(state))), scope | {"i": i})
            values.append(evaluate(parse_expression(spelt(one.formula, str(state))), scope | {"i": i}))
        assert one.values(word[:, None], q)[:, 0].tolist() == values, one


def test_the_other_commands_take_the_new_spec(tmp_path):
    spec, new, run = write(tmp_path / "edit.toml", text(EDIT)), tmp_path / "code.toml", tmp_path / "run"
    done = smtcheck("discover", spec, "-o", new, "--json", "--jobs", 1)
    assert (done.code, json.loads(done.out)["log_n"]) == (0, 1)
    assert "proved for every n" in done.err
    assert smtcheck("check", new, "--out", run, "--jobs", 1).code == 0
    assert "Theorem" in smtcheck("explain", run).out
    assert smtcheck("decode", new, "0110001", "-n", 8, "--residues", 13).out == "01100001\n"
    assert smtcheck("export", new, "-n", "all", "--claim", "main", "--format", "coq", "-o", tmp_path / "v").code == 0


@pytest.mark.thorough
def test_with_no_code_it_shows_words_that_the_channel_confuses(tmp_path):
    hopeless = text('errors = [{ rule = "a -> b", times = "any" }]')
    done = smtcheck("discover", write(tmp_path / "c.toml", hopeless), "-o", tmp_path / "new", "--json", "--seconds", 4)
    found, spec = json.loads(done.out), spec_from_text(hopeless)
    assert (done.code, found["verdict"], found["log_n"]) == (3, "unknown", None)
    assert not (tmp_path / "new").exists()
    assert len({parse_word(word, spec.code) for word in found["unseparated"]}) == 2


@pytest.mark.thorough
def test_ctrl_c_gives_the_best_so_far(tmp_path):
    spec = write(tmp_path / "c.toml", text("deletions = 2"))
    with started("discover", spec, "--json", "--seconds", 3000) as process:
        assert any("proved for every n" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate()[0])
    assert (process.returncode, found["verdict"], found["ended"]) == (0, "proved", "interrupted")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (text(EDIT), ["--seconds", 0], "positive number of seconds"),
        (text(EDIT), ["-o", "SPEC"], "would overwrite the spec"),
        (text(EDIT), ["-o", "no/such/folder.toml"], "its folder does not exist"),
        (text(claim='words = ["x"]\nshow = "x[1] < 2"'), [], "needs a [[channel]]"),
    ],
)
def test_bad_input_is_named(source, options, message, tmp_path):
    spec = write(tmp_path / "c.toml", source)
    done = smtcheck("discover", spec, *(spec if option == "SPEC" else option for option in options))
    assert (done.code, spec.read_text()) == (2, source)
    assert message in " ".join(done.err.split())
