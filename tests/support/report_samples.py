"""Runs for the report tests. Verdicts are written out here; the witnesses are real, and the kernel replays them."""

import json
from dataclasses import replace

from smtcheck.kernel.witness import replay
from smtcheck.results import Result, Run, Substance, Witness
from smtcheck.spec.loader import load_spec, spec_digest, spec_from_text

VERSIONS = {"smtcheck": "0.1.0", "python-sat": "1.9", "z3": "4.15"}
CASE_IV = Witness(7, ("0110001", "1000110"), "100001", {"d1": 1, "e1": 3, "d2": 7, "e2": 5})
LEMMA2 = Witness(6, ("000110", "110001"), None, {"p": 4})
HOSTILE = (
    "=1+1 <script>alert(1)</script> a|b 100% x_y \\input{z} [bold red]r[/] & $m$ `t` \x1b[31m\x00\u202e\ufffe é≤ж漢"
)

AUDIT = """
format = 1
extends = "scn"
title = "An audit"

[setting.pair]
words = ["x", "x'"]
positions = ["p"]
let = { "u[i]" = "sum(x[l] - x'[l] for l in i..n)" }
given = ["all(u[i] >= 0 for i in 2..p)", "all(u[i] <= 0 for i in p+1..n)"]

[[claim]]
id = "sign.printed"
place = "Lemma 2"
title = "The first stretch keeps one sign"
note = "The first stretch starts at 2, which leaves u_1 free."
setting = "pair"
show = "all(u[i] >= 0 for i in 1..p)"
expect = "refuted"
repair = "sign.repaired"
consequence = "None for the theorem."

[[claim]]
id = "sign.repaired"
title = "The same, given u_1 = 0"
setting = "pair"
given = "u[1] == 0"
show = "all(u[i] >= 0 for i in 1..p)"

[[claim]]
id = "strict"
integers = { j = "1..3" }
let = { total = "sum(i^(j-1) for i in 1..n)" }
show = "total < n^j"
expect = "refuted"

[[claim]]
id = "empty"
positions = ["p"]
given = "p > n"
show = "p == 0"
"""


def run_of(spec, results, directory=None):
    for result in results:
        if result.witness is not None:
            replay(spec.claim(result.claim).statement, result.witness)
    return Run(spec, tuple(results), spec_digest(spec), VERSIONS, directory)


def held(claim, n, status="live", verdict="proved", evidence="certificate", engine="invariant"):
    size = 50 if n == "all" else n
    return Result(
        *(claim, n, verdict, engine, evidence, 0.01 * size),
        files=("evidence/shared.cnf", "evidence/shared.lrat"),
        substance=Substance(status, f"a note on {status}"),
        variables=100 * size,
        clauses=1234 * size,
        proof_bytes=4000 * size,
        solve_seconds=0.006 * size,
        check_seconds=0.002 * size,
    )


def found(claim, n, witness, verdict="refuted"):
    return Result(claim, n, verdict, "sat", "witness", 0.02, witness, solve_seconds=0.015, check_seconds=0.001)


def undecided(claim, n, reason="timed out after 60 s", verdict="unknown"):
    return Result(claim, n, verdict, "sat", seconds=60.0, reason=reason)


def padded(witness, n):
    """These two words have equal sums outright, so a common suffix keeps them a witness."""
    tail = "0" * (n - witness.length)
    return Witness(n, tuple(word + tail for word in witness.codewords), witness.received + tail, witness.values)


def scn_results(lengths=(*range(3, 65), 128, 256, 1024, "all")):
    results = []
    for claim in load_spec("scn").claims:
        for n in lengths:
            size = 7 if n == "all" else n
            if claim.query and size >= 7:
                witness = padded(CASE_IV, size)
                results.append(found(claim.id, n, witness, "witnessed"))
            else:
                trivial = claim.id == "theorem1" and n != "all" and n < 9
                results.append(
                    held(claim.id, n, "trivial" if trivial else "live", "absent" if claim.query else "proved")
                )
    return results


def scn_run(*lengths):
    return run_of(load_spec("scn"), scn_results(lengths) if lengths else scn_results())


def audit_run():
    results = [
        *scn_results([7, 9, "all"]),
        found("sign.printed", 7, replace(LEMMA2, length=7, codewords=("0001100", "1100010"))),
        found("sign.printed", 6, LEMMA2),
        *(held("sign.repaired", n) for n in (6, 7, "all")),
        found("strict", 3, Witness(3, (), None, {"j": 1})),
    ]
    return run_of(spec_from_text(AUDIT, "audit.toml"), results)


def with_results(run, *results):
    """`run` with these results added, or in place of those for the same claim and n."""
    by_task = {(result.claim, result.n): result for result in (*run.results, *results)}
    return replace(run, results=tuple(by_task.values()))


def vt_spec(modulus="n", channel="deletions = 1", claim=""):
    check = f'[[check]]\nname = "VT"\nterm = "i * x[i]"\nmodulus = {json.dumps(modulus)}'
    return spec_from_text(f'format = 1\n{check}\n[[channel]]\n{channel}\n[[claim]]\nid = "vt"\nlist_size = 1\n{claim}')


def hostile_run(text=HOSTILE):
    """The text stands wherever a user's words can, whether or not a spec file could put it there."""
    spec = vt_spec()
    words = dict.fromkeys(("id", "title", "place", "note", "consequence", "repair"), text)
    code = replace(spec.code, checks=(replace(spec.code.checks[0], name=text),))
    bound = replace(spec.claims[0].statement, code=code)
    claim = replace(spec.claims[0], statement=bound, expect="refuted", headline=True, **words)
    spec = replace(spec, name=text, title=text, provenance=text, code=code, claims=(claim,))
    results = [
        found(text, 4, Witness(4, ("0000", "0001"), "000")),
        undecided(text, 5, f"{text}\n{text}"),
        undecided(text, 6, text, "error"),
        replace(held(text, 7), files=(text,), engine=text, substance=Substance("live", text)),
    ]
    return replace(run_of(spec, results), versions={text: text})
