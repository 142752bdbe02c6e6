"""Passes that no code could have failed are marked, by `check`, `tighten` and `verify`."""

import json

import pytest

from smtcheck import api
from smtcheck.solvers.substance import substance_of
from smtcheck.spec.loader import spec_from_text

VT = '[[check]]\nterm = "i * x[i]"\nmodulus = "n + 1"\n'
DEAD = 'errors = [{ rule = "0 0 0 0 0 -> ", times = 1 }]'


def spec(channel, claim="list_size = 1", top=""):
    return spec_from_text(f'format = 1\n{top}[[channel]]\n{channel}\n[[claim]]\nid = "main"\n{claim}')


@pytest.mark.parametrize("n", [4, 40, "all"])
@pytest.mark.parametrize(
    ("channel", "claim", "status"),
    [
        ("deletions = 1", "detects = true", "vacuous"),
        ('errors = [{ rule = "a -> ?", times = 1 }]', "detects = true", "vacuous"),
        ('errors = [{ rule = "a -> b", where = "a == b", times = 1 }]', "list_size = 1", "vacuous"),
        ("deletions = 1\ninsertions = 1", "detects = true", "live"),
        ("transpositions = 1", "list_size = 1", "live"),
        ("deletions = 1", "reads = 4", "live"),
    ],
)
def test_the_channel_must_be_able_to_break_the_claim(channel, claim, status, n):
    assert substance_of(spec(channel, claim).claims[0], n).status == status


def test_reads_needs_a_ball_of_that_size():
    claim = spec("deletions = 1", "reads = 50").claims[0]
    assert [substance_of(claim, n).status for n in (4, 49, 50)] == ["vacuous", "unchecked", "live"]


def test_a_dead_channel_among_several_is_named():
    claim = spec(f"deletions = 1\n[[channel]]\n{DEAD}").claims[0]
    assert ["channel 2 cannot act" in substance_of(claim, n).note for n in (4, 5)] == [True, False]


def test_a_code_with_no_length_is_vacuous():
    assert substance_of(spec("deletions = 1", top='defined_for = "n > 5000"\n').claims[0], "all").status == "vacuous"


def test_tighten_stops_at_a_vacuous_claim():
    tightened = api.tighten(spec(DEAD, top=VT), n=4)
    (saving,) = tightened.savings
    assert (saving.verdict, saving.substance.status, tightened.spec_text) == ("unknown", "vacuous", None)
    assert api.tighten(spec("deletions = 1", top=VT), n=4).savings[0].substance.status == "live"


def test_another_encoding_does_not_hide_a_vacuous_pass(tmp_path):
    folder = tmp_path / "run"
    api.check(spec('errors = [{ rule = "0 1 -> 1 0", times = 2 }]'), n=2, engine="sat", out=folder)
    results, manifest = (json.loads((folder / name).read_text()) for name in ("results.json", "smtcheck-run.json"))
    results["results"][0]["substance"] = {"status": "live", "note": "", "example": None}
    (folder / "results.json").write_text(json.dumps(results))
    (folder / "smtcheck-run.json").write_text(json.dumps(manifest | {"encoding": 1}))
    (recheck,) = api.verify(folder).rechecks
    assert (recheck.status, recheck.result.substance.status) == ("verified", "vacuous")
