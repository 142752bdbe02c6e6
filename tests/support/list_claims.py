"""Claims on a list size, written briefly, and their answers as the kernel accepts them."""

from smtcheck.kernel.judge import recheck
from smtcheck.solvers.decide import decide
from smtcheck.spec.loader import spec_from_text

SEQUENCES = """
[sequence]
r = "r[i-1] + (x[i] != x[i-1])"
y = "(x[i] - x[i+1]) % q"
"""


def list_claim(checks, channels="deletions = 1", size=1, head="", tail=""):
    tables = "".join(
        f'[[check]]\nterm = "{term}"\nrange = "{span[0] if span else "1..n"}"\n' + (f'modulus = "{m}"\n' if m else "")
        for term, m, *span in checks
    )
    tables += "".join("[[channel]]\n" + channel.replace(", ", "\n") + "\n" for channel in channels.split(" | "))
    text = f'format = 1\n{head}\n{SEQUENCES}\n{tables}[[claim]]\nid = "c"\nlist_size = {size}\n{tail}'
    return spec_from_text(text).claims[0]


def answer(claim, n, folder, engine="auto"):
    result = decide(claim, n, engine, folder, 120, 1)
    assert result.verdict != "error", result.reason
    assert recheck(claim, result, folder) == (result.evidence in ("certificate", "witness"))
    return result
