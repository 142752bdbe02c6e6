"""Counterexamples as drawn: the marks must be the errors that really lead to the received word."""

from dataclasses import replace
from random import Random

import pytest
from catalogue_facts import FACTS, weakened
from random_rules import random_rule_channel, rule_spec
from report_samples import CASE_IV, LEMMA2, audit_run, padded, vt_spec
from tiers import sampled

from smtcheck.codes.channel import ball
from smtcheck.codes.words import word_text
from smtcheck.kernel.witness import replay
from smtcheck.report import draw_witness
from smtcheck.report.figures.diagram import diagram_of
from smtcheck.report.figures.trace import explained
from smtcheck.results import Witness
from smtcheck.solvers.task import list_witness
from smtcheck.spec.loader import load_spec, spec_from_text
from smtcheck.spec.model import MARK, Claim


def step(body):
    return spec_from_text(f'format = 1\n[[claim]]\nid = "step"\n{body}').claim("step")


def drawing(claim, witness):
    replay(claim.statement, witness)
    return draw_witness(claim, witness)


def test_a_pair_is_drawn_with_its_errors_positions_and_residues():
    assert drawing(load_spec("scn").claim("lemma1.iv"), CASE_IV).split("\nKey")[0] == (
        "n = 7, d1 = 1, e1 = 3, d2 = 7, e2 = 5\n"
        "x  = 0110001   deletion at 1, substitution at 3\n"
        "x' = 1000110   substitution at 5, deletion at 7\n"
        "y  = 100001    received\n"
        "\n"
        "x   0 1 1 0 0 0 1\n"
        "    D   S\n"
        "x'    1 0 0 0 1 1 0\n"
        "              S   D\n"
        "y   - 1 0 0 0 0 1 -\n"
        "\n"
        "i     1  2  3  4  5  6  7\n"
        "x     0  1  1  0  0  0  1\n"
        "x'    1  0  0  0  1  1  0\n"
        "     d1    e1    e2    d2\n"
        "u_i   0  1  0 -1 -1  0  1\n"
        "\n"
        "Check C0: x sums to 3, x' to 3; common residue 3 (mod 4)\n"
        "Check C1: x sums to 12, x' to 12; common residue 12 (mod 14)\n"
        "Check C2: x sums to 37, x' to 37; common residue 37 (mod 98)"
    )


def test_a_step_is_aligned_by_its_own_positions_not_by_the_fewest_errors():
    claim = step('words = ["x"]\npositions = ["d"]\nlet = { y = "delete(x, d)" }\nimpossible = true')
    for d in range(1, 5):
        assert f"x = 0000   deletion at {d}\n" in drawing(claim, Witness(4, ("0000",), "000", {"d": d}))


def test_errors_are_traced_through_definitions_and_nested_calls():
    claim = step(
        'words = ["x"]\npositions = ["p"]\nimpossible = true\n'
        'let = { "hit(w, k)" = "flip(insert(w, k, 1), k + 2)", y = "delete(hit(x, p), 1)" }'
    )
    text = drawing(claim, Witness(5, ("00000",), "01010", {"p": 3}))
    assert "deletion at 1, insertion before 3, substitution at 4" in text
    assert "x  0 0 - 0 0 0\n   D   I   S\ny  - 0 1 0 1 0\n" in text


def test_words_that_do_not_meet_are_not_drawn_as_meeting():
    claim = step('words = ["x", "z"]\npositions = ["d"]\nshow = "delete(x, d) == delete(z, d)"')
    witness = Witness(3, ("001", "111"), None, {"d": 1})
    grids = diagram_of(claim, witness).grids
    assert [[line.label for line in grid.lines] for grid in grids[:2]] == [["x", "delete(x, d)"], ["z", "delete(z, d)"]]
    assert "which reads 01 == 11" in drawing(claim, witness)


def test_errors_at_a_bound_position_are_not_guessed():
    claim = step('words = ["x"]\nshow = "all(wt(delete(x, k)) == 1 for k in 1..n)"')
    text = drawing(claim, Witness(3, ("010",)))
    assert "deletion" not in text
    assert "False here: wt(delete(x, k)) == 1 at k = 2, which reads 0 == 1" in text


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_any_alignment_spells_both_words_and_marks_every_difference(seed):
    random = Random(seed)
    bound = rule_spec([random_rule_channel(random)], alphabet=3).claims[0].statement
    code, word = bound.code, tuple(random.choices(range(3), k=5))
    everything = sorted(ball(word, bound.channels, code))
    for received in random.sample(everything, min(len(everything), 4)):
        trace = explained(word, received, bound.channels, code)
        assert [slot.now for slot in trace.slots if slot.now is not None] == [s for s in received if s != MARK]
        if trace.window:
            assert all(slot.position in trace.window for slot in trace.slots if slot.marks and slot.sent is not None)
        diagram = diagram_of(Claim("any", bound), list_witness(bound, [word], [received]))
        sent, below = diagram.grids[0].lines
        assert "".join(box.text for box in sent.boxes if box.text not in "-|") == word_text(word, code)
        assert "".join(box.text for box in below.boxes).replace("-", "") == word_text(received, code)
        for top, bottom in zip(sent.boxes, below.boxes, strict=True):
            assert ("D" in top.marks, "I" in top.marks) == (bottom.text == "-", top.text == "-")
            assert top.marks or top.text == bottom.text
        assert diagram.words[0].remark.startswith("no error") == (not any(slot.marks for slot in trace.slots))


