"""Share a test's cases between `make test` and `make test-thorough`. Each case runs in exactly one of them."""

import pytest


def thorough(*values, **options):
    """One case of a parametrized test, left to `make test-thorough`."""
    return pytest.param(*values, marks=pytest.mark.thorough, **options)


def thorough_if(is_slow, cases):
    return [thorough(case) if is_slow(case) else case for case in cases]


def sampled(cases):
    """Two cases of every seven are in `make test`. Seven is prime to the moduli by which seeds pick variants."""
    return [case if index % 7 < 2 else thorough(case) for index, case in enumerate(cases)]
