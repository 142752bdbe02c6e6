"""The vectorised evaluator against the plain one, value for value and fault for fault."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest
from random_codes import SEQUENCES, make_spec, random_expression, random_spec
from random_rules import CHECKS, CONSTRAINTS, rule_spec
from tiers import sampled

from smtcheck.codes.checksums import residues
from smtcheck.codes.evaluate import value_of
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.steps import step_scope
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import lower_step
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Program, label_rows
from smtcheck.vectors.graph import bounds
from smtcheck.vectors.unrolling import Unroller


def plain_value(step, n, x, z, p):
    try:
        return value_of(step.premises[0], step_scope(step, n, [x, z], {"p": p}))
    except InputError:
        return None


def test_random_expressions_have_their_plain_values_within_their_bounds():
    random, n, faulty, compared = Random(1), 2, 0, 0
    rows = list(product(product(range(2), repeat=n), product(range(2), repeat=n), range(-1, 4)))
    for _ in range(250):
        text = random_expression(random, 3, ["p"])
        claim = {"words": ["x", "z"], "given": text, "impossible": True}
        try:
            spec = make_spec([("i * x[i]", "2")], claim=claim | {"positions": ["p"]}, sequences=SEQUENCES)
            step = spec.claims[0].statement
            unroller = Unroller(step.code, n)
            inputs = [*unroller.word("x"), *unroller.word("z"), unroller.graph.input(-1, random.choice([3, 40]))]
            value = unroller.value(lower_step(step).conditions[0], {"p": inputs[-1]})
        except (InputError, OutOfReachError):
            continue
        columns = np.array([(*x, *z, p) for x, z, p in rows], np.int8).T
        outputs = Program(value).run(dict(zip(inputs, columns, strict=True)))
        terms, faults = (np.broadcast_to(column, len(rows)).tolist() for column in outputs)
        expected = [plain_value(step, n, *row) for row in rows]
        assert [None if fault else term for term, fault in zip(terms, faults, strict=True)] == expected, text
        assert bounds(value.term)[0] <= min(terms) <= max(terms) <= bounds(value.term)[1], text
        faulty, compared = faulty + (None in expected), compared + 1
    assert compared > 200
    assert 20 < faulty < 150


@pytest.mark.parametrize("seed", range(15))
def test_residues_by_rows_and_by_blocks_are_the_plain_ones(seed):
    spec, n = random_spec(Random(seed))
    batch = Residues(spec.code, n)
    words = [word[::-1] for word in product(range(spec.code.alphabet), repeat=n)]
    expected = [list(column) for column in zip(*(residues(spec.code, word) for word in words), strict=True)]
    assert [column.tolist() for column in batch.of_rows(np.array(words, np.int8)).residues] == expected
    assert [np.broadcast_to(c, batch.block_shape).ravel().tolist() for c in batch.of_block(()).residues] == expected


PARTIAL = ["T[wt(x)][0]", "xor(wt(x) - 1, 2)", "log2(wt(x) + 1)", "next_prime(999 * r[n])", "6 / wt(x)", "2^(r[n] - 1)"]


def plain_classes(code, words):
    try:
        return [residues(code, word) if is_admitted(code, word) else None for word in words]
    except InputError:
        return "no value"


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_membership_and_its_faults_are_the_plain_ones(seed):
    random = Random(seed)
    checks = random.sample([*CHECKS, *({"value": text} for text in PARTIAL)], 2)
    require = random.sample([*CONSTRAINTS, "wt(x) == 1", *(f"{text} > 1" for text in PARTIAL[:3])], seed % 3)
    q, n, fixed = *random.choice([(2, 5), (3, 3)]), seed % 4 > 0
    code = rule_spec([{"deletions": 1}], checks, alphabet=q, require=require, exclude_constant=seed % 5 == 0).code
    meant = code if fixed else replace(code, checks=tuple(replace(check, residue=None) for check in code.checks))
    words = list(product(range(q), repeat=n))
    try:
        admitted, columns = Residues(code, n, fixed).of_rows(np.array(words, np.int8))
        found = [tuple(int(c[k]) for c in columns) if admitted[k] else None for k in range(len(words))]
    except InputError:
        found = "no value"
    assert found == plain_classes(meant, words)


def test_rows_that_differ_only_past_64_bits_get_different_labels():
    wide = np.array([2**64, 0, 2**64, 2**65], object)
    far_apart = np.array([2**62, -(2**62), 2**62, 2**62])
    labels, firsts = label_rows([far_apart, far_apart, wide], 4)
    assert labels.tolist() == [1, 0, 1, 2]
    assert labels[firsts].tolist() == [0, 1, 2]