@pytest.mark.parametrize(
    ("errors", "sent", "received", "said"),
    [
        (["a -> ?"], "0110", "01?0", "erasure at 3"),
        (["a -> a a"], "012", "0112", "duplication of 2"),
        (["a b -> a b a b"], "0120", "012120", "duplication of 2..3"),
        (["a b -> "], "0120", "00", "deletion of 2..3"),
        (["a ... b -> b ... a"], "10002", "20001", "exchange of 1 and 5"),
        (["a ... b -> ... ?"], "2010", "01?", "deletion at 1, erasure at 4"),
        (["1 ... 2 ... 1 -> 0 ... ... 1 1"], "10201", "00011", "substitution at 1, deletion at 3, insertion before 6"),
        (["a b c -> c b a"], "0120", "2100", "012 to 210 at 1..3"),
        (["0 1 -> 2"], "001", "02", "01 to 2 at 2..3"),
        ([" -> 1 2"], "00", "0120", "nothing to 12 before 2"),
        ([" -> 1", "1 -> 2"], "00", "020", "insertion before 2, then substitution at 2"),
        (["1 -> 0"] * 3, "1101", "0000", "substitutions at 1, 2 and 4"),
    ],
)
def test_a_rewriting_is_named_by_its_shape_or_by_what_it_does(errors, sent, received, said):
    claim = rule_spec([{"errors": [{"rule": rule, "times": 1} for rule in errors]}], alphabet=3).claims[0]
    assert diagram_of(claim, Witness(len(sent), (sent,), received)).words[0].remark == said


def catalogue_drawing(name, received, reads=()):
    words = tuple(FACTS[name].words.split())
    return drawing(weakened(name).claim("main"), Witness(len(words[0]), words, received, reads=reads))


def test_a_located_window_is_drawn_with_its_start():
    witness = Witness(6, ("100010", "110000"), "10000", reads=("1|0000",))
    text = drawing(weakened("shifted-vt").claim("main"), witness)
    assert "x  = 100010   deletion at 5, in the window 2..5\n" in text
    assert "x   1 |   0 0 0 1 0\n          ~ ~ ~ D\nx'  1 | 1 0 0 0   0\n        D ~ ~ ~\ny   1 | - 0 0 0 - 0" in text


def test_a_window_that_the_receiver_does_not_know_holds_all_the_errors():
    claim = rule_spec([{"substitutions": 2, "within": 3}], symbols="AT").claims[0]
    text = drawing(claim, Witness(6, ("AAAAAA", "AATTAT"), "AAATAT"))
    assert "x  = AAAAAA   substitutions at 4 and 6, in the window 4..6" in text
    assert "x' = AATTAT   substitution at 3, in the window 3..5" in text


def test_every_shared_read_is_explained():
    text = catalogue_drawing("two-reads", "01010", ("01010", "10101"))
    assert "y1 = 01010    from x: deletion at 6; from x': deletion at 1" in text
    assert "y2 = 10101    from x: deletion at 1; from x': deletion at 6" in text


def test_under_detects_one_codeword_is_received_as_the_other():
    text = catalogue_drawing("damm", "62")
    assert "x  = 26   transposition of 1 and 2\nx' = 62   received, and is a codeword too\n" in text
    assert "x has the value 7, x' has 7" in text


def test_each_word_shows_its_own_modulus():
    claim = rule_spec([{"deletions": 1}], [{"term": "i * x[i]", "modulus": "wt(x) + 2"}]).claims[0]
    text = drawing(claim, Witness(3, ("001", "101"), "01"))
    assert "x sums to 3 with modulus 3, x' to 4 with modulus 4; common remainder 0" in " ".join(text.split())


def test_a_word_outside_the_code_is_no_witness():
    witness = Witness(6, ("010101", "101010"), "01010", reads=("01010", "10101"))
    assert "Not a valid witness: x does not meet" in draw_witness(load_spec("two-reads").claim("main"), witness)


