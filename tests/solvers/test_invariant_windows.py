"""Leaving a window out must not part words that share a received word."""

import pytest
from list_claims import answer
from oracle import holds
from random_rules import rule_spec

VT = [{"term": "i * x[i]", "modulus": "n + 1"}]


@pytest.mark.parametrize("widths", [("n", 3), (3, "n"), ("P", 2)])
@pytest.mark.parametrize("n", [8, "all"])
def test_two_located_channels_still_meet_when_one_loses_its_window(widths, n, tmp_path):
    channels = [
        {"errors": [{"rule": rule, "times": 1}], "within": width, "located": True}
        for rule, width in zip(("0 -> 1", "1 -> 0"), widths, strict=True)
    ]
    claim = rule_spec(channels, VT).claims[0]
    assert not holds(claim.statement, 8)
    assert answer(claim, n, tmp_path, "invariant").verdict != "proved"
