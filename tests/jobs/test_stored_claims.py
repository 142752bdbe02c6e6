"""A run directory from a stranger must not pass for more than it shows."""

import json

from commands import BROKEN_VT, VT, rows, smtcheck, write

from smtcheck.jobs.journal import _hash


def test_a_forged_journal_line_is_redone(tmp_path):
    command = "check", write(tmp_path / "broken.toml", BROKEN_VT), "-n", 4, "--out", tmp_path / "run"
    assert smtcheck(*command).code == 1
    journal = tmp_path / "run" / "smtcheck-journal.jsonl"
    entry = json.loads(journal.read_text())
    del entry["seal"]
    entry["result"] |= {"verdict": "proved", "evidence": "certificate", "witness": None}
    journal.write_text(json.dumps(entry | {"seal": _hash(entry)}) + "\n")
    assert smtcheck(*command).code == 1
    assert rows(tmp_path / "run")[0]["verdict"] == "refuted"


def test_verify_says_what_was_not_run(tmp_path):
    text = VT.replace("single", "lemma.a") + '[[claim]]\nid = "lemma.b"\nlist_size = 1\n'
    smtcheck("check", write(tmp_path / "two.toml", text), "--claim", "lemma.a", "-n", 4, "--out", tmp_path / "run")
    assert "no result for lemma.b" in smtcheck("verify", tmp_path / "run").out
    assert smtcheck("verify", tmp_path / "run", "--claim", "lemma").code == 2


def test_verify_shows_a_spec_that_borrows_a_bundled_name(tmp_path):
    write(tmp_path / "vt.toml", VT.replace("n + 1", "7*n"))
    child = write(tmp_path / "child.toml", 'format = 1\nextends = "vt.toml"\n')
    smtcheck("check", child, "-n", 4, "--out", tmp_path / "run")
    said = smtcheck("verify", tmp_path / "run").out
    assert "modulo 7*n" in said
    assert "not the bundled file" in said
