import json
import os

import pytest
from commands import BROKEN_VT, VT, contents, rows, smtcheck, verdicts, write

from smtcheck import InputError, check, open_run, verify
from smtcheck.jobs.journal import question_keys
from smtcheck.jobs.plan import plan
from smtcheck.spec.loader import spec_from_text


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(tmp_path, out):
    def run(text=VT, **options):
        return check(write(tmp_path / "vt.toml", text), **{"engine": "sat", "jobs": 1, "out": out} | options)

    return run


def solved(out):
    """The lengths that have been solved in this directory, in order."""
    return [json.loads(line)["result"]["n"] for line in (out / "smtcheck-journal.jsonl").read_text().splitlines()]


def test_finished_results_are_kept_across_other_runs(run, out):
    first = run(n="4..5")
    assert run(n="5..6").results[0] == first.results[1]
    assert verdicts(out) == {5: "proved", 6: "proved"}
    renamed = run(VT.replace('"single"', '"renamed"').replace('"VT"', '"Another title"'), n="4..6")
    assert [result.claim for result in renamed.results] == ["renamed"] * 3
    assert solved(out) == [4, 5, 6]
    assert verify(out)


def test_a_changed_spec_reuses_nothing_stale(run, out):
    assert run().exit_code == 0
    assert run(BROKEN_VT).exit_code == 1
    assert verdicts(out) == {4: "refuted", 5: "refuted"}
    assert (out / "spec.toml").read_text() == BROKEN_VT
    assert verify(out)


def test_a_change_in_an_extended_file_is_a_change(run, out, tmp_path):
    write(tmp_path / "base.toml", VT)
    child = 'format = 1\nextends = "base.toml"\n'
    assert run(child, n=4).exit_code == 0
    write(tmp_path / "base.toml", BROKEN_VT)
    assert run(child, n=4).exit_code == 1
    (tmp_path / "base.toml").unlink()
    assert verify(out)


def test_the_key_covers_all_that_an_answer_depends_on():
    step = VT + '[[claim]]\nid = "step"\nwords = ["x"]\ngiven = "x[1] == 1"\nimpossible = true\n'

    def key(text=VT, claim="single", n="all", engine="auto", version="1"):
        (found,) = question_keys(plan(spec_from_text(text), claim, n), engine, version).values()
        return found

    edits = [
        ("n + 1", "n + 2"),
        ("i * x[i]", "i * i * x[i]"),
        ("modulus", 'range = "2..n"\nmodulus'),
        ("deletions = 1", "deletions = 2"),
        ("list_size = 1", "list_size = 2"),
        ("list_size = 1", "list_size = 1\nmin_length = 5"),
        ("format = 1", "format = 1\nalphabet = 3"),
        ("format = 1", "format = 1\nexclude_constant = true"),
    ]
    keys = [key(), key(n=4), key(engine="sat"), key(version="2"), *(key(VT.replace(*edit)) for edit in edits)]
    keys += [key(text, "step") for text in (step, step.replace("== 1", "== 0"), step.replace("impossible", "query"))]
    assert len(set(keys)) == len(keys)
    assert key("# a comment\n" + VT.replace("n + 1", "n+1")) == key()


def test_undecided_results_are_retried(run, out):
    (result,) = run(n=8, timeout=1e-4).results
    assert (result.verdict, result.evidence) == ("unknown", None)
    assert "timeout" in result.reason
    assert run(n=8).exit_code == 0


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 3)])
def test_a_result_with_damaged_evidence_is_redone(run, out, damage):
    damage(out / next(name for name in run().results[1].files if name.endswith(".lrat")))
    assert run().exit_code == 0
    assert solved(out) == [4, 5, 5]
    assert verify(out)


def test_torn_and_edited_records_are_not_believed(run, out):
    run(BROKEN_VT, n="4..6")
    journal = out / "smtcheck-journal.jsonl"
    whole, edited, torn = journal.read_text().splitlines(keepends=True)
    journal.write_text(whole + edited.replace("refuted", "proved") + "[]\n" + torn[:50])
    write(out / "results.json", (out / "results.json").read_text().replace("refuted", "proved"))
    assert {result.verdict for result in run(BROKEN_VT, n="4..6").results} == {"refuted"}
    assert [json.loads(line)["result"]["n"] for line in journal.read_text().splitlines()[3:]] == [5, 6]


def test_other_files_are_left_alone_and_our_temporaries_are_swept(run, out):
    theirs = {"notes.txt": b"mine", ".tmp-mine": b"mine too", "drafts/results.json": b"{}"}
    for name, content in theirs.items():
        write(out / name, content.decode())
    run(n=4)
    leftovers = [write(out / "evidence" / ".tmp-1-ab", "half"), write(out / ".tmp-smtcheck-ab" / "x", "half")]
    run(BROKEN_VT, n=4)
    assert theirs.items() <= contents(out).items()
    assert not any(path.exists() for path in leftovers)


@pytest.mark.parametrize(
    "name",
    ["results.json", "spec.toml", "report.md", "evidence/.tmp-1", "smtcheck-run.json", "smtcheck-journal.jsonl"],
)
def test_a_directory_that_uses_our_names_is_refused_untouched(run, out, name):
    write(out / name, '{"format": 1}')
    before = contents(out)
    with pytest.raises(InputError, match="choose another --out"):
        run()
    assert contents(out) == before


def test_edits_to_the_stored_spec_are_not_overwritten(run, out):
    run(n=4)
    write(out / "spec.toml", BROKEN_VT)
    before = contents(out)
    with pytest.raises(InputError, match="has been edited"):
        run(n=4)
    assert contents(out) == before
    assert check(out / "spec.toml", n=4, out=out).exit_code == 1


def test_a_run_of_a_newer_format_is_refused_untouched(run, out):
    write(out / "smtcheck-run.json", '{"format": 2}')
    with pytest.raises(InputError, match="format 2"):
        run()
    assert list(contents(out)) == ["smtcheck-run.json"]


def test_a_fault_found_by_a_worker_ends_the_run_and_keeps_what_is_finished(tmp_path, out):
    # Only one word in 512 divides by zero, so probing does not meet it.
    rare = "sum(x[i] * 2^(i - 1) for i in 1..n) - 309"
    spec = VT + f'[[claim]]\nid = "faulty"\nwords = ["x"]\nshow = "1 // ({rare}) <= 1"\n'
    done = smtcheck("check", write(tmp_path / "vt.toml", spec), "-n", 9, "--engine", "sat", "--jobs", 1, "--out", out)
    assert done.code == 2
    assert "zero" in done.err
    assert [row["verdict"] for row in rows(out)] == ["proved", "unknown"]
    assert open_run(out).exit_code == 3
