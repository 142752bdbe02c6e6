"""Exact real arithmetic, against 120-digit decimals and against whole numbers."""

from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.parser import parse_expression
from smtcheck.spec.reals import Real, real_value


def value(text, n=0):
    return real_value(parse_expression(text), lambda name: n)


@pytest.mark.parametrize("whole", [3, 5, 1023, 1025, 3**200, 2**700 - 1, 2**700 + 1], ids=lambda k: str(k)[:8])
def test_a_logarithm_lies_in_its_narrow_enclosure(whole):
    with localcontext(prec=300):
        truth = Fraction(Decimal(whole).ln() / Decimal(2).ln())
    low, high = Real.of(whole).log2().enclosure()
    assert low < truth < high < low + Fraction(1, 2**120)


@pytest.mark.parametrize("n", [*range(1, 20), 2**60 - 1, 2**60, 2**60 + 1, 2**300 - 1, 2**300, 2**300 + 1], ids=hex)
def test_rounding_is_exact_beside_a_power_of_two(n):
    assert value("floor(log2(n))", n).rational == n.bit_length() - 1
    assert value("ceil(log2(n))", n).rational == (n - 1).bit_length()
    assert value("ceil(3*log2(n))", n).rational == (n**3 - 1).bit_length()
    assert value("ceil(n/2)", n).rational == (n + 1) // 2


@pytest.mark.parametrize(
    "text",
    [
        "3*log2(15) + 4 == log2(16*15^3)",
        "log2(6) + log2(35) == log2(10) + log2(21)",
        "3/2*log2(9) == log2(27)",
        "ceil(log2(9)/log2(3)) == 2 and floor(log2(9)/log2(3)) == 2 and ceil(log2(10)/log2(3)) == 3",
        "log2(log2(16)) == 2 and 1 < log2(log2(15)) < 2",
        "log2(2^400 + 1) > 400 > log2(2^400 - 1)",
        "5/2 < log2(3)^2 < 13/5 and 2^(-2) == 1/4 and log2(9^(1/2)) == log2(3)",
        "max(log2(3), 3/2) == log2(3) and min(log2(3), 3/2) == 3/2 and abs(1 - log2(3)) == log2(3/2)",
        "floor(-log2(3)) == -2 and ceil(-1/2) == 0 and 7 // 2 == 3 and 7 % 4 == 3 and binom(4, 2) == 6",
        "(1 if 2 > 1 else 1/0) == 1 and (1 or log2(0))",
    ],
)
def test_a_true_comparison(text):
    assert (value(text).rational, value(f"not ({text})").rational) == (1, 0)


@pytest.mark.parametrize("text", ["log2(0)", "log2(1 - log2(3))", "1/(log2(9) - 2*log2(3))", "(1/2) % 3"])
def test_what_has_no_value_is_refused(text):
    with pytest.raises(UndefinedError):
        value(text)


@pytest.mark.parametrize("text", ["log2(log2(9)) == 1 + log2(log2(3))", "floor(10^60*log2(3))", "2^(1/2)"])
def test_what_cannot_be_told_is_not_guessed(text):
    with pytest.raises(OutOfReachError):
        value(text)
