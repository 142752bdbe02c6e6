"""The manual's pages on specs say what the loader does."""

import re
from pathlib import Path

import oracle
import pytest

from smtcheck.spec import limits
from smtcheck.spec.loader import bundled_names, load_spec, spec_from_text
from smtcheck.spec.parser import parse_expression
from smtcheck.spec.prelude import PRELUDE

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGES = {name: (DOCS / f"{name}.md").read_text(encoding="utf-8") for name in ("spec", "channels", "steps", "catalogue")}
BLOCKS = {
    f"{name}-{number}": block
    for name, page in PAGES.items()
    for number, block in enumerate(re.findall(r"```toml\n(.*?)```", page, re.DOTALL), 1)
}


def section(page, title):
    return PAGES[page].partition(f"\n## {title}\n")[2].partition("\n## ")[0]


@pytest.mark.parametrize("block", BLOCKS.values(), ids=BLOCKS)
def test_an_example_loads_and_comes_out_as_it_expects(block):
    spec = spec_from_text(block)
    assert spec.claims or spec.code.checks
    assert not spec.warnings
    for claim in spec.claims:
        for n in (claim.first_failure - 1, claim.first_failure) if claim.first_failure else (3,):
            assert oracle.holds(claim.statement, n) == claim.expected_to_hold(n), (claim.id, n)


def test_pasted_notation_is_read_as_the_table_says():
    rows = re.findall(r"^\| `(.*)` \| `(.*)` \|$", section("spec", "Pasted mathematics"), re.MULTILINE)
    assert len(rows) > 3
    for written, read in rows:
        assert parse_expression(written) == parse_expression(read)


@pytest.mark.parametrize(
    ("row", "names"),
    [
        ("n, in `check`", "MIN_LENGTH CHECK_LENGTH"),
        ("Alphabet", "ALPHABET"),
        ("List size", "LIST_SIZE READS"),
        ("Errors in a channel", "ERRORS_PER_CHANNEL RULES_PER_ERROR"),
        ("One side of a rule", "RULE_LENGTH"),
        ("Values of a rule", "RULE_CASES"),
        ("A channel's", "TRANSDUCER_STATES TRANSDUCER_EDGES"),
        ("Entries in a table", "TABLE_ENTRIES"),
        ("The argument of", "PRIME"),
        ("Errors of one kind", "ERRORS_PER_KIND"),
        ("File size", "FILE_BYTES"),
        ("Depth of", "EXTENDS_DEPTH SETTING_DEPTH TOML_NESTING"),
        ("Checks,", "CHECKS CHANNELS SEQUENCES CLAIMS"),
        ("One expression |", "EXPRESSION_CHARACTERS BRACKETS NESTING"),
        ("One expression,", "UNFOLDED_SIZE UNFOLDED_NESTING"),
        ("All steps", "SPEC_SIZE"),
        ("An exponent", "EXPONENT"),
        ("A constant", "CONSTANT_BITS INTEGER_BITS"),
    ],
)
def test_the_stated_limits_are_the_real_ones(row, names):
    (line,) = (line for line in section("spec", "Limits").splitlines() if line.startswith(f"| {row}"))
    stated = re.findall(r"\d+(?:,\d{3})*", line.split("|")[2])
    assert stated == [f"{getattr(limits, name):,}" for name in names.split()]


def test_every_built_in_function_is_described():
    assert [definition.name for definition in PRELUDE if f"`{definition.name}(" not in PAGES["steps"]] == []


@pytest.mark.parametrize("name", sorted(set(bundled_names()) - {"scn-proof"}))
def test_the_catalogue_page_marks_the_recalled_formulas(name):
    row = next(line for line in PAGES["catalogue"].splitlines() if line.startswith(f"| `{name}` |"))
    assert ("recalled" in row.lower()) == ("recalled" in load_spec(name).provenance)
