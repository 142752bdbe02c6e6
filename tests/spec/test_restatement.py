"""The restatement, as text and on the page: two specs that differ must never read alike."""

from dataclasses import fields

import pytest
from random_rules import rule_spec

from smtcheck.report.findings.statements import code_of, statement_of
from smtcheck.spec import model
from smtcheck.spec.channel_wording import restate_channel
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.restate import restate

CHECK = {"term": "i * x[i]", "modulus": "n + 1"}
DELETION = {"deletions": 1}


def errors(rule, times=1, **more):
    return {"errors": [{"rule": rule, "times": times, **more}]}


def variants():
    channels = [errors(rule) for rule in ("a -> b", "a -> a a", "a -> b a", "a a -> ", "a b -> ", "a b -> a b a b")]
    channels += [errors(rule) for rule in ("a b -> b a", "a ... b -> b ... a", "a -> ?", "1 -> ?", "1 -> 0", "0 -> 1")]
    channels += [errors(rule) for rule in ("a a -> a a a a", "a ... b -> ... ", ["a -> ", "a -> ?"], " -> a", " -> 1")]
    channels += [errors("a -> ", times) for times in (2, "0..1", "0..2", "1..2", "any")]
    channels += [errors("a -> ", where=where) for where in ("a == 1", "i > 1")]
    channels += [DELETION | {"within": width, "located": told} for width in (2, "P") for told in (False, True)]
    checks = [CHECK | more for more in ({"residue": 0}, {"residue": 1}, {"modulus": "r[n]"}, {"modulus": "P"})]
    checks += [{"value": "r[n]"}, {"value": "r[n]", "modulus": 2}, {"value": "r[n]", "residue": 2}, {"term": "r[n]"}]
    claims = [{"list_size": 2}, {"reads": 2}, {"reads": 3}, {"reads": 2, "list_size": 2}, {"detects": True}]
    tops = [{"symbols": "AB"}, {"symbols": "BA"}, {"require": "x[1] == 0"}, {"defined_for": "n % 2 == 0"}, {}]
    yield from (rule_spec([channel], [CHECK]) for channel in channels)
    yield from (rule_spec([DELETION], [check]) for check in checks)
    yield from (rule_spec([DELETION], [CHECK], claim) for claim in claims)
    yield from (rule_spec([DELETION], [CHECK], **top) for top in tops)


def test_specs_that_differ_in_one_thing_read_differently():
    specs = list(variants())
    assert len({tuple(restate(spec, spec.claims)) for spec in specs}) == len(specs)
    assert len({repr([code_of(spec), statement_of(spec.claims[0])]) for spec in specs}) == len(specs)


def test_no_field_of_a_statement_is_without_wording():
    """Give a new field its wording in restate.py and statements.py, and a variant above, before listing it here."""
    worded = {
        model.Code: "alphabet exclude_constant checks sequences constraints definitions defined_for symbols",
        model.Check: "name term low high modulus residue whole written",
        model.Channel: "errors within located",
        model.Error: "rules least most",
        model.Rule: "pieces where",
        model.ListBound: "code channels size reads detects",
    }
    assert {kind: " ".join(field.name for field in fields(kind) if field.compare) for kind in worded} == worded


@pytest.mark.parametrize(
    ("channel", "text"),
    [
        (
            {"transpositions": 2, "asymmetric": 1, "substitutions": 1, "burst": 3, "deletions": 2, "insertions": 1},
            "at most 2 adjacent transpositions, then at most 1 asymmetric error (1 to 0), then at most 1 substitution, "
            "then exactly one burst of 3 adjacent deletions, then exactly 2 deletions, then exactly 1 insertion",
        ),
        (errors("z y -> y z", "1..2"), "from 1 to 2 adjacent transpositions"),
        (errors(["a -> ", " -> a", "a -> ?"], 2), "exactly 2 errors [each a deletion, an insertion or an erasure]"),
        (errors("a -> ", where="a < i"), "exactly 1 rewriting (a -> nothing, where a < i)"),
        (errors("a -> a a", "any"), "any number of duplications of one symbol at once, at places that do not overlap"),
    ],
)
def test_a_channel_in_words(channel, text):
    spec = rule_spec([channel])
    assert restate_channel(spec.channels[0], spec.code) == text


@pytest.mark.parametrize(
    ("checks", "opening"),
    [
        ([CHECK], "For every choice of residues, each"),
        ([CHECK | {"residue": 0}], "In the one code with the stated residue, each"),
        (
            [CHECK | {"residue": 0, "name": "A"}, {"term": "x[i]"}],
            "For every choice of the other residues, with A fixed",
        ),
        ([], "Each received word"),
    ],
)
def test_a_claim_is_about_every_class_only_if_no_residue_is_fixed(checks, opening):
    spec = rule_spec([DELETION], checks)
    assert restate(spec, spec.claims)[-1].startswith(f"main: {opening}")


def test_only_the_definitions_in_use_are_given():
    spec = rule_spec([errors("a -> b", where="T[a][b] > 1")])
    assert "Let T = [[0, 3], [1, 2]], indexed from 0." in restate(spec, [])


def test_a_forced_substitution_is_said_to_allow_no_change():
    said = [
        any("change nothing" in line for line in restate(rule_spec([errors("a -> b", t)]), [])) for t in (1, "0..1")
    ]
    assert said == [True, False]


def test_every_bundled_code_can_be_set_on_a_page():
    for spec in (load_spec(name) for name in bundled_names() if name != "scn-proof"):
        passage = dict(code_of(spec))
        assert len(passage.get("Definitions", [])) == len(spec.code.definitions)
        assert len(passage.get("Every codeword meets", [])) == len(spec.code.constraints)
