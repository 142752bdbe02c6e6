"""Each entry of docs/gallery.md loads without a warning, and means what the sentences below it say."""

import re
from pathlib import Path

import oracle
import pytest

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words, is_defined_for
from smtcheck.codes.words import parse_word, word_text
from smtcheck.spec.loader import spec_from_text

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "gallery.md").read_text(encoding="utf-8")
ENTRIES = dict(entry.partition("\n## ")[0].split("\n", 1) for entry in PAGE.split("\n### ")[1:])


def quoted(text):
    return sorted(re.findall("`(.*?)`", text))


def is_received_as(spec, word, listed=""):
    received = ball(parse_word(word, spec.code), spec.channels, spec.code)
    assert sorted(word_text(y, spec.code) for y in received) == quoted(listed)


def has_words(spec, n, listed):
    assert sorted(word_text(x, spec.code) for x in admitted_words(spec.code, int(n))) == quoted(listed)


def has_lengths(spec, most, listed):
    assert sorted(str(n) for n in range(2, int(most) + 1) if is_defined_for(spec.code, n)) == quoted(listed)


def has_residue(spec, word, residue):
    assert residues(spec.code, parse_word(word, spec.code)) == (int(residue),)


def holds_and_fails(spec, holds, fails):
    assert [oracle.holds(spec.claim("main").statement, int(n)) for n in (holds, fails)] == [True, False]


SENTENCES = {
    r"`(\w+)` is received as ([^.]*)\.": is_received_as,
    r"Nothing is received from `(\w+)`": is_received_as,
    r"The words of length (\d+) are ([^.]*)\.": has_words,
    r"The lengths up to (\d+) are ([^.]*)\.": has_lengths,
    r"`(\w+)` has the residue (\d+)": has_residue,
    r"The claim holds at n = (\d+) and fails at n = (\d+)": holds_and_fails,
}


@pytest.mark.parametrize("title", ENTRIES)
def test_an_entry_means_what_it_says(title):
    lines, below = ENTRIES[title].partition("```toml\n")[2].split("```")
    spec = spec_from_text(f"format = 1\n{lines}")
    assert not spec.warnings
    said = [(check, found) for sentence, check in SENTENCES.items() for found in re.finditer(sentence, below)]
    assert said
    for check, found in said:
        check(spec, *found.groups())


def test_no_block_escapes_the_test():
    assert PAGE.count("```toml") == len(ENTRIES) > 40
