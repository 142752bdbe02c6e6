"""Channels from the keys that are shorthand for rules."""

from smtcheck.spec.model import Channel
from smtcheck.spec.rules import SHORTHAND


def channel_of(**counts):
    assert counts.keys() <= SHORTHAND.keys()
    return Channel(tuple(make(counts[key]) for key, make in SHORTHAND.items() if counts.get(key)))
