from math import prod

import pytest
from commands import BROKEN_VT, VT, smtcheck, write
from oracle import holds

import smtcheck as library
from smtcheck.codes.checksums import moduli

SPARE_CHECK = '[[check]]\nname = "spare"\nterm = "x[i]"\nmodulus = 5\n'


def classes(spec, n):
    return prod(moduli(spec.code, n))


@pytest.mark.thorough
def test_the_paper_loses_two_bits_and_stays_proved(tmp_path):
    done = smtcheck("tighten", "scn", "-n", "all", "-o", tmp_path / "new.toml", "--seconds", 300)
    assert done.code == 0
    assert "bits saved" in done.out
    assert "substitutions = 1\ndeletions = 1\n" in (tmp_path / "new.toml").read_text()
    old, new = library.load_spec("scn"), library.load_spec(tmp_path / "new.toml")
    assert all(4 * classes(new, n) <= classes(old, n) for n in (5, 64, 1024))
    assert all(holds(new.claims[0].statement, n) for n in range(2, 10))
    (result,) = library.check(new, out=tmp_path / "run").results
    assert (result.n, result.verdict, result.evidence) == ("all", "proved", "certificate")


def test_a_spare_check_goes_and_a_loose_modulus_shrinks(tmp_path):
    path = write(tmp_path / "loose.toml", VT.replace("n + 1", "3*n^2") + SPARE_CHECK)
    (saving,) = library.tighten(path).savings
    assert [(check.after, check.needed) for check in saving.checks] == [("n + 1", True), ("1", False)]
    assert saving.log_n_bits == 1


def test_at_one_length_no_single_modulus_can_shrink(tmp_path):
    path = write(tmp_path / "loose.toml", VT.replace("n + 1", "5*n"))
    done = smtcheck("tighten", path, "-n", "5,6", "-o", tmp_path / "new.toml")
    assert done.code == 0
    assert "not monotone" in " ".join(done.out.split())
    new = library.load_spec(tmp_path / "new.toml")
    assert [classes(new, n) for n in (5, 6, 7)] == [6, 7, 35]


@pytest.mark.parametrize("n", ["6", "all"])
def test_a_false_claim_is_not_tightened(n, tmp_path):
    done = smtcheck("tighten", write(tmp_path / "broken.toml", BROKEN_VT), "-n", n, "-o", tmp_path / "new.toml")
    assert done.code == 1
    assert "fails at n" in done.out
    assert not (tmp_path / "new.toml").exists()


def test_bad_requests_lose_nothing(tmp_path):
    path = write(tmp_path / "vt.toml", VT)
    assert smtcheck("tighten", path, "-o", path).code == 2
    assert smtcheck("tighten", path, "-n", "4,all").code == 2
    assert smtcheck("tighten", write(tmp_path / "bare.toml", VT.split("[[claim]]")[0])).code == 2
    assert path.read_text() == VT
