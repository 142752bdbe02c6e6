"""Small specs, and ways to vary them."""

import pytest

from smtcheck.errors import InputError
from smtcheck.spec.loader import spec_from_sources, spec_from_text
from smtcheck.spec.model import Source

VT = """\
format = 1
title = "VT"

[[check]]
name = "C1"
term = "i * x[i]"
modulus = "n+1"

[[channel]]
deletions = 1

[[claim]]
id = "main"
list_size = 1
"""


def changed(old, new, text=VT):
    assert old in text
    return text.replace(old, new, 1)


def with_step(body, text=VT):
    """The body starts on line 17 of the VT spec."""
    return f'{text}[[claim]]\nid = "step"\n{body}\n'


def step(body, text=VT):
    return spec_from_text(with_step(body, text)).claim("step").statement


def as_stored(text):
    """Read as a run's spec is, where slips such as `a or 2` keep their meaning. Random expressions are full of them."""
    return spec_from_sources([Source("spec.toml", text)])


def refusal(text):
    with pytest.raises(InputError) as caught:
        spec_from_text(text)
    return str(caught.value)


def meaning(spec):
    return spec.code, spec.channels, spec.claims
