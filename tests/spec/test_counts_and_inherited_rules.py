"""Counts that look like a choice, and rules under a later file's names for the symbols."""

import pytest

from smtcheck.errors import InputError
from smtcheck.spec.loader import load_spec, spec_from_text

PLACES = [
    '[[channel]]\nburst = "{}"',
    '[[channel]]\nerrors = [{{ rule = "a -> ", times = "{}" }}]',
    '[[channel]]\nerrors = [{{ rule = "a -> ", times = "0..({})" }}]',
    '[let]\nt = "{}"\nu = "t + 0"\n[[channel]]\ndeletions = "u"',
    '[[channel]]\ndeletions = 1\n[[claim]]\nid = "c"\nlist_size = "{}"',
    '[[channel]]\ndeletions = 1\n[[claim]]\nid = "c"\nreads = "{}"',
]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("count", ["1 or 2", "1 and 2", "1 <= 2", "1 + (1 or 2)", "0/1", "2-1", "true"])
def test_a_choice_is_not_read_as_one_count(place, count):
    with pytest.raises(InputError, match=r'times = "0\.\.2"|expected a whole number'):
        spec_from_text("format = 1\n" + place.format(count))


def test_arithmetic_on_definitions_is_a_count():
    text = 'format = 1\n[let]\nt = 4\n[[channel]]\nerrors = [{ rule = "a -> ", times = "t/2 - 1..t - 1" }]'
    (error,) = spec_from_text(text).channels[0].errors
    assert (error.least, error.most) == (1, 3)


def family(folder, old, error, new):
    (folder / "parent.toml").write_text(f"format = 1\n{old}\n[[channel]]\nerrors = [{{ {error}, times = 1 }}]")
    (folder / "child.toml").write_text(f'format = 1\nextends = "parent.toml"\n{new}')
    return load_spec(folder / "parent.toml"), load_spec(folder / "child.toml")


@pytest.mark.parametrize(
    ("old", "rule", "new"),
    [
        ("", "a -> ", 'symbols = "ab"'),
        ('symbols = "acgt"', "c -> t", "alphabet = 5"),
        ('symbols = "acgt"', "c -> t", 'symbols = "ACGT"'),
    ],
)
def test_an_inherited_rule_keeps_its_meaning(tmp_path, old, rule, new):
    parent, child = family(tmp_path, old, f'rule = "{rule}"', new)
    assert child.channels == parent.channels
    assert not child.warnings


@pytest.mark.parametrize(
    ("error", "new", "cause"),
    [
        ('rule = "C -> T"', 'symbols = "TGCA"', "keep the order"),
        ('rule = "a -> ", where = "a == T"', 'symbols = "TGCA"', "keep the order"),
        ('rule = "a -> ", where = "a == 1"', 'symbols = "acgt"', "rename the letter or the symbol"),
        ('rule = "C -> T"', "alphabet = 2", "outside the alphabet"),
    ],
)
def test_or_the_spec_is_refused(tmp_path, error, new, cause):
    with pytest.raises(InputError, match=cause):
        family(tmp_path, 'symbols = "ACGT"', error, new)
