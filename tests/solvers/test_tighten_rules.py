"""`tighten` on rules, constraints, fixed residues, reads and detection, and the spec that it writes."""

from dataclasses import replace
from random import Random

import oracle
import pytest
from commands import smtcheck, write
from random_rules import random_rule_spec, rule_spec
from tiers import thorough_if

import smtcheck as library
from smtcheck.solvers.tightening import Saving, tighten
from smtcheck.solvers.tightening.outcome import TightenedCheck
from smtcheck.solvers.tightening.rewrite import tightened_text
from smtcheck.solvers.tightening.trial import with_moduli, written_modulus
from smtcheck.spec.loader import bundled_names, spec_from_text
from smtcheck.spec.model import ListBound

VT = {"term": "i * x[i]", "modulus": "3*n"}


def partition(code, n):
    return sorted(oracle.classes(code, n).values())


@pytest.mark.parametrize("name", sorted(set(bundled_names()) - {"scn-proof"}))
def test_a_spec_with_no_change_is_written_as_it_was_read(name):
    spec = library.load_spec(name)
    claims = [claim for claim in spec.claims if isinstance(claim.statement, ListBound)]
    checks = tuple(TightenedCheck(c.name, written_modulus(c), written_modulus(c), None, "") for c in spec.code.checks)
    new = spec_from_text(tightened_text(spec, claims, [Saving("all", "proved", "", checks=checks)]))
    assert [claim.statement for claim in new.claims] == [claim.statement for claim in claims]


@pytest.mark.parametrize("seed", thorough_if(lambda seed: seed in (0, 1, 2, 7, 8, 11), range(12)))
def test_what_is_written_for_a_random_spec_is_what_was_proved(seed):
    spec, n = random_rule_spec(Random(seed), words=16)
    (claim,), found = spec.claims, tighten(spec, [n], 60)
    substance = found.savings[0].substance
    is_vacuous = substance is not None and substance.status == "vacuous"
    assert (found.spec_text is not None or is_vacuous) == oracle.holds(claim.statement, n)
    if found.spec_text is not None:
        after = [check.after if check.after != check.before else None for check in found.savings[0].checks]
        proved, written = with_moduli(claim, after).statement, spec_from_text(found.spec_text).claims[0].statement
        assert replace(written, code=proved.code) == proved
        assert partition(written.code, n) == partition(proved.code, n)
        assert oracle.holds(written, n)


def test_one_class_may_need_less_than_the_family_and_never_shrinks():
    def least(check, n):
        return int(tighten(rule_spec([{"deletions": 1}], [check]), [n], 60).savings[0].checks[0].after)

    def size(spec):
        return library.size(spec, 4).largest

    for residue in (1, 3, 6):
        fixed = VT | {"residue": residue}
        specs = {m: rule_spec([{"deletions": 1}], [fixed | {"modulus": m}]) for m in range(1, 13)}
        good = [m for m, s in specs.items() if oracle.holds(s.claims[0].statement, 4) and size(s) >= size(specs[12])]
        assert least(fixed, 4) == good[0]
    even = {"term": "2 * i * x[i]", "modulus": 11, "residue": 1}
    assert least(even, 4) > 2  # modulo 2, no word has that residue


@pytest.mark.parametrize(("claim", "why"), [({"detects": True}, "lies in the same code"), ({"reads": 2}, "each of")])
def test_detection_and_reads_need_less_than_correction(claim, why):
    specs = {
        m: rule_spec([{"deletions": 1}, {"transpositions": 1}], [{"term": "2^(i-1) * x[i]", "modulus": m}], claim)
        for m in range(1, 21)
    }
    least = next(m for m, spec in specs.items() if oracle.holds(spec.claims[0].statement, 4))
    (check,) = tighten(specs[20], [4], 60).savings[0].checks
    assert (check.after, check.needed, why in check.why) == (str(least), True, True)


@pytest.mark.thorough
def test_a_modulus_that_reads_the_word_is_kept_or_dropped():
    spare = {"term": "x[i]", "modulus": "r[n] + 2", "residue": 1}
    found = tighten(rule_spec([{"deletions": 1}], [VT, spare]), [5], 60)
    assert [(check.before, check.after) for check in found.savings[0].checks][1] == ("r[n] + 2", "1")
    assert library.size(spec_from_text(found.spec_text), 5).words == 32
    checks = tighten(library.load_spec("sticky"), [6], 60).savings[0].checks
    assert [check.after == check.before for check in checks if check.before] == [True]


def test_the_command_skips_undefined_lengths_and_writes_its_overrides(tmp_path):
    path = write(tmp_path / "even.toml", 'format = 1\nextends = "shifted-vt"\ndefined_for = "n % 2 == 0"\n')
    done = smtcheck("tighten", path, "-n", "5..6", "--set", "P=3", "-o", tmp_path / "new.toml")
    assert (done.code, "not defined for n = 5" in done.err, "At n = 5" in done.out) == (0, True, False)
    new, old = library.load_spec(tmp_path / "new.toml"), library.load_spec(path, set={"P": 3})
    assert (new.channels, new.code.definitions, new.code.defined_for) == (
        old.channels,
        old.code.definitions,
        old.code.defined_for,
    )
    assert oracle.holds(new.claims[0].statement, 6)
    refused = smtcheck("tighten", path, "-n", 5)
    assert (refused.code, "defined only where" in refused.err) == (2, True)
