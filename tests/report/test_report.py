"""What reports say: the conclusion, the errata, and the table of claim by n."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt
from report_samples import (
    HOSTILE,
    audit_run,
    found,
    held,
    hostile_run,
    run_of,
    scn_run,
    undecided,
    vt_spec,
    with_results,
)
from rich.console import Console

from smtcheck.errors import InputError
from smtcheck.report import FORMATS, print_code, print_summary, render
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import matrix_of
from smtcheck.report.findings.outcomes import outcomes_of
from smtcheck.report.findings.record import recheck_command
from smtcheck.report.latex import readable
from smtcheck.report.text import bytes_text, plain, seconds_text
from smtcheck.results import Result, Witness

VT_FAILS = Witness(4, ("0000", "0001"), "000")


def terminal(run, width=80, verbose=True, **options):
    console = Console(file=io.StringIO(), width=width, **options)
    print_code(run.spec, console)
    print_summary(run, console, verbose)
    return console.file.getvalue()


def flowed(text):
    return " ".join(text.split())


def test_a_theorem_proved_for_all_lengths_stands():
    conclusion = conclude(scn_run())
    assert (
        conclusion.sentence
        == "Theorem 1 stands: its list size and its redundancy are proved for every n ≥ 2, by certificate."
    )
    assert conclusion.tone == "good"


def test_fixed_lengths_never_become_every_n():
    run = scn_run(*range(9, 13), 64)
    assert conclude(run).sentence == "Theorem 1 is proved for n = 9..12, 64, by certificate."
    assert "every n" not in terminal(run) + render(run, "md") + render(run, "tex")


def test_every_n_starts_at_the_minimum_length():
    run = run_of(vt_spec("n + 1", claim="min_length = 5"), [held("vt", "all"), held("vt", 3), held("vt", 9)])
    assert "proved for every n ≥ 5 and n = 3, by certificate" in conclude(run).sentence


def test_the_count_of_claims_says_how_many_hold_for_every_n():
    run = with_results(scn_run(9), held("theorem1", "all"), held("coverage", "all"))
    assert conclude(run).details.startswith("Of 9 claims, 8 hold at the lengths checked (2 of them for every n) and")
    assert conclude(scn_run(9, "all")).details.startswith("Of 9 claims, 8 hold for every n and")


def test_a_witness_to_all_speaks_of_its_own_length():
    conclusion = conclude(run_of(vt_spec(), [found("vt", "all", VT_FAILS)]))
    assert (conclusion.tone, conclusion.sentence) == ("bad", "Claim vt is refuted for n = 4.")


def test_an_undecided_all_is_not_every_n():
    conclusion = conclude(with_results(scn_run(9, 10), undecided("theorem1", "all")))
    assert "Theorem 1 is proved for n = 9..10, by certificate; undecided for n in general;" in conclusion.sentence


def test_a_refutation_outranks_a_proof_for_all():
    sentence = conclude(run_of(vt_spec(), [held("vt", "all"), found("vt", 4, VT_FAILS)])).sentence
    assert sentence.startswith("Claim vt is refuted for n = 4")
    assert "stands" not in sentence


def test_weaker_evidence_is_named():
    results = [held("vt", 3), held("vt", 4, evidence="solver"), held("vt", 5, evidence="enumeration")]
    run = run_of(vt_spec("n + 1"), results)
    for phrase in ("n = 3, by certificate", "n = 4, on a solver's word", "n = 5, by enumeration"):
        assert phrase in conclude(run).sentence
    assert "vt proved proved/s proved/e" in flowed(terminal(run))


@pytest.mark.parametrize(
    ("result", "tone", "phrase", "section"),
    [
        (undecided("lemma1.ii", 9), "open", "1 is left undecided", "Undecided"),
        (undecided("lemma1.iv", 9), "open", "1 is left undecided", "Undecided"),
        (undecided("lemma1.ii", 9, "our proof failed", "error"), "bad", "1 met an error", "Errors"),
        (held("sign.printed", 9), "bad", "1 holds where it should fail", "Unexpected results"),
        (Result("coverage", 9, "refuted", "sat"), "bad", "1 is unexpectedly refuted", "Unexpected results"),
        (held("empty", 9, "vacuous"), "open", "1 is vacuous", "Vacuous steps"),
    ],
)
def test_trouble_anywhere_reaches_the_first_sentence(result, tone, phrase, section):
    assert conclude(audit_run()).tone == "good"
    run = with_results(audit_run(), result)
    assert conclude(run).tone == tone
    assert phrase in conclude(run).sentence
    assert conclude(run).sentence in flowed(terminal(run, verbose=False))
    assert f"## {section}\n" in render(run, "md")


def test_a_step_is_vacuous_only_if_it_is_so_at_every_length():
    run = with_results(audit_run(), held("empty", 3, "vacuous"), held("empty", 9))
    assert conclude(run).tone == "good"
    assert "Vacuous steps" not in render(run, "md")
    assert "Vacuous for n = 3." in render(run, "md")


def test_vacuity_is_never_claimed_for_every_n():
    text = render(with_results(audit_run(), held("empty", "all", "vacuous")), "md")
    assert "Vacuous at the lengths probed." in text
    assert "Its premises cannot hold at the lengths probed" in text


def test_a_theorem_that_is_trivial_wherever_checked_is_not_green():
    conclusion = conclude(scn_run(3, 4, 5))
    assert conclusion.tone == "open"
    assert "only trivially" in conclusion.sentence


def test_an_unchecked_headline_is_not_mentioned():
    run = scn_run(9)
    conclusion = conclude(replace(run, results=tuple(r for r in run.results if not run.spec.claim(r.claim).headline)))
    assert conclusion.sentence == "Of 7 claims, 6 hold at the lengths checked and 1 is an answered query."
    assert "7 of the spec's 9 claims" in conclusion.details


def test_errata_come_before_the_tables_with_all_that_a_referee_needs():
    text = render(audit_run(), "md")
    order = [
        "2 claims are refuted as expected, 1 of them with a proved repair",
        "Lemma 2: The first stretch keeps one sign",
        "leaves u\\_1 free",
        "x  = 000110\n",
        "This is sign.repaired: proved for every n ≥ 2",
        "None for the theorem.",
        "## Claim by n",
        "## Every result",
    ]
    places = [text.index(phrase) for phrase in order]
    assert places == sorted(places)
    assert "0001100" not in text  # the longer counterexample


def test_a_repair_counts_only_when_it_was_proved():
    run = audit_run()
    unchecked = replace(run, results=tuple(r for r in run.results if r.claim != "sign.repaired"))
    assert "sign.repaired, which this run did not check" in render(unchecked, "md")
    vacuous = with_results(unchecked, held("sign.repaired", 6, "vacuous"))
    for weak in (unchecked, vacuous, with_results(run, undecided("sign.repaired", 9))):
        assert "none of them with a proved repair" in conclude(weak).sentence


def test_reasons_keep_their_lines_and_are_given_once():
    reason = "cannot rule out this pair:\n  x  = 0110\n  x' = 1001"
    run = with_results(scn_run(9), undecided("theorem1", 20, reason), undecided("theorem1", 21, reason))
    assert render(run, "md").count(reason) == 1
    assert "n = 20..21:\n    cannot rule out this pair:\n      x  = 0110\n      x' = 1001\n" in terminal(run)


def test_lengths_merge_only_while_every_claim_agrees():
    assert matrix_of(outcomes_of(scn_run())).tables[0].headings == ["3..6", "7..8", "9..64, 128, 256, 1024", "all"]
    broken = with_results(scn_run(), undecided("lemma1.v", 30))
    assert matrix_of(outcomes_of(broken)).tables[0].headings[2:5] == ["9..29", "30", "31..64, 128, 256, 1024"]


def test_a_few_claims_checked_further_do_not_widen_the_table_of_the_rest():
    spec = vt_spec("n + 1")
    claims = tuple(replace(spec.claims[0], id=name) for name in ("a", "far", "stray", "b"))
    results = [held(name, n) for name in "ab" for n in (3, 4, "all")]
    results += [held("far", n) if n % 2 else undecided("far", n) for n in range(3, 13)]
    results.append(held("stray", 40))
    tables = matrix_of(outcomes_of(run_of(replace(spec, claims=claims), results))).tables
    assert [[row.outcome.id for row in table.rows] for table in tables] == [["far"], ["stray"], ["a", "b"]]
    assert tables[2].headings == ["3..4", "all"]


def test_the_terminal_report_fits_80_columns_and_closes_with_the_table():
    text = terminal(scn_run())
    assert max(map(len, text.splitlines())) <= 80
    closing = flowed(text[text.index("Claim by n") :])
    assert "theorem1 trivial trivial proved proved" in closing
    assert "lemma1.iv absent witnessed witnessed witnessed" in closing
    assert "trivial: proved, but no code has enough words" in closing


def test_a_table_too_wide_for_words_loses_no_cell():
    results = [held("vt", n, "unchecked") if n % 2 else undecided("vt", n) for n in range(3, 63)]
    text = terminal(run_of(vt_spec("n + 1"), results))
    table = text[text.index("Claim by n") :].splitlines()
    assert max(map(len, table)) <= 80
    cells = [cell for line in table if line.startswith("vt  ") for cell in line.split()[1:]]
    assert cells == ["P~", "?"] * 30


def test_markdown_has_the_figures_of_every_result():
    run = scn_run()
    text = render(run, "md")
    assert "| lemma1.i | 10 | proved | certificate | invariant | 1,000 | 12,340 | 40 kB | 60 ms | 20 ms |" in text
    assert text[text.index("## Every result") :].count("\n| ") == len(run.results) + 2
    for fact in (run.spec_hash, "python-sat 1.9", "W. Song", "modulo 2*n^2", "Evidence files: 2\n"):
        assert fact in text
        assert flowed(fact) in flowed(terminal(run))


def test_json_is_the_results_document():
    run = audit_run()
    stored = json.loads(render(run, "json"))
    assert tuple(map(Result.from_json, stored["results"])) == run.results
    assert stored["spec"]["sha256"] == run.spec_hash


@pytest.mark.parametrize("format", ["md", "html", "tex", "junit"])
def test_an_empty_run_says_that_nothing_was_checked(format):
    run = run_of(vt_spec(), [])
    assert conclude(run).tone != "good"
    assert "Nothing was checked" in render(run, format)
    assert "Nothing was checked" in terminal(run, verbose=False)


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="'pdf' is not a report format: choose from md, html"):
        render(scn_run(9), "pdf")


@pytest.mark.parametrize("verbose", [False, True])
def test_user_text_stays_text_in_the_terminal(verbose):
    assert "[bold red]r[/]" in flowed(terminal(hostile_run(), verbose=verbose))
    assert "\\x1b[31m\\x00\\u202e" in terminal(hostile_run(), verbose=verbose)
    coloured = terminal(
        hostile_run("a\x1b]0;title\x07\x9b2J"), 80, verbose, force_terminal=True, color_system="standard"
    )
    assert "\x1b[1" in coloured
    assert not any(sign in coloured for sign in ("\x1b]", "\x07", "\x9b"))


def test_a_terminal_without_unicode_gets_ascii():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    for run in (scn_run(9, "all"), hostile_run()):
        print_summary(run, Console(file=stream, width=80))
    assert b"for every n >= 2" in stream.buffer.getvalue()


@pytest.mark.parametrize("text", [HOSTILE, "```\n# x", "![a](b) *c* ~~d~~ &amp; end\\", "</details> 1. - a"])
def test_user_text_stays_text_in_markdown(text):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])

    def shape(tokens):
        return [(token.type, {child.type for child in token.children or []}) for token in tokens]

    tokens = parser.parse(render(hostile_run(text), "md"))
    assert shape(tokens) == shape(parser.parse(render(hostile_run("harmless"), "md")))
    lines = ["".join(child.content for child in token.children) for token in tokens if token.children]
    assert (
        lines.count(plain(text)) + lines.count(readable(plain(text))) * ("$" in text) >= 8
    )  # the title, and table cells


@pytest.mark.parametrize("format", FORMATS)
def test_no_format_carries_a_control_character(format):
    assert all(line.isprintable() for line in render(hostile_run(), format).replace("\xa0", " ").split("\n"))


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "json"])
def test_reports_do_not_give_away_where_the_run_lies(format, tmp_path):
    failed = undecided("theorem1", 9, f"no space left: {tmp_path}/evidence/a.lrat")
    run = replace(with_results(scn_run(9), failed), directory=str(tmp_path))
    assert str(tmp_path) not in render(run, format) + terminal(run, width=400)


def test_the_recheck_command_is_quoted_for_the_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = replace(scn_run(9), directory=str(tmp_path / "my run"))
    results = [held("a b; $(c)", n) for n in (3, 4, 5, 9)]
    assert recheck_command(run, results) == "smtcheck verify 'my run' --claim 'a b; $(c)' -n 3..5,9"
    assert recheck_command(replace(run, directory="-x"), [held("-y", 3)]) == "smtcheck verify ./-x --claim=-y -n 3"


def test_figures_round_into_the_next_unit():
    assert [bytes_text(size) for size in (0, 999, 1000, 999_700, 12_345_678)] == [
        "0 B",
        "999 B",
        "1 kB",
        "1 MB",
        "12.3 MB",
    ]
    assert [seconds_text(time) for time in (0.0002, 0.25, 0.9999, 612.3)] == ["<1 ms", "250 ms", "1.0 s", "612 s"]


def test_importing_the_reports_loads_no_template_engine():
    probe = "import sys, smtcheck.report; sys.exit('jinja2' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