def test_a_step_about_words_on_which_a_check_has_no_value_is_still_drawn():
    spec = spec_from_text(
        'format = 1\nrequire = "x[1] == 1"\n[[check]]\nvalue = "n // x[1]"\n'
        '[[claim]]\nid = "s"\nwords = "x"\nshow = "codewords(x)"'
    )
    assert "it has no value" in drawing(spec.claim("s"), Witness(2, ("00",)))


def test_very_many_errors_are_drawn_briefly():
    claim = rule_spec([{"errors": [{"rule": "1 -> 0", "times": "any"}]}]).claims[0]
    text = drawing(claim, Witness(300, ("1" * 300, "10" * 150), "0" * 300))
    assert "288 more" in text
    assert len(text.splitlines()) < 40


def test_a_transposition_marks_both_of_its_symbols():
    claim = vt_spec("1", "transpositions = 1").claims[0]
    text = drawing(claim, Witness(4, ("0100", "0010"), "0010"))
    assert "transposition of 2 and 3" in text
    assert "x   0 1 0 0\n      T T\n" in text


def test_three_words_get_u_for_each_pair():
    scn = load_spec("scn")
    bound = replace(scn.claims[0].statement, code=replace(scn.code, checks=scn.code.checks[1:]))
    witness = Witness(12, ("001110000011", "011000001110", "111001000011"), "01100000011")
    text = drawing(replace(scn.claims[0], statement=bound), witness)
    row = next(line for line in text.splitlines() if line.startswith("u_i(x, x'')"))
    assert row.split()[2:] == ["-1", "0", "1", "1", "0", "-1", "0", "0", "0", "0", "0", "0"]
    assert "u_i(x', x'')" in text


def test_long_words_are_elided_around_what_matters():
    claim = vt_spec("1").claims[0]
    words = ("0" * 700 + "1" + "0" * 323, "0" * 701 + "1" + "0" * 322)
    for text in (
        drawing(claim, Witness(1024, words, "0" * 1023)),
        drawing(load_spec("scn").claim("lemma1.iv"), padded(CASE_IV, 1024)),
    ):
        assert len(text.splitlines()) < 30
        assert max(map(len, text.splitlines())) <= 76
    ruler = next(
        line for line in draw_witness(claim, Witness(1024, words, "0" * 1023)).splitlines() if line[:2] == "i "
    )
    assert ruler.split() == ["i", "1", "..", "699", "700", "701", "702", "703", "704", "..", "1024"]


def test_words_that_differ_everywhere_are_still_short():
    text = drawing(vt_spec("1").claims[0], Witness(1024, ("01" * 512, "10" * 512), "10" * 511 + "1"))
    assert len(text.splitlines()) < 30
    assert max(map(len, text.splitlines())) <= 76


def test_the_failing_position_and_value_are_named():
    text = drawing(audit_run().spec.claim("sign.printed"), LEMMA2)
    assert "False here: u[i] >= 0 at i = 1, which reads -1 >= 0" in text


def test_a_step_without_words_shows_both_sides():
    text = drawing(audit_run().spec.claim("strict"), Witness(3, (), None, {"j": 1}))
    assert text == "n = 3, j = 1, total = 3\nFalse here: total < n^j, which reads 3 < 3"


def test_a_table_in_the_conclusion_is_shown_beside_the_word():
    claim = step(
        'words = ["x"]\nlet = { "t[i]" = "i % 2", "fits(k)" = "k > 1 implies x[k] == t[k]" }\n'
        'show = ["n > 0", "all(fits(i) for i in 1..n)"]'
    )
    text = drawing(claim, Witness(3, ("000",)))
    assert "t[i]  1 0 1" in text
    assert "False here: x[k] == t[k] at i = 3, k = 3, which reads 0 == 1" in text


def test_a_definition_with_no_value_or_a_huge_one_does_not_stop_the_drawing():
    claim = step('positions = ["p"]\nlet = { half = "p / 2" }\nshow = "(p % 2 == 0 and half > 0) or (10*p)^5000 < p"')
    text = drawing(claim, Witness(3, (), None, {"p": 1}))
    assert "half =" not in text
    assert "a number of 16610 bits" in " ".join(text.split())


@pytest.mark.parametrize(
    "witness",
    [
        Witness(4, ("0000", "1111"), "000"),
        Witness(4, ("0000", "00\x1b1"), "000"),
        Witness(4, ("0000", "001"), "000"),
        Witness(4, ("0000", "0001"), None),
        Witness(4, (), "000"),
    ],
)
def test_an_edited_witness_is_listed_as_invalid(witness):
    for claim in (vt_spec().claims[0], load_spec("scn").claim("lemma1.iv")):
        text = draw_witness(claim, witness)
        assert "Not a valid witness" in text
        assert "\x1b" not in text
