"""Specs and projects for the tests of the export to Coq."""

from pathlib import Path

from commands import write

from smtcheck import api
from smtcheck.coq.project import own_files
from smtcheck.coq.statement import write_page
from smtcheck.results import Result

ROOT = Path(__file__).parents[2]
# Conditions, a choice of rules, an erasure, a table, a recursion, a constraint and a fixed residue.
MIXED = """format = 1
alphabet = 3
exclude_constant = true
require = "x[1] != 2 or all(x[j] > 0 for j in 1..n)"
let = { T = [[0, 2, 1], [1, 0, 2], [2, 1, 0]] }
sequence = { s = "T[s[i-1]][x[i]]", g = "1 - x[i]" }
check = [
  { value = "s[n]" },
  { term = "binom(i, 2) * g[i-1] - max(x[i], 1) // 2", modulus = "2", residue = 1 },
]
claim = [{ id = "main", list_size = 1 }]
[[channel]]
errors = [{ rule = ["a b -> b a", "a -> ?"], times = "0..1" }, { rule = "a -> b b", where = "b > a", times = 1 }]
"""


def spec_text(checks, channels, more="", claim="list_size = 1"):
    return f'format = 1\n{more}\ncheck = {checks}\nchannel = {channels}\nclaim = [{{ id = "main", {claim} }}]\n'


def load(source, folder):
    return api.load_spec(write(folder / "code.toml", source) if "\n" in source else source)


def as_if_proved(spec, claim_id=None, n="all"):
    claim = spec.claim(claim_id) if claim_id else spec.claims[0]
    return own_files(write_page(spec, claim, n), claim, Result(claim.id, n, "proved", "none"))
